import type { Flags, Options } from '../../command.ts';
import { TRUST } from '../../steps/certificates/trust-flags.ts';
import { CIPHER, KEY_INPUT, pickFlag, PRIVATE_OUTPUT } from '../../steps/flags.ts';

const SHARED = {
  in: KEY_INPUT.in,
  out: PRIVATE_OUTPUT.out,
  passin: KEY_INPUT.passin,
  passout: PRIVATE_OUTPUT.passout,
  password: { value: 'source', help: 'the pass phrase of the PKCS#12 file, whether read or written' },
  nokeys: { help: 'leave out private keys' },
  nocerts: { help: 'leave out certificates' },
  noout: { help: 'leave out both' },
  maciter: { help: 'the full count of iterations for the MAC (the default)' },
  legacy: { help: 'write with 3DES, RC2 and SHA-1, for old importers; reading needs no flag' },
} as const satisfies Flags;

/** The extraction flags apply only without -export. */
export const EXTRACTION = {
  info: { help: 'describe the structure of the file on standard error' },
  clcerts: { help: 'of the certificates, only those that belong to a key' },
  cacerts: { help: 'of the certificates, only the others' },
  noenc: { group: 'encryption', help: 'do not encrypt the extracted keys' },
  nodes: { group: 'encryption', help: 'the same as -noenc' },
  cipher: {
    ...CIPHER.cipher,
    group: 'encryption',
    help: 'encrypt the extracted keys with this cipher (default: -aes256)',
  },
  traditional: PRIVATE_OUTPUT.traditional,
  nomacver: { help: 'do not verify the MAC' },
} as const satisfies Flags;

/** The export flags apply only with -export. */
export const EXPORT = {
  ...pickFlag('the key'),
  export: { help: 'make a PKCS#12 file from a key and certificates; the flags below go with it' },
  inkey: { value: 'file', help: 'the private key (default: in the input, with the certificates)' },
  certfile: { value: 'file', help: 'more certificates' },
  name: { value: 'name', help: 'the friendly name of the key and its certificate' },
  caname: { value: 'name', repeats: true, help: 'the friendly name of the next other certificate' },
  keypbe: {
    value: 'algorithm',
    help: 'a cipher, an old scheme such as PBE-SHA1-3DES, or NONE, for the key (default: aes256)',
  },
  certpbe: { value: 'algorithm', group: 'certificates', help: 'the same for the certificates' },
  descert: { group: 'certificates', help: 'the same as -certpbe PBE-SHA1-3DES' },
  macalg: { value: 'digest', help: 'the digest of the MAC (default: sha256)' },
  macsaltlen: { value: 'bytes', help: "the length of the MAC's salt (default: 8)" },
  pbmac1_pbkdf2: { help: 'use PBMAC1 (RFC 9579) as the MAC' },
  pbmac1_pbkdf2_md: { value: 'digest', help: "the digest of PBMAC1's key derivation (default: sha256)" },
  iter: { value: 'count', help: 'iterations for encryption and the MAC (default: 2048)' },
  noiter: { help: 'one iteration for encryption' },
  nomaciter: { help: 'one iteration for the MAC' },
  nomac: { help: 'write no MAC, and by default leave the certificates in the clear' },
  jdktrust: {
    value: 'usage',
    choices: ['anyExtendedKeyUsage'],
    help: 'mark the other certificates as trusted, for Java',
  },
  CSP: { value: 'name', help: 'the Windows provider of the key' },
  LMK: { help: "put the key in the Windows machine's key set" },
  keyex: { group: 'key use', help: 'mark the key for key exchange, for Windows' },
  keysig: { group: 'key use', help: 'mark the key for signing only, for Windows' },
  chain: { help: "verify the key's certificate, and add its chain; the flags below go with this" },
  untrusted: { value: 'file', help: 'certificates that may help to build the chain (default: those of the input)' },
  ...TRUST,
} as const satisfies Flags;

export const PKCS12_FLAGS = { ...SHARED, ...EXTRACTION, ...EXPORT } as const;

export type Pkcs12Options = Options<typeof PKCS12_FLAGS> & { readonly engine?: string };
