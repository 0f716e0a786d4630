import type { Flags, Options } from '../../command.ts';
import { DATE_STYLES, ITEM_FILES, NAME_OPTIONS, SIGNING } from '../../steps/certificates/flags.ts';
import { KEY_INPUT, keyAccessFlags } from '../../steps/flags.ts';

/** The fields are printed in the order in which their flags are given. */
const FIELDS = {
  text: { help: 'print the whole certificate as text' },
  subject: { help: 'print the subject' },
  issuer: { help: 'print the issuer' },
  serial: { help: 'print the serial number' },
  next_serial: { help: 'print the serial number plus one' },
  startdate: { help: "print the certificate's start date (notBefore)" },
  enddate: { help: "print the certificate's expiry date (notAfter)" },
  dates: { help: "print the certificate's start and expiry dates" },
  fingerprint: { help: "print the certificate's fingerprint (default digest: SHA-1)" },
  pubkey: { help: 'print the public key' },
  modulus: { help: 'print the modulus of an RSA key, or the public value y of a DSA key' },
  hash: { help: "print the hash of the subject, which names the certificate's link in a -CApath folder" },
  subject_hash: { help: 'the same as -hash' },
  issuer_hash: { help: 'print the hash of the issuer' },
  subject_hash_old: { help: 'print the hash of the subject, as computed before OpenSSL 1.0' },
  issuer_hash_old: { help: 'print the hash of the issuer, as computed before OpenSSL 1.0' },
  ext: {
    value: 'names',
    help: 'print these extensions, such as subjectAltName,keyUsage; when signing, keep only these extensions',
  },
  email: { help: 'print the e-mail addresses' },
  ocsp_uri: { help: 'print the addresses of the OCSP responders' },
  ocspid: { help: 'print the subject and public key hashes that identify the certificate as an issuer in OCSP' },
  purpose: { help: 'print the purposes that the certificate may be used for' },
  alias: { help: 'print the alias of a trusted certificate' },
} as const satisfies Flags;

export const X509_FLAGS = {
  ...ITEM_FILES,
  inform: KEY_INPUT.inform,
  nocert: { help: 'the same as -noout' },
  ...keyAccessFlags('the certificate, or else the key that signs,'),
  ...FIELDS,
  ...NAME_OPTIONS,
  certopt: { value: 'options', repeats: true, help: 'what -text leaves out: no_pubkey, no_sigdump, ...' },
  dateopt: { value: 'style', choices: DATE_STYLES, help: 'how dates are printed' },
  checkend: { value: 'seconds', help: 'exit 1 if the certificate expires within this many seconds' },
  checkhost: { value: 'host', help: 'say whether the certificate matches this host name' },
  checkemail: { value: 'address', help: 'say whether the certificate matches this e-mail address' },
  checkip: { value: 'address', help: 'say whether the certificate matches this IP address' },

  req: { help: 'read a request, check its signature, and make a certificate from it' },
  new: { help: 'make a certificate from -subj and a key' },
  x509toreq: { help: 'make a request from the certificate, and sign it with -key' },
  key: { value: 'file', group: 'key', help: 'sign with this key, and put its public key in the certificate' },
  signkey: { value: 'file', group: 'key', help: 'the same as -key' },
  force_pubkey: { value: 'file', help: 'put this public key in the certificate' },
  ...SIGNING,
  set_subject: { ...SIGNING.subj, help: 'the same as -subj' },
  set_issuer: { value: 'name', help: "the issuer's name, in place of the signer's" },
  CAform: { ...SIGNING.keyform, help: 'require this format for the -CA file' },
  CAkeyform: { ...SIGNING.keyform, help: 'require this format for the -CAkey file' },
  CAserial: {
    value: 'file',
    help: 'the file with the last serial number (default: the -CA path with the extension .srl, if it exists)',
  },
  CAcreateserial: { help: 'create the serial number file (see -CAserial) if it does not exist' },
  preserve_dates: { help: 'keep the dates of the input certificate' },
  clrext: { help: 'drop the extensions of the input certificate' },
  extfile: { value: 'file', help: 'a configuration file with the extensions to add' },
  extensions: {
    value: 'section',
    help: 'the section of -extfile that lists the extensions (default: the unnamed section)',
  },
  badsig: { help: 'corrupt the signature, for tests' },

  trustout: { help: 'write a TRUSTED CERTIFICATE' },
  setalias: { value: 'name', help: 'give the certificate this alias' },
  addtrust: {
    value: 'purpose',
    repeats: true,
    help: 'mark the certificate as trusted for this purpose, such as serverAuth',
  },
  addreject: { value: 'purpose', repeats: true, help: 'mark the certificate as rejected for this purpose' },
  clrtrust: { help: "clear the certificate's trusted purposes" },
  clrreject: { help: "clear the certificate's rejected purposes" },
} as const satisfies Flags;

export type X509Options = Options<typeof X509_FLAGS> & { readonly engine?: string };
export type Field = Exclude<keyof typeof FIELDS, 'dates' | 'hash'>;
