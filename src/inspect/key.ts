/** What a report says of a key or of parameters. */
import { longName } from '../asn1/objects.ts';
import { bitLength } from '../base/bigint.ts';
import { consistent } from '../codecs/consistency.ts';
import { decodeSpki, keyAlgorithmOf } from '../codecs/der/spki.ts';
import { ecCurve, type OkpCurveName } from '../keys/curves.ts';
import type { DhParameters } from '../keys/dh.ts';
import {
  publicPart,
  type DsaParameters,
  type EcParameters,
  type Key,
  type KeyType,
  type Parameters,
  type RsaKey,
} from '../keys/model.ts';
import { algorithmName, isKey } from '../keys/types.ts';
import type { Draft, Facts } from './draft.ts';
import { fingerprints, spkiSha256 } from './fingerprints.ts';
import { hasClosePrimes, hasSmallFactor, SMALL_FACTOR_BOUND } from './modulus.ts';

/** For 112 bits of security: NIST SP 800-57 part 1, table 2. */
const LEAST_BITS = { modulus: 2048, order: 224 } as const;

/** As OpenSSL counts them. */
const OKP_BITS: Readonly<Record<OkpCurveName, number>> = { Ed25519: 256, Ed448: 456, X25519: 253, X448: 448 };

interface Inspector<V extends Key | Parameters> {
  /** Returns the size as OpenSSL counts it, and the curve if the algorithm's name does not tell it. */
  facts(value: V): Pick<Facts, 'bits' | 'curve'>;
  warnOfWeaknesses?(value: V, draft: Draft): void;
}

const INSPECTORS: { readonly [T in KeyType]: Inspector<Extract<Key | Parameters, { type: T }>> } = {
  rsa: { facts: ({ n }) => ({ bits: bitLength(n) }), warnOfWeaknesses: warnOfRsaKey },
  dsa: { facts: ({ p }) => ({ bits: bitLength(p) }), warnOfWeaknesses: warnOfDsaGroup },
  ec: { facts: ({ curve }) => ({ bits: ecCurve(curve).bits, curve }), warnOfWeaknesses: warnOfCurve },
  okp: { facts: ({ curve }) => ({ bits: OKP_BITS[curve] }) },
};

function warnIfSmall(draft: Draft, what: string, bits: number, least: number): void {
  if (bits < least) draft.warn('weak-size', `weak size: ${what} has ${bits} bits, and should have ${least} or more`);
}

function warnOfCurve({ curve }: EcParameters, draft: Draft): void {
  warnIfSmall(draft, 'the curve', ecCurve(curve).bits, LEAST_BITS.order);
}

function warnOfDsaGroup({ p, q }: DsaParameters, draft: Draft): void {
  warnIfSmall(draft, 'the modulus', bitLength(p), LEAST_BITS.modulus);
  if (bitLength(p) >= LEAST_BITS.modulus) warnIfSmall(draft, 'the subgroup', bitLength(q), LEAST_BITS.order);
}

function warnOfRsaKey({ n }: RsaKey, draft: Draft): void {
  warnIfSmall(draft, 'the modulus', bitLength(n), LEAST_BITS.modulus);
  if (hasSmallFactor(n))
    draft.warn('small-factor', `the modulus has a small factor, below ${SMALL_FACTOR_BOUND}: replace the key`);
  else if (hasClosePrimes(n))
    draft.warn('close-primes', 'the modulus has close primes, so anyone can factor it: replace the key');
}

export async function addKey(draft: Draft, value: Key | Parameters): Promise<void> {
  const inspector: Inspector<Key | Parameters> = INSPECTORS[value.type];
  draft.add({ algorithm: algorithmName(value), ...inspector.facts(value) });
  inspector.warnOfWeaknesses?.(value, draft);
  if (!isKey(value)) return;
  draft.key = publicPart(value);
  draft.add(fingerprints(draft.key));
  // A file may state a public key that is not that of its secret.
  if (value.secret?.flaw !== undefined) draft.add({ error: `the key is damaged: ${value.secret.flaw}` });
  await consistent(value);
}

export function addDhParameters(draft: Draft, { p }: DhParameters): void {
  draft.add({ algorithm: 'DH', bits: bitLength(p) });
  warnIfSmall(draft, 'the modulus', bitLength(p), LEAST_BITS.modulus);
}

/** A SubjectPublicKeyInfo has a name and a digest even where tsl lacks its algorithm. */
export async function addKeyInfo(draft: Draft, keyInfo: Buffer): Promise<void> {
  const key = await draft.attempt(() => decodeSpki(keyInfo));
  if (key) return addKey(draft, key);
  const { oid } = keyAlgorithmOf(keyInfo);
  draft.add({ algorithm: longName(oid), spkiSha256: spkiSha256(keyInfo) });
}
