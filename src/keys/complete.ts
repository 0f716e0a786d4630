/** Whole keys from the parts that a format stores or a generator draws. Public bytes get memory of their own. */
import { damaged } from '../errors.ts';
import { gcd, inverse, squareRoot } from '../bigint.ts';
import { convertPoint, deriveOkpPublicKey, multiplyGenerator } from '../math/elliptic.ts';
import { secretPower } from '../math/power.ts';
import { OKP_CURVES, type OkpCurveName } from './curves.ts';
import type { DsaKey, DsaParameters, EcKey, EcParameters, OkpKey, RsaSecret } from './model.ts';

/** Adds the CRT values of RFC 8017 section 3.2. */
export function rsaSecret(d: bigint, p: bigint, q: bigint, furtherPrimes: readonly bigint[] = []): RsaSecret {
  const invert = (value: bigint, prime: bigint): bigint => {
    const result = prime > 1n ? inverse(value, prime) : undefined;
    if (result === undefined) throw damaged('its RSA factors are not distinct primes');
    return result;
  };
  if (q < 2n) throw damaged('its RSA factors are not distinct primes');
  const qInv = invert(q, p);
  let preceding = p * q;
  const others = furtherPrimes.map((prime) => {
    const coefficient = invert(preceding, prime);
    preceding *= prime;
    return { prime, exponent: d % (prime - 1n), coefficient };
  });
  return { d, p, q, dp: d % (p - 1n), dq: d % (q - 1n), qInv, others };
}

/** Recovers p and q from the exponents, as in NIST SP 800-56B revision 2, appendix C.2. */
export function rsaSecretFromExponents(n: bigint, e: bigint, d: bigint): RsaSecret {
  if (n > 1n && d * e > 1n) {
    const a = (d * e - 1n) * gcd(n - 1n, d * e - 1n);
    const sum = (n - (a % n)) / (a / n + 1n) + 1n;
    const difference = sum * sum > 4n * n ? squareRoot(sum * sum - 4n * n) : 0n;
    const [p, q] = [(sum + difference) / 2n, (sum - difference) / 2n];
    if (p * q === n) return rsaSecret(d, p, q);
  }
  throw damaged('it lacks the RSA primes, and they do not follow from its exponents');
}

export function dsaPrivateKey({ p, q, g }: DsaParameters, x: bigint): DsaKey {
  if (p < 3n || p % 2n === 0n) throw damaged('its DSA modulus is not an odd prime');
  return { type: 'dsa', p, q, g, y: secretPower(g, x, p), secret: { x } };
}

export function ecPublicKey({ curve, explicit }: EcParameters, point: Uint8Array): EcKey {
  convertPoint(curve, point, 'uncompressed');
  return { type: 'ec', curve, explicit, point: new Uint8Array(point) };
}

export function ecPrivateKey(parameters: EcParameters, d: bigint, storedPoint?: Uint8Array): EcKey {
  const derived = multiplyGenerator(parameters.curve, d);
  if (!derived) throw damaged(`its private number is out of range for ${parameters.curve}`);
  return { ...ecPublicKey(parameters, storedPoint ?? derived), secret: { d } };
}

export function okpPublicKey(curve: OkpCurveName, publicKey: Uint8Array): OkpKey {
  requireOkpLength(curve, publicKey);
  return { type: 'okp', curve, publicKey: new Uint8Array(publicKey) };
}

export function okpPrivateKey(curve: OkpCurveName, privateKey: Uint8Array): OkpKey {
  requireOkpLength(curve, privateKey);
  return { ...okpPublicKey(curve, deriveOkpPublicKey(OKP_CURVES[curve].oid, privateKey)), secret: { privateKey } };
}

function requireOkpLength(curve: OkpCurveName, key: Uint8Array): void {
  const { keyLength } = OKP_CURVES[curve];
  if (key.length !== keyLength) throw damaged(`an ${curve} key has ${keyLength} bytes, not ${key.length}`);
}
