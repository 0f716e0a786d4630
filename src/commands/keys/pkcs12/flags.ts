import type { Flags, Options } from '../../command.ts';
import { TRUST } from '../../steps/certificates/flags.ts';
import { CIPHER, KEY_INPUT, pickFlag, PRIVATE_OUTPUT } from '../../steps/flags.ts';

const SHARED = {
  in: KEY_INPUT.in,
  out: PRIVATE_OUTPUT.out,
  passin: KEY_INPUT.passin,
  keypass: KEY_INPUT.keypass,
  passout: PRIVATE_OUTPUT.passout,
  password: { value: 'source', help: 'the pass phrase of the PKCS#12 file, whether read or written' },
  nokeys: { help: 'leave out private keys' },
  nocerts: { help: 'leave out certificates' },
  noout: { help: 'leave out both private keys and certificates' },
  maciter: { help: 'use the full iteration count (-iter) for the MAC (the default)' },
  legacy: { help: 'write with 3DES, RC2 and SHA-1, for old importers; reading needs no flag' },
} as const satisfies Flags;

/** The extraction flags apply only without -export. */
export const EXTRACTION = {
  info: { help: 'describe the structure of the file on standard error' },
  clcerts: { help: 'extract only the certificates that belong to a private key, and no CA certificates' },
  cacerts: { help: 'extract only the certificates that belong to no private key, such as CA certificates' },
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
  export: { help: 'make a PKCS#12 file from a key and certificates, instead of unpacking one' },
  outform: {
    value: 'format',
    choices: ['P12', 'JKS'],
    help: 'with -export: the format, PKCS#12 (the default) or a Java keystore',
  },
  inkey: { value: 'file', help: 'with -export: the private key (default: read from the input, with the certificates)' },
  certfile: { value: 'file', help: 'with -export: a file of additional certificates to include' },
  name: { value: 'name', help: 'with -export: the friendly name of the key and its certificate' },
  caname: {
    value: 'name',
    repeats: true,
    help: 'with -export: the friendly name of a CA certificate; repeat for each one, in order',
  },
  keypbe: {
    value: 'algorithm',
    help: "with -export: the key's cipher, an old scheme such as PBE-SHA1-3DES, or NONE (default: aes256)",
  },
  certpbe: {
    value: 'algorithm',
    group: 'certificates',
    help: "with -export: the certificates' cipher, an old scheme as for -keypbe, or NONE (default: aes256)",
  },
  descert: { group: 'certificates', help: 'the same as -certpbe PBE-SHA1-3DES' },
  macalg: { value: 'digest', help: 'with -export: the digest of the MAC (default: sha256)' },
  macsaltlen: { value: 'bytes', help: "with -export: the length of the MAC's salt (default: 8)" },
  pbmac1_pbkdf2: { help: 'with -export: use PBMAC1 (RFC 9579) as the MAC' },
  pbmac1_pbkdf2_md: { value: 'digest', help: "with -export: the digest of PBMAC1's key derivation (default: sha256)" },
  iter: { value: 'count', help: 'with -export: the iteration count for encryption and the MAC (default: 2048)' },
  noiter: { help: 'with -export: use one iteration for encryption' },
  nomaciter: { help: 'with -export: use one iteration for the MAC' },
  nomac: { help: 'with -export: write no MAC, and by default leave the certificates unencrypted' },
  jdktrust: {
    value: 'usage',
    choices: ['anyExtendedKeyUsage'],
    help: "with -export: mark the certificates other than the key's own as trusted, for Java",
  },
  CSP: { value: 'name', help: "with -export: the name of the key's Windows cryptographic service provider" },
  LMK: { help: 'with -export: mark the key for the Windows local machine key set' },
  keyex: { group: 'key use', help: 'with -export: mark the key for key exchange, for Windows' },
  keysig: { group: 'key use', help: 'with -export: mark the key for signing only, for Windows' },
  chain: {
    help: "with -export: verify the key's certificate and add its chain, using -untrusted, -CAfile and the like",
  },
  untrusted: {
    value: 'file',
    help: 'with -chain: untrusted intermediate certificates (default: the certificates in the input)',
  },
  ...TRUST,
} as const satisfies Flags;

export const PKCS12_FLAGS = { ...SHARED, ...EXTRACTION, ...EXPORT } as const;

export type Pkcs12Options = Options<typeof PKCS12_FLAGS> & { readonly engine?: string };
