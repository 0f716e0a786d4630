/** The one table of ciphers. Flags, DEK-Info names, identifiers and help all derive from it. */
import { quoted } from '../base/display.ts';
import { TslError } from '../base/errors.ts';

export type Mode = 'cbc' | 'ecb' | 'cfb' | 'cfb1' | 'cfb8' | 'ofb' | 'ctr' | 'stream' | 'wrap' | 'wrap-pad';

/**
 * An Implementation names the code that runs a cipher: node:crypto, its legacy provider, node-forge (des, desx, rc2) or
 * a file in this folder.
 */
export type Implementation = 'native' | 'legacy' | 'des' | 'desx' | 'rc2' | 'idea' | 'rc4';

/** A Cipher describes one algorithm with one key size in one mode. Its lengths are in bytes. */
export interface Cipher {
  /** The name is spelled as in a DEK-Info header. */
  readonly name: string;
  readonly aliases: readonly string[];
  readonly implementation: Implementation;
  readonly mode: Mode;
  readonly keyLength: number;
  readonly ivLength: number;
  /** The block size is the algorithm's, whatever the mode. For a stream cipher it is the length of the IV. */
  readonly blockSize: number;
  /** A cipher without an OID cannot be used in PKCS#8 or PKCS#12. */
  readonly oid: string | undefined;
  /** RC2 has an effective key size, which may differ from the key's length. If it is absent, the two are equal. */
  readonly effectiveBits?: number;
}

export interface KeyAndIv {
  readonly key: Buffer;
  readonly iv: Buffer;
}

const NO_OID = undefined;
const ECB = { ecb: NO_OID };
const ECB_CFB_OFB = { ...ECB, cfb: NO_OID, ofb: NO_OID };
const SHORT_CFB = { cfb1: NO_OID, cfb8: NO_OID };
const RC2_OID = '1.2.840.113549.3.2';
export const RC4_OID = '1.2.840.113549.3.4';

/** Returns the aliases of a family's ECB mode. Only triple DES has one: its name without a mode means ECB. */
const ecbAliases = (family: string): string[] => (family.startsWith('DES-EDE') ? [family.toLowerCase()] : []);

/** Returns one algorithm in each of its modes. The aliases name its CBC mode, or the stream cipher itself. */
function row(
  family: string,
  implementation: Implementation,
  [keyLength, blockSize]: readonly [number, number],
  oids: Partial<Record<Mode, string | undefined>>,
  ...aliases: string[]
): Cipher[] {
  return (Object.keys(oids) as Mode[]).map((mode) => ({
    name: mode === 'stream' ? family : `${family}-${mode.toUpperCase()}`,
    aliases: mode === 'cbc' || mode === 'stream' ? aliases : mode === 'ecb' ? ecbAliases(family) : [],
    implementation,
    mode,
    keyLength,
    ivLength: mode === 'ecb' ? 0 : blockSize,
    blockSize,
    oid: oids[mode],
  }));
}

/** Returns a 128-bit block cipher with keys of 128, 192 and 256 bits, for which `oids` is called with 0, 1 and 2. */
function sizes(family: string, oids: (size: number) => Partial<Record<Mode, string | undefined>>): Cipher[] {
  return [128, 192, 256].flatMap((bits, size) =>
    row(
      `${family}-${bits}`,
      'native',
      [bits / 8, 16],
      { ...oids(size), ...SHORT_CFB, ...ECB },
      `${family.toLowerCase()}${bits}`,
    ),
  );
}

const aes = (n: number): string => `2.16.840.1.101.3.4.1.${n}`;
const aria = (n: number): string => `1.2.410.200046.1.1.${n}`;
const camellia = (n: number): string => `0.3.4401.5.3.1.9.${n}`;
const sm4 = (n: number): string => `1.2.156.10197.1.104.${n}`;
const seed = (n: number): string => `1.2.410.200004.1.${n}`;
const oiw = (n: number): string => `1.3.14.3.2.${n}`;

// prettier-ignore
const rows = (): Cipher[] => [
  ...sizes('AES', (i) => ({ cbc: aes(2 + 20 * i), cfb: aes(4 + 20 * i), ofb: aes(3 + 20 * i), ctr: NO_OID })),
  ...sizes('ARIA', (i) => ({ cbc: aria(2 + 5 * i), cfb: aria(3 + 5 * i), ofb: aria(4 + 5 * i), ctr: aria(5 + 5 * i) })),
  ...sizes('CAMELLIA', (i) => ({
    cbc: `1.2.392.200011.61.1.1.1.${2 + i}`, cfb: camellia(4 + 20 * i), ofb: camellia(3 + 20 * i), ctr: camellia(9 + 20 * i),
  })),
  ...row('SM4',      'native', [16, 16], { cbc: sm4(2), cfb: sm4(4), ofb: sm4(3), ctr: sm4(7), ...ECB }, 'sm4'),
  ...row('ChaCha20', 'native', [32, 16], { stream: NO_OID }),
  ...row('DES-EDE3', 'des',    [24, 8],  { cbc: '1.2.840.113549.3.7', ...ECB_CFB_OFB, ...SHORT_CFB }, 'des3'),
  ...row('DES-EDE',  'des',    [16, 8],  { cbc: NO_OID, ...ECB_CFB_OFB }),
  ...row('DES',      'des',    [8, 8],   { cbc: oiw(7), cfb: oiw(9), ofb: oiw(8), ...SHORT_CFB, ...ECB }, 'des'),
  ...row('DESX',     'desx',   [24, 8],  { cbc: NO_OID }, 'desx'),
  ...row('IDEA',     'idea',   [16, 8],  { cbc: '1.3.6.1.4.1.188.7.1.1.2', ...ECB_CFB_OFB }, 'idea'),
  ...row('RC2',      'rc2',    [16, 8],  { cbc: RC2_OID, ...ECB_CFB_OFB }, 'rc2', 'rc2-128'),
  ...row('RC2-64',   'rc2',    [8, 8],   { cbc: RC2_OID }, 'rc2-64'),
  ...row('RC2-40',   'rc2',    [5, 8],   { cbc: RC2_OID }, 'rc2-40'),
  ...row('RC4',      'rc4',    [16, 0],  { stream: RC4_OID }),
  ...row('RC4-40',   'rc4',    [5, 0],   { stream: NO_OID }),
  ...row('BF',       'legacy', [16, 8],  { cbc: '1.3.6.1.4.1.3029.1.2', ...ECB_CFB_OFB }, 'bf', 'blowfish'),
  ...row('CAST5',    'legacy', [16, 8],  { cbc: '1.2.840.113533.7.66.10', ...ECB_CFB_OFB }, 'cast', 'cast-cbc'),
  ...row('SEED',     'legacy', [16, 16], { cbc: seed(4), cfb: seed(5), ofb: seed(6), ...ECB }, 'seed'),
];

