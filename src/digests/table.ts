/** The table of digests, with HMAC and MGF1. */
import { crypto } from '../base/deferred.ts';
import { OID, unsupportedOid } from '../asn1/oids.ts';
import { toBytes } from '../base/bigint.ts';
import { quoted } from '../base/display.ts';
import { TslError } from '../base/errors.ts';
import { repeat } from '../base/event-loop.ts';
import { runLegacyDigest } from '../base/legacy-provider.ts';

export interface Digest {
  /** The name is spelled as OpenSSL 3 prints it. */
  readonly name: string;
  /** The id is OpenSSL's long name, which node:crypto accepts too. */
  readonly id: string;
  readonly aliases: readonly string[];
  readonly length: number;
  readonly blockSize: number;
  readonly oid: string | undefined;
  /** The HMAC's name and OID identify the digest as a pseudorandom function (PRF) for PBKDF2. */
  readonly hmac: { readonly name: string; readonly oid: string } | undefined;
  /** A legacy digest is available only from OpenSSL's legacy provider. */
  readonly legacy: boolean;
}

const nist = (n: number): string => `${OID.nistDigests}.${n}`;
const rsadsi = (n: number): string => `1.2.840.113549.2.${n}`;

function row(
  name: string,
  [id, ...aliases]: readonly [string, ...string[]],
  [length, blockSize]: readonly [number, number],
  oid?: string,
  hmac?: readonly [name: string, oid: string] | 'legacy',
): Digest {
  const prf = typeof hmac === 'object' ? { name: hmac[0], oid: hmac[1] } : undefined;
  return { name, id, aliases, length, blockSize, oid, hmac: prf, legacy: hmac === 'legacy' };
}

// prettier-ignore
export const DIGESTS: readonly Digest[] = [
  row('BLAKE2B-512',  ['blake2b512'],   [64, 128], '1.3.6.1.4.1.1722.12.2.1.16'),
  row('BLAKE2S-256',  ['blake2s256'],   [32, 64],  '1.3.6.1.4.1.1722.12.2.2.8'),
  row('MD4',          ['md4'],          [16, 64],  rsadsi(4), 'legacy'),
  row('MD5',          ['md5', 'ssl3-md5'], [16, 64], rsadsi(5), ['hmacWithMD5', rsadsi(6)]),
  row('MD5-SHA1',     ['md5-sha1'],     [36, 64]),
  row('MDC2',         ['mdc2'],         [16, 8],   '2.5.8.3.101', 'legacy'),
  row('RIPEMD-160',   ['ripemd160', 'rmd160', 'ripemd'], [20, 64], '1.3.36.3.2.1'),
  row('SHA1',         ['sha1', 'sha-1', 'dss1', 'ssl3-sha1'], [20, 64], '1.3.14.3.2.26', ['hmacWithSHA1', rsadsi(7)]),
  row('SHA2-224',     ['sha224', 'sha-224'], [28, 64],  nist(4), ['hmacWithSHA224', rsadsi(8)]),
  row('SHA2-256',     ['sha256', 'sha-256'], [32, 64],  nist(1), ['hmacWithSHA256', rsadsi(9)]),
  row('SHA2-384',     ['sha384', 'sha-384'], [48, 128], nist(2), ['hmacWithSHA384', rsadsi(10)]),
  row('SHA2-512',     ['sha512', 'sha-512'], [64, 128], nist(3), ['hmacWithSHA512', rsadsi(11)]),
  row('SHA2-512/224', ['sha512-224'],   [28, 128], nist(5), ['hmacWithSHA512-224', rsadsi(12)]),
  row('SHA2-512/256', ['sha512-256'],   [32, 128], nist(6), ['hmacWithSHA512-256', rsadsi(13)]),
  row('SHA3-224',     ['sha3-224'],     [28, 144], nist(7), ['hmac-sha3-224', nist(13)]),
  row('SHA3-256',     ['sha3-256'],     [32, 136], nist(8), ['hmac-sha3-256', nist(14)]),
  row('SHA3-384',     ['sha3-384'],     [48, 104], nist(9), ['hmac-sha3-384', nist(15)]),
  row('SHA3-512',     ['sha3-512'],     [64, 72],  nist(10), ['hmac-sha3-512', nist(16)]),
  row('SHAKE-128',    ['shake128'],     [16, 168]),
  row('SHAKE-256',    ['shake256'],     [32, 136]),
  row('SM3',          ['sm3'],          [32, 64],  '1.2.156.10197.1.401', ['hmacWithSM3', '1.2.156.10197.1.401.3.1']),
  row('WHIRLPOOL',    ['whirlpool'],    [64, 64],  '1.0.10118.3.0.55', 'legacy'),
];

/** Keccak is SHA-3 with its original padding. Node 20 lacks it, so it serves only in `dgst`, through @noble/hashes. */
export const KECCAK_DIGESTS: readonly Digest[] = [224, 256, 384, 512].map((bits) =>
  row(`KECCAK-${bits}`, [`keccak-${bits}`], [bits / 8, 200 - bits / 4]),
);

