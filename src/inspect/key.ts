/** Adds the facts about a key or parameters to a report. */
import { longName } from '../asn1/objects.ts';
import { bitLength } from '../base/bigint.ts';
import { crypto } from '../base/deferred.ts';
import { orUndefined } from '../base/errors.ts';
import { requireConsistent } from '../codecs/consistency.ts';
import { decodeSpki, encodeSpki, keyAlgorithmOf } from '../codecs/der/spki.ts';
import { publicFields } from '../codecs/openssh/keys.ts';
import { encodeWire } from '../codecs/openssh/wire.ts';
import { jwkThumbprint } from '../codecs/text/jwk.ts';
import { ecCurve, type OkpCurveName } from '../keys/curves.ts';
import type { DhParameters } from '../keys/dh.ts';
import { publicPart, type DsaParameters, type Key, type Parameters, type RsaKey } from '../keys/model.ts';
import { algorithmName, isKey } from '../keys/types.ts';
import type { ReportBuilder, Facts } from './builder.ts';
import { hasClosePrimes, hasSmallFactor, SMALL_FACTOR_BOUND } from './modulus.ts';

/** These minimum sizes give 112 bits of security (NIST SP 800-57 part 1, table 2). */
const MIN_BITS = { modulus: 2048, order: 224 } as const;

/** The key sizes are the ones that OpenSSL reports. */
const OKP_BITS: Readonly<Record<OkpCurveName, number>> = { Ed25519: 256, Ed448: 456, X25519: 253, X448: 448 };

/** Returns the size of a key as OpenSSL counts it, and the curve if the algorithm's name does not tell it. */
export function sizeOf(value: Key | Parameters): Pick<Facts, 'bits' | 'curve'> {
  switch (value.type) {
    case 'rsa':
      return { bits: bitLength(value.n) };
    case 'dsa':
      return { bits: bitLength(value.p) };
    case 'ec':
      return { bits: ecCurve(value.curve).bits, curve: value.curve };
    case 'okp':
      return { bits: OKP_BITS[value.curve] };
    case 'ml-dsa':
    case 'ml-kem':
    case 'slh-dsa':
      return {};
  }
}

/** Returns the public key pin of RFC 7469 section 2.4. */
const spkiSha256 = (spki: Buffer): string => crypto.hash('sha256', spki, 'base64');

function sshFingerprint(key: Key): string {
  return `SHA256:${crypto.hash('sha256', encodeWire(...publicFields(key)), 'base64').replace(/=+$/, '')}`;
}

/** Returns the fingerprints of a key, without those of OpenSSH or JWK if the format cannot represent the key. */
function fingerprints(key: Key): Facts {
  return {
    spkiSha256: spkiSha256(encodeSpki(key)),
    sshFingerprint: orUndefined(() => sshFingerprint(key)),
    jwkThumbprint: orUndefined(() => jwkThumbprint(key)),
  };
}

function warnIfSmall(builder: ReportBuilder, what: string, bits: number, minimum: number): void {
  if (bits < minimum)
    builder.warn(
      'weak-size',
      `weak size: ${what} has ${bits} bits, and should have ${minimum} or more; make a new one`,
    );
}

function warnOfDsaGroup({ p, q }: DsaParameters, builder: ReportBuilder): void {
  warnIfSmall(builder, 'the modulus', bitLength(p), MIN_BITS.modulus);
  if (bitLength(p) >= MIN_BITS.modulus) warnIfSmall(builder, 'the subgroup', bitLength(q), MIN_BITS.order);
}

function warnOfRsaKey({ n }: RsaKey, builder: ReportBuilder): void {
  warnIfSmall(builder, 'the modulus', bitLength(n), MIN_BITS.modulus);
  if (hasSmallFactor(n))
    builder.warn('small-factor', `the modulus has a small factor, below ${SMALL_FACTOR_BOUND}: replace the key`);
  else if (hasClosePrimes(n))
    builder.warn('close-primes', 'the modulus has close primes, so anyone can factor it: replace the key');
}

/** Adds the facts and weaknesses of a key or parameters, and throws if a key's numbers are inconsistent. */
export async function addKey(builder: ReportBuilder, value: Key | Parameters): Promise<void> {
  builder.add({ algorithm: algorithmName(value), ...sizeOf(value) });
  if (value.type === 'rsa') warnOfRsaKey(value, builder);
  if (value.type === 'dsa') warnOfDsaGroup(value, builder);
  if (value.type === 'ec') warnIfSmall(builder, 'the curve', ecCurve(value.curve).bits, MIN_BITS.order);
  if (!isKey(value)) return;
  builder.key = publicPart(value);
  builder.add(fingerprints(builder.key));
  // A file may state a public key that does not match its private key.
  if (value.secret?.flaw !== undefined) builder.add({ error: `the key is damaged: ${value.secret.flaw}` });
  await requireConsistent(value);
}

export function addDhParameters(builder: ReportBuilder, { p }: DhParameters): void {
  builder.add({ algorithm: 'DH', bits: bitLength(p) });
  warnIfSmall(builder, 'the modulus', bitLength(p), MIN_BITS.modulus);
}

/**
 * Adds the key in a SubjectPublicKeyInfo. Even if tsl lacks the algorithm, the report gets its name and the key's hash.
 */
export async function addKeyInfo(builder: ReportBuilder, keyInfo: Buffer): Promise<void> {
  const key = await builder.attempt(() => decodeSpki(keyInfo));
  if (key) return addKey(builder, key);
  const { oid } = keyAlgorithmOf(keyInfo);
  builder.add({ algorithm: longName(oid), spkiSha256: spkiSha256(keyInfo) });
}