let table: readonly Cipher[] | undefined;

/** Returns every cipher that can work on a stream. The table is built on first use, since most commands need none. */
export function dataCiphers(): readonly Cipher[] {
  return (table ??= rows());
}

/** Returns the ciphers that may protect a key, which excludes the ECB modes. */
export function keyCiphers(): readonly Cipher[] {
  return dataCiphers().filter(({ mode }) => mode !== 'ecb');
}

/** Returns the AES key wrap ciphers. They take their input whole, and serve only `enc`, PBES2 and CMS recipients. */
export function wrapCiphers(): Cipher[] {
  return [128, 192, 256].flatMap((bits, size) =>
    (['wrap', 'wrap-pad'] as const).map((mode) => ({
      name: `id-aes${bits}-${mode}`,
      aliases: [`aes${bits}-${mode}`, `aes-${bits}-${mode}`],
      implementation: 'native',
      mode,
      keyLength: bits / 8,
      ivLength: mode === 'wrap' ? 8 : 4,
      blockSize: 16,
      oid: aes((mode === 'wrap' ? 5 : 8) + 20 * size),
    })),
  );
}

export function isKeyWrap({ mode }: Cipher): boolean {
  return mode === 'wrap' || mode === 'wrap-pad';
}

/** OpenSSL has these modes, but tsl refuses them because they cannot be used for a file. */
const REFUSED_MODES: readonly (readonly [pattern: RegExp, reason: string])[] = [
  [/-(?:gcm|ccm|ocb|siv|poly1305|hmac-sha1|hmac-sha256)$/, 'is an AEAD mode, and the file has no place for its tag'],
  [/wrap(?:-pad)?(?:-inv)?$/, 'is a key wrap mode other than those of RFC 3394 and RFC 5649'],
  [/-xts$/, 'is an XTS mode, which is for disks'],
];

/** Returns every name and alias of the ciphers, in lower case. */
export function cipherNames(ciphers = keyCiphers()): string[] {
  return ciphers.flatMap(({ name, aliases }) => [...aliases, name.toLowerCase()]);
}

/** Finds any cipher by its name or an alias, ignoring case. */
export function findDataCipher(name: string): Cipher | undefined {
  const wanted = name.toLowerCase();
  const isWanted = (cipher: Cipher): boolean => cipher.name.toLowerCase() === wanted || cipher.aliases.includes(wanted);
  return dataCiphers().find(isWanted) ?? wrapCiphers().find(isWanted);
}

/** Returns the reason why one of OpenSSL's ciphers is not in the table, such as "is an XTS mode, ...". */
export function unsupportedReason(name: string): string | undefined {
  return REFUSED_MODES.find(([pattern]) => pattern.test(name.toLowerCase()))?.[1];
}

/** Reports whether `name` names a cipher, even one that `cipherNamed` refuses. */
export function isCipherName(name: string): boolean {
  return findDataCipher(name) !== undefined || unsupportedReason(name) !== undefined;
}

function unsupportedCipher(name: string, reason: string | undefined): TslError {
  if (!reason) return new TslError('unsupported', `unsupported cipher ${quoted(name)}`);
  return new TslError('unsupported', `the cipher ${quoted(name)} ${reason}`, 'aes256 is the usual choice');
}

/** Returns the cipher that `enc` offers under this name or alias, and throws if there is none. */
export function dataCipherNamed(name: string): Cipher {
  const cipher = findDataCipher(name);
  if (!cipher) throw unsupportedCipher(name, unsupportedReason(name));
  return cipher;
}

/** Returns the cipher of this name for PBES2, which is one of `keyCiphers` or `wrapCiphers`, or else throws. */
export function pbes2CipherNamed(name: string): Cipher {
  const cipher = dataCipherNamed(name);
  if (cipher.mode === 'ecb') throw unsupportedCipher(name, 'is an ECB mode, which would show patterns in the key');
  return cipher;
}

/** Returns the cipher in `keyCiphers` that has this name or alias, and throws if there is none. */
export function cipherNamed(name: string): Cipher {
  const cipher = pbes2CipherNamed(name);
  if (isKeyWrap(cipher)) throw unsupportedCipher(name, 'is a key wrap mode, which only enc and PKCS#8 take');
  return cipher;
}
