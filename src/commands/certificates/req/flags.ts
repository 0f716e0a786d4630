import type { Flags, Options } from '../../command.ts';
import { ITEM_FILES, NAME_OPTIONS, SIGNING } from '../../steps/certificates/flags.ts';
import { KEY_OUTPUT, keyAccessFlags } from '../../steps/flags.ts';

export const REQ_FLAGS = {
  ...ITEM_FILES,
  verify: { help: "check the request's signature" },
  text: { help: 'print the whole request or certificate as text' },
  subject: { help: 'print the subject' },
  pubkey: { help: 'print the public key' },
  modulus: { help: 'print the modulus of an RSA key' },
  ...NAME_OPTIONS,
  reqopt: { value: 'options', repeats: true, help: 'what -text leaves out: no_pubkey, no_sigdump, ...' },
  newhdr: { help: 'use the PEM label NEW CERTIFICATE REQUEST' },

  new: { help: 'make a request' },
  x509: { help: 'make a certificate in place of a request, self-signed unless -CA is given' },
  x509v1: { help: 'like -x509, but add no key identifiers, and use version 1 unless there are extensions' },
  precert: { help: 'add the poison extension that marks a precertificate (RFC 6962)' },
  key: { value: 'file', help: 'the private key; if omitted, a new key is generated' },
  ...keyAccessFlags('the key that signs'),
  newkey: { value: 'kind', help: 'the key to make: rsa:BITS, ec with -pkeyopt, dsa:FILE, ec:FILE, ed25519, ...' },
  pkeyopt: { value: 'name:value', repeats: true, help: 'a generation option for the new key, as for genpkey' },
  keyout: { value: 'file', help: 'the output file for the key, which may be the -out file (default: privkey.pem)' },
  passout: KEY_OUTPUT.passout,
  cipher: { value: 'name', help: 'the cipher that encrypts the key (default: aes256)' },
  noenc: { help: 'do not encrypt the key' },
  nodes: { help: 'the same as -noenc' },
  ...SIGNING,
  utf8: { help: 'take the text of names as UTF-8, and not as Latin-1' },
  'multivalue-rdn': { help: 'accepted: a + in -subj always joins two fields' },
  batch: { help: 'do not prompt, and use the default values' },
  addext: { value: 'name=value', repeats: true, help: 'an extension, such as subjectAltName=DNS:example.org' },
  config: { value: 'file', help: 'the configuration file (default: OPENSSL_CONF, or else the built-in settings)' },
  section: { value: 'name', help: 'the configuration section for this command (default: req)' },
  extensions: { value: 'section', help: 'the configuration section with the extensions for a certificate' },
  reqexts: { value: 'section', help: 'the configuration section with the extensions for a request' },
  verbose: { group: 'verbosity', help: 'say what is being done' },
} as const satisfies Flags;

export type ReqOptions = Options<typeof REQ_FLAGS> & { readonly engine?: string; readonly quiet?: true };
