/** The key derivations of PBES2: PBKDF2 and scrypt. */
import { pbkdf2, scrypt } from 'node:crypto';
import { ALGORITHM, NULL_PARAMETERS, type Algorithm } from '../../asn1/modules/common.ts';
import { unsupportedOid } from '../../asn1/oids.ts';
import * as asn from '../../asn1/schema.ts';
import { damaged, TslError } from '../../base/errors.ts';
import { pause } from '../../base/event-loop.ts';
import { enforceLimit, enforceSaltLimit, LIMITS, MiB } from '../../base/limits.ts';
import { digestNamed, prfOf, prfWithOid, type Digest } from '../../digests/table.ts';

const PBKDF2_OID = '1.2.840.113549.1.5.12';
const SCRYPT_OID = '1.3.6.1.4.1.11591.4.11';
/**
 * A derived key is limited to the longest key of any cipher, which is RC2's. Without a limit, each further block of
 * output would repeat all of PBKDF2's iterations.
 */
const MAX_KEY_LENGTH = 128;

export interface ScryptCost {
  readonly N: number;
  readonly r: number;
  readonly p: number;
}

/** A Kdf is a key derivation function with all its parameters. */
export type Kdf = { readonly salt: Buffer; readonly keyLength?: number } & (
  | { readonly kind: 'pbkdf2'; readonly iterations: number; readonly prf: Digest }
  | ({ readonly kind: 'scrypt' } & ScryptCost)
);

const keyLength = asn.optional(asn.count);

/** PBKDF2-params is defined in RFC 8018 appendix A.2. The default `prf` is HMAC with SHA-1. */
const PBKDF2_PARAMETERS = asn.sequence({
  salt: asn.octetString,
  iterations: asn.count,
  keyLength,
  prf: asn.optional(ALGORITHM),
});

/** RFC 7914 section 7.1. */
const SCRYPT_PARAMETERS = asn.sequence({ salt: asn.octetString, N: asn.count, r: asn.count, p: asn.count, keyLength });

/** Returns the settings of a key derivation, and throws if they are impossible or exceed a limit. */
export function checkedKdfSettings<T extends { salt: Buffer; iterations?: number; keyLength?: number }>(
  settings: T,
): T {
  const { salt, iterations, keyLength = 1 } = settings;
  enforceSaltLimit(salt.length);
  if (iterations === 0) throw damaged('its iteration count is zero');
  if (keyLength < 1 || keyLength > MAX_KEY_LENGTH) throw damaged('its derived key has an impossible length');
  return settings;
}

export function decodeKdf({ oid, parameters }: Algorithm): Kdf {
  if (oid === SCRYPT_OID) {
    const settings = checkedKdfSettings(asn.decode(SCRYPT_PARAMETERS, parameters));
    return { kind: 'scrypt', ...settings, ...checkedScryptCost(settings) };
  }
  if (oid !== PBKDF2_OID) throw unsupportedOid('key derivation', oid);
  const { prf, ...settings } = checkedKdfSettings(asn.decode(PBKDF2_PARAMETERS, parameters));
  return { kind: 'pbkdf2', ...settings, prf: prf ? prfWithOid(prf.oid) : digestNamed('sha1') };
}

export function encodeKdf(kdf: Kdf): Algorithm {
  if (kdf.kind === 'scrypt') return { oid: SCRYPT_OID, parameters: asn.encode(SCRYPT_PARAMETERS, kdf) };
  const prf = kdf.prf.id === 'sha1' ? undefined : { oid: prfOf(kdf.prf).oid, parameters: NULL_PARAMETERS };
  return { oid: PBKDF2_OID, parameters: asn.encode(PBKDF2_PARAMETERS, { ...kdf, prf }) };
}

/** Returns the cost, and throws if it violates RFC 7914 section 2 or exceeds the limit on memory or iterations. */
export function checkedScryptCost(cost: ScryptCost): ScryptCost {
  const { N, r, p } = cost;
  enforceLimit((128 * r * Math.max(N, p)) / MiB, LIMITS.scryptBytes / MiB, 'MiB of scrypt memory');
  enforceLimit(N * r * p, LIMITS.kdfIterations, 'scrypt iterations (N * r * p)');
  if (r >= 1 && p >= 1 && N >= 2 && (N & (N - 1)) === 0 && Math.log2(N) < 16 * r) return cost;
  throw new TslError(
    'unsupported',
    'the scrypt cost is invalid: r and p must be positive, and N a power of 2 below 2^(16r)',
  );
}

/** Returns the bytes of memory that scrypt needs, as OpenSSL counts them. */
export function scryptMemory({ N, r, p }: ScryptCost): number {
  return 128 * r * (N + p + 2);
}

/**
 * Returns the cost of a derivation in iterations. For scrypt that is the number of blocks it mixes, each of which costs
 * about as much as one HMAC.
 */
export function kdfWork(kdf: Kdf): number {
  return kdf.kind === 'pbkdf2' ? kdf.iterations : kdf.N * kdf.r * kdf.p;
}

/** Derives a key on Node's thread pool. Node cannot stop a derivation once it has begun. */
export async function deriveKey(kdf: Kdf, passphrase: Buffer, length: number): Promise<Buffer> {
  await pause();
  return new Promise((resolve, reject) => {
    const done = (error: Error | null, key: Buffer): void => {
      if (error) reject(error);
      else resolve(key);
    };
    if (kdf.kind === 'pbkdf2') pbkdf2(passphrase, kdf.salt, kdf.iterations, length, kdf.prf.id, done);
    else scrypt(passphrase, kdf.salt, length, { N: kdf.N, r: kdf.r, p: kdf.p, maxmem: scryptMemory(kdf) }, done);
  });
}

/**
 * Returns the name and the cost as `openssl pkcs12 -info` words them. They are separate because it may print the cipher
 * between them.
 */
export function describeKdf(kdf: Kdf): readonly [name: string, cost: string] {
  if (kdf.kind === 'pbkdf2') return ['PBKDF2', `Iteration ${kdf.iterations}, PRF ${prfOf(kdf.prf).name}`];
  return [
    'scrypt',
    `Salt length: ${kdf.salt.length}, Cost(N): ${kdf.N}, Block size(r): ${kdf.r}, Parallelism(p): ${kdf.p}`,
  ];
}
