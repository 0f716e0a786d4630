/** What a report says of a key or of parameters. */
import { longName } from '../asn1/objects.ts';
import { bitLength } from '../base/bigint.ts';
import { consistent } from '../codecs/consistency.ts';
import { decodeSpki, keyAlgorithmOf } from '../codecs/der/spki.ts';
import { ecCurve, type OkpCurveName } from '../keys/curves.ts';
import type { DhParameters } from '../keys/dh.ts';
import { algorithmName, isKey, publicPart, type Key, type Parameters } from '../keys/model.ts';
import type { Draft } from './draft.ts';
import { fingerprints, spkiSha256 } from './fingerprints.ts';
import { hasClosePrimes, hasSmallFactor, SMALL_FACTOR_BOUND } from './modulus.ts';

/** For 112 bits of security: NIST SP 800-57 part 1, table 2. */
const LEAST_BITS = { modulus: 2048, order: 224 } as const;

/** As OpenSSL counts them. */
const OKP_BITS: Readonly<Record<OkpCurveName, number>> = { Ed25519: 256, Ed448: 456, X25519: 253, X448: 448 };

function sizeOf(value: Key | Parameters): number {
  if (value.type === 'okp') return OKP_BITS[value.curve];
  return value.type === 'ec' ? ecCurve(value.curve).bits : bitLength(value.type === 'rsa' ? value.n : value.p);
}

function demandSize(draft: Draft, what: string, bits: number, least: number): void {
  if (bits < least) draft.warn('weak-size', `weak size: ${what} has ${bits} bits, and should have ${least} or more`);
}

function warnOfSize(draft: Draft, value: Key | Parameters): void {
  if (value.type === 'ec') demandSize(draft, 'the curve', sizeOf(value), LEAST_BITS.order);
  else if (value.type !== 'okp') demandSize(draft, 'the modulus', sizeOf(value), LEAST_BITS.modulus);
  if (value.type === 'dsa' && sizeOf(value) >= LEAST_BITS.modulus)
    demandSize(draft, 'the subgroup', bitLength(value.q), LEAST_BITS.order);
}

function warnOfModulus(draft: Draft, n: bigint): void {
  if (hasSmallFactor(n))
    draft.warn('small-factor', `the modulus has a small factor, below ${SMALL_FACTOR_BOUND}: replace the key`);
  else if (hasClosePrimes(n))
    draft.warn('close-primes', 'the modulus has close primes, so anyone can factor it: replace the key');
}

export async function addKey(draft: Draft, value: Key | Parameters): Promise<void> {
  const curve = value.type === 'ec' ? value.curve : undefined;
  draft.add({ algorithm: algorithmName(value), bits: sizeOf(value), curve });
  warnOfSize(draft, value);
  if (!isKey(value)) return;
  draft.key = publicPart(value);
  draft.add(fingerprints(draft.key));
  if (value.type === 'rsa') warnOfModulus(draft, value.n);
  // A file may state a public key that is not that of its secret.
  if (value.secret?.flaw !== undefined) draft.add({ error: `the key is damaged: ${value.secret.flaw}` });
  await consistent(value);
}

export function addDhParameters(draft: Draft, { p }: DhParameters): void {
  draft.add({ algorithm: 'DH', bits: bitLength(p) });
  demandSize(draft, 'the modulus', bitLength(p), LEAST_BITS.modulus);
}

/** A SubjectPublicKeyInfo has a name and a digest even where tsl lacks its algorithm. */
export async function addKeyInfo(draft: Draft, keyInfo: Buffer): Promise<void> {
  const key = await draft.attempt(() => decodeSpki(keyInfo));
  if (key) return addKey(draft, key);
  const { oid } = keyAlgorithmOf(keyInfo);
  draft.add({ algorithm: longName(oid), spkiSha256: spkiSha256(keyInfo) });
}