/** The list of names leaves out the legacy digests, which cannot run in this process. */
export const DIGEST_NAMES = DIGESTS.filter(({ legacy }) => !legacy).map(({ id }) => id);

/** Files also name an HMAC by the OIDs of IPsec (RFC 3370 section 3.1) and of GM/T 0006. */
const HMAC_SYNONYMS = new Map([
  ['1.3.6.1.5.5.8.1.1', 'md5'],
  ['1.3.6.1.5.5.8.1.2', 'sha1'],
  ['1.2.156.10197.1.401.2', 'sm3'],
]);

/** Returns the digest with this name or alias, ignoring case. RSA signature names such as RSA-SHA256 match too. */
export function findDigest(name: string): Digest | undefined {
  const wanted = name.toLowerCase().replace(/^rsa-|withrsa(?:encryption)?$/, '');
  return [...DIGESTS, ...KECCAK_DIGESTS].find(({ name, id, aliases }) =>
    [name.toLowerCase(), id, ...aliases].includes(wanted),
  );
}

/** Returns the digest that `findDigest` finds, and throws if there is none or if it is only for `dgst`. */
export function digestNamed(name: string): Digest {
  const digest = findDigest(name);
  if (!digest) throw new TslError('unsupported', `unsupported digest ${quoted(name)}`);
  if (KECCAK_DIGESTS.includes(digest))
    throw new TslError('unsupported', `the digest ${digest.name} cannot serve here`, 'dgst hashes with it');
  return digest;
}

export function digestWithOid(oid: string): Digest {
  const digest = DIGESTS.find((candidate) => candidate.oid === oid);
  if (!digest) throw unsupportedOid('digest', oid);
  return digest;
}

/** Returns the digest, or throws if it is a legacy digest. */
export function requireNonLegacyDigest(digest: Digest): Digest {
  if (digest.legacy) throw new TslError('unsupported', `the digest ${digest.name} cannot serve here`);
  return digest;
}

export function oidOfDigest({ name, oid }: Digest): string {
  if (!oid) throw new TslError('unsupported', `the digest ${name} cannot serve here`);
  return oid;
}

/** Returns the digest whose HMAC has this name, such as hmacWithSHA256. Throws if there is none. */
export function prfNamed(name: string): Digest {
  const digest = DIGESTS.find(({ hmac }) => hmac?.name.toLowerCase() === name.toLowerCase());
  if (digest) return digest;
  throw new TslError('unsupported', `unsupported PRF ${quoted(name)}`, 'hmacWithSHA256 is the usual choice');
}

/** Returns the digest whose HMAC has this OID. Throws if there is none. */
export function prfWithOid(oid: string): Digest {
  const digest = DIGESTS.find(({ id, hmac }) => hmac?.oid === oid || HMAC_SYNONYMS.get(oid) === id);
  if (!digest) throw unsupportedOid('PRF', oid);
  return digest;
}

/** Returns the name and OID of the digest's HMAC. Throws if it has none. */
export function prfOf({ name, hmac }: Digest): { readonly name: string; readonly oid: string } {
  if (!hmac) throw new TslError('unsupported', `the digest ${name} cannot serve as a PRF`);
  return hmac;
}

/** Reports whether the digest is an extendable-output function (XOF). */
export function isExtendable({ name }: Digest): boolean {
  return name.startsWith('SHAKE');
}

export function computeDigest({ id, legacy }: Digest, data: Buffer): Buffer {
  if (legacy) return runLegacyDigest({ operation: 'hash', algorithm: id, iterations: 1, data });
  return crypto.hash(id, data, 'buffer');
}

export function computeHmac({ id, legacy }: Digest, key: Buffer, data: Buffer): Buffer {
  if (legacy) return runLegacyDigest({ operation: 'hmac', algorithm: id, key, data });
  return crypto.createHmac(id, key).update(data).digest();
}

/** Generates a mask of `length` bytes from `seed` (RFC 8017 appendix B.2.1). */
export function mgf1({ id, length: blockLength }: Digest, seed: Buffer, length: number): Buffer {
  const blocks = Array.from({ length: Math.ceil(length / blockLength) }, (_, counter) =>
    crypto.hash(id, Buffer.concat([seed, toBytes(BigInt(counter), 4)]), 'buffer'),
  );
  return Buffer.concat(blocks, length);
}

/** Returns H(H(...H(data))), which is the core of PBKDF1 and of the PKCS#12 key derivation. */
export async function iterateDigest({ id, legacy }: Digest, data: Buffer, iterations: number): Promise<Buffer> {
  if (legacy) return runLegacyDigest({ operation: 'hash', algorithm: id, iterations, data });
  const state = crypto.hash(id, data, 'buffer');
  // Each hash is returned as a string, since allocating a Buffer costs more than hashing one block.
  await repeat(iterations - 1, () => state.write(crypto.hash(id, state, 'binary'), 'latin1'));
  return state;
}
