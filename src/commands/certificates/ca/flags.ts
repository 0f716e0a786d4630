import { PLAIN_REASONS } from '../../../ca/revocation.ts';
import type { Flags, Options } from '../../command.ts';
import { DATE_STYLES, ITEM_FILES, SIGNING } from '../../steps/certificates/flags.ts';
import { KEY_INPUT, keyAccessFlags } from '../../steps/flags.ts';

export const CA_FLAGS = {
  config: { value: 'file', help: 'the configuration file (default: OPENSSL_CONF, or else the built-in settings)' },
  name: {
    value: 'section',
    group: 'section',
    help: 'the configuration section for this CA (default: the section that default_ca names)',
  },
  section: { value: 'section', group: 'section', help: 'the same as -name' },
  cert: { value: 'file', help: "the CA's certificate" },
  certform: { ...KEY_INPUT.inform, help: "accepted: the format of the CA's certificate is detected" },
  keyfile: { value: 'file', help: "the CA's private key" },
  keyform: SIGNING.keyform,
  ...keyAccessFlags("the CA's key"),
  key: { value: 'text', help: "the pass phrase of the CA's key, which other users can see; -passin is safer" },
  md: { value: 'digest', help: 'the digest of the signature, such as sha256' },
  sigopt: SIGNING.sigopt,
  out: { value: 'file', help: 'the output file for the certificates or the CRL (default: standard output)' },
  verbose: { group: 'verbosity', help: 'say what is being done, and print the index' },

  in: { value: 'file', help: 'sign this request' },
  inform: ITEM_FILES.inform,
  infiles: { endsFlags: true, help: 'sign the requests that all remaining arguments name' },
  ss_cert: { value: 'file', help: 'sign the subject and the key of this self-signed certificate' },
  selfsign: { help: "make the CA's own certificate, from a request for its key" },
  batch: { help: 'sign without asking for confirmation' },
  notext: { help: 'do not write the text form before each certificate' },
  outdir: { value: 'folder', help: 'where a copy of each certificate goes, as SERIAL.pem' },
  days: { value: 'count', help: 'for how many days from now a certificate is valid' },
  startdate: {
    value: 'time',
    group: 'start',
    help: "the certificate's start date, as YYYYMMDDHHMMSSZ or YYMMDDHHMMSSZ (default: now)",
  },
  enddate: { value: 'time', group: 'end', help: "the certificate's expiry date, in place of -days" },
  not_before: { value: 'time', group: 'start', help: 'the same as -startdate' },
  not_after: { value: 'time', group: 'end', help: 'the same as -enddate' },
  dateopt: { value: 'style', choices: DATE_STYLES, help: 'how the expiry date is shown while signing' },
  subj: { value: 'name', help: 'the subject in place of the requested one, as /C=US/O=Example/CN=example.org' },
  utf8: { help: 'take the text of -subj as UTF-8, and not as Latin-1' },
  'multivalue-rdn': { help: 'accepted: a + in -subj always joins two fields' },
  policy: { value: 'section', help: 'the configuration section that says which subject fields are required and kept' },
  preserveDN: { help: 'keep all fields of the subject, in their order' },
  noemailDN: { help: 'leave the e-mail address out of the subject' },
  extensions: { value: 'section', help: 'the configuration section with the extensions for a certificate' },
  extfile: {
    value: 'file',
    help: 'a configuration file to read the -extensions section from (default: its unnamed section)',
  },
  create_serial: { help: 'start at a random serial number if the serial file does not exist' },
  rand_serial: { help: 'give each certificate a random serial number' },

  revoke: { value: 'file', group: 'entry', help: 'mark this certificate as revoked' },
  crl_reason: { value: 'reason', group: 'reason', choices: PLAIN_REASONS, help: 'with -revoke: the revocation reason' },
  crl_hold: {
    value: 'oid',
    group: 'reason',
    help: 'with -revoke: put the certificate on hold, with this hold instruction',
  },
  crl_compromise: {
    value: 'time',
    group: 'reason',
    help: "with -revoke: the certificate's key was compromised at this time, as YYYYMMDDHHMMSSZ",
  },
  crl_CA_compromise: {
    value: 'time',
    group: 'reason',
    help: "with -revoke: the CA's key was compromised at this time, as YYYYMMDDHHMMSSZ",
  },
  valid: { value: 'file', group: 'entry', help: 'add this certificate to the index as valid' },
  status: {
    value: 'serial',
    help: 'print the status in the index of this hex serial number; exits 1, as OpenSSL does',
  },
  updatedb: { help: 'mark expired certificates in the index' },

  gencrl: { help: 'make a CRL from the index' },
  crldays: { value: 'count', help: 'the days until the next CRL is due' },
  crlhours: { value: 'count', help: 'the hours until the next CRL is due, added to -crldays and -crlsec' },
  crlsec: { value: 'count', help: 'the seconds until the next CRL is due, added to -crldays and -crlhours' },
  crl_lastupdate: { value: 'time', help: 'the issue date of the CRL (default: now)' },
  crl_nextupdate: { value: 'time', help: 'when the next CRL is due, in place of -crldays' },
  crlexts: { value: 'section', help: 'the configuration section with the extensions for the CRL' },
} as const satisfies Flags;

export type CaOptions = Options<typeof CA_FLAGS> & { readonly engine?: string; readonly quiet?: true };
