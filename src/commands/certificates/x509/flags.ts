import type { Flags, Options } from '../../command.ts';
import { DATE_STYLES, ITEM_FILES, NAME_OPTIONS } from '../../steps/certificates/load.ts';
import { KEY_INPUT, pickFlag } from '../../steps/flags.ts';
import { SIGNING } from '../../steps/certificates/signing-flags.ts';

/** The fields are printed in the order in which their flags are given. */
const FIELDS = {
  text: { help: 'print all of it as text' },
  subject: { help: 'print the subject' },
  issuer: { help: 'print the issuer' },
  serial: { help: 'print the serial number' },
  next_serial: { help: 'print the serial number after it' },
  startdate: { help: 'print when it becomes valid' },
  enddate: { help: 'print when it expires' },
  dates: { help: 'print both' },
  fingerprint: { help: 'print its digest (default: SHA-1)' },
  pubkey: { help: 'print the public key' },
  modulus: { help: "print RSA's modulus, or DSA's y" },
  hash: { help: 'print the hash of the subject, which names its link in a folder' },
  subject_hash: { help: 'the same as -hash' },
  issuer_hash: { help: 'print the hash of the issuer' },
  subject_hash_old: { help: 'print the hash of the subject, as before OpenSSL 1.0' },
  issuer_hash_old: { help: 'likewise for the issuer' },
  ext: { value: 'names', help: 'print these extensions, such as subjectAltName,keyUsage; in signing, keep only these' },
  email: { help: 'print the e-mail addresses' },
  ocsp_uri: { help: 'print the addresses of the OCSP responders' },
  ocspid: { help: 'print the hashes by which OCSP knows it as an issuer' },
  purpose: { help: 'print what it may be used for' },
  alias: { help: 'print the alias of a trusted certificate' },
} as const satisfies Flags;

export const X509_FLAGS = {
  ...ITEM_FILES,
  inform: KEY_INPUT.inform,
  nocert: { help: 'the same as -noout' },
  passin: KEY_INPUT.passin,
  ...pickFlag('the certificate, or else the key that signs,'),
  ...FIELDS,
  ...NAME_OPTIONS,
  certopt: { value: 'options', repeats: true, help: 'what -text leaves out: no_pubkey, no_sigdump, ...' },
  dateopt: { value: 'style', choices: DATE_STYLES, help: 'how dates are printed' },
  checkend: { value: 'seconds', help: 'exit 1 if it expires within this time' },
  checkhost: { value: 'host', help: 'say whether it is for this host' },
  checkemail: { value: 'address', help: 'say whether it is for this mailbox' },
  checkip: { value: 'address', help: 'say whether it is for this IP address' },

  req: { help: 'read a request, check its signature, and make a certificate from it' },
  new: { help: 'make a certificate from -subj and a key' },
  x509toreq: { help: 'make a request from the certificate, and sign it with -key' },
  key: { value: 'file', group: 'key', help: 'sign with this key, and put its public key in the certificate' },
  signkey: { value: 'file', group: 'key', help: 'the same as -key' },
  force_pubkey: { value: 'file', help: 'put this public key in the certificate' },
  ...SIGNING,
  set_subject: { ...SIGNING.subj, help: 'the same as -subj' },
  set_issuer: { value: 'name', help: "the issuer's name, in place of the signer's" },
  CAform: { ...SIGNING.keyform, help: 'demand this format of -CA' },
  CAkeyform: { ...SIGNING.keyform, help: 'demand this format of -CAkey' },
  CAserial: {
    value: 'file',
    help: 'the file with the last serial number (default: that of -CA with .srl, if it exists)',
  },
  CAcreateserial: { help: 'make that file if it does not exist' },
  preserve_dates: { help: 'keep the dates of the input certificate' },
  clrext: { help: 'drop the extensions of the input certificate' },
  extfile: { value: 'file', help: 'a configuration with the extensions to add' },
  extensions: { value: 'section', help: 'its section (default: the unnamed one)' },
  badsig: { help: 'spoil the signature, for tests' },

  trustout: { help: 'write a TRUSTED CERTIFICATE' },
  setalias: { value: 'name', help: 'give it this alias' },
  addtrust: { value: 'purpose', repeats: true, help: 'trust it for this purpose, such as serverAuth' },
  addreject: { value: 'purpose', repeats: true, help: 'distrust it for this purpose' },
  clrtrust: { help: 'drop the purposes that it is trusted for' },
  clrreject: { help: 'drop those that it is distrusted for' },
} as const satisfies Flags;

export type X509Options = Options<typeof X509_FLAGS> & { readonly engine?: string };
export type Field = Exclude<keyof typeof FIELDS, 'dates' | 'hash'>;
