/**
 * The schemes in which one identifier fixes both digest and cipher: PBES1 (RFC 8018 section 6.1) and those of
 * PKCS#12 (RFC 7292 appendix C).
 */
import * as asn from '../../asn1/schema.ts';
import { digestNamed, iterateDigest } from '../../digests/table.ts';
import { cipherNamed, type KeyAndIv } from '../table.ts';
import { bmpEncodings, derivePkcs12 } from './pkcs12-kdf.ts';
import type { EncryptionScheme } from './scheme.ts';

export interface Pbes1Algorithm {
  readonly name: string;
  readonly longName: string;
  readonly oid: string;
  readonly digest: string;
  readonly cipher: string;
}

const PKCS5 = '1.2.840.113549.1.5';
const PKCS12 = '1.2.840.113549.1.12.1';

const row = (name: string, longName: string, oid: string, digest: string, cipher: string): Pbes1Algorithm => ({
  name,
  longName,
  oid,
  digest,
  cipher,
});

// prettier-ignore
export const PBES1_ALGORITHMS: readonly Pbes1Algorithm[] = [
  row('PBE-MD5-DES',      'pbeWithMD5AndDES-CBC',             `${PKCS5}.3`,  'md5',  'des'),
  row('PBE-MD5-RC2-64',   'pbeWithMD5AndRC2-CBC',             `${PKCS5}.6`,  'md5',  'rc2-64'),
  row('PBE-SHA1-DES',     'pbeWithSHA1AndDES-CBC',            `${PKCS5}.10`, 'sha1', 'des'),
  row('PBE-SHA1-RC2-64',  'pbeWithSHA1AndRC2-CBC',            `${PKCS5}.11`, 'sha1', 'rc2-64'),
  row('PBE-SHA1-RC4-128', 'pbeWithSHA1And128BitRC4',          `${PKCS12}.1`, 'sha1', 'rc4'),
  row('PBE-SHA1-RC4-40',  'pbeWithSHA1And40BitRC4',           `${PKCS12}.2`, 'sha1', 'rc4-40'),
  row('PBE-SHA1-3DES',    'pbeWithSHA1And3-KeyTripleDES-CBC', `${PKCS12}.3`, 'sha1', 'des3'),
  row('PBE-SHA1-2DES',    'pbeWithSHA1And2-KeyTripleDES-CBC', `${PKCS12}.4`, 'sha1', 'des-ede-cbc'),
  row('PBE-SHA1-RC2-128', 'pbeWithSHA1And128BitRC2-CBC',      `${PKCS12}.5`, 'sha1', 'rc2'),
  row('PBE-SHA1-RC2-40',  'pbeWithSHA1And40BitRC2-CBC',       `${PKCS12}.6`, 'sha1', 'rc2-40'),
];

/** Finds an algorithm by its short name, long name or OID, ignoring case. */
export function findPbes1(name: string): Pbes1Algorithm | undefined {
  const wanted = name.toLowerCase();
  return PBES1_ALGORITHMS.find((row) =>
    [row.name, row.longName, row.oid].some((known) => known.toLowerCase() === wanted),
  );
}

/** RFC 8018 appendix A.3. */
export const PBE_PARAMETER = asn.sequence({ salt: asn.octetString, iterations: asn.count });

/** Returns the scheme for a PBES1 or PKCS#12 algorithm with this salt and iteration count. */
export function pbes1(algorithm: Pbes1Algorithm, salt: Buffer, iterations: number): EncryptionScheme {
  const cipher = cipherNamed(algorithm.cipher);
  const digest = digestNamed(algorithm.digest);

  const byPbkdf1 = (passphrase: Buffer, ivOffset: number) => async (): Promise<KeyAndIv> => {
    const derived = await iterateDigest(digest, Buffer.concat([passphrase, salt]), iterations);
    return { key: derived.subarray(0, 8), iv: derived.subarray(ivOffset, ivOffset + 8) };
  };
  const byPkcs12 = (password: Buffer) => async (): Promise<KeyAndIv> => ({
    key: await derivePkcs12({ digest, salt, iterations }, password, 'key', cipher.keyLength),
    iv: await derivePkcs12({ digest, salt, iterations }, password, 'iv', cipher.ivLength),
  });

  return {
    cipher,
    iterations,
    description: `${algorithm.longName}, Iteration ${iterations}`,
    derivations(passphrase) {
      const [standard, ...others] = bmpEncodings(passphrase);
      // The second derivation is that of NSS, which passes PBKDF1 a BMPString and takes the IV from the end of the
      // digest.
      if (algorithm.oid.startsWith(PKCS5)) return [byPbkdf1(passphrase, 8), byPbkdf1(standard, digest.length - 8)];
      return [byPkcs12(standard), ...others.map(byPkcs12)];
    },
    encode: () => ({ oid: algorithm.oid, parameters: asn.encode(PBE_PARAMETER, { salt, iterations }) }),
  };
}
