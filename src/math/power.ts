/** Modular exponentiation. node:crypto has no function for it, so this file uses key operations that compute one. */
import type { Algorithm } from '../asn1/modules/common.ts';
import { DSA_PARAMETERS, PRIVATE_KEY_INFO, SUBJECT_PUBLIC_KEY_INFO } from '../asn1/modules/keys.ts';
import * as asn from '../asn1/schema.ts';
import { crypto } from '../base/deferred.ts';
import { OID } from '../asn1/oids.ts';
import { bitLength, byteLength, fromBytes, toBytes } from '../base/bigint.ts';
import { withRuntimeHint } from '../base/runtime.ts';

/** For a larger modulus, OpenSSL's RSA accepts only exponents of up to 64 bits. */
const RSA_SMALL_MODULUS_BITS = 3072;

/**
 * Returns base^exponent mod an odd modulus, computed by OpenSSL in constant time. It loads a DSA key from PKCS#8, which
 * makes OpenSSL compute y = g^x mod p and ignore q.
 */
export function secretPower(base: bigint, exponent: bigint, modulus: bigint): bigint {
  const parameters = asn.encode(DSA_PARAMETERS, { p: modulus, q: 1n, g: base % modulus });
  const what = 'the DSA arithmetic that tsl computes with';
  const y = derivePublicKey({ oid: OID.dsa, parameters }, asn.encode(asn.unsigned, exponent), what);
  return asn.decode(asn.unsigned, y);
}

/** Returns the subjectPublicKey for the privateKey of PKCS#8. A runtime that fails at it is said to lack `what`. */
export function derivePublicKey(privateKeyAlgorithm: Algorithm, privateKey: Buffer, what: string): Buffer {
  const key = asn.encode(PRIVATE_KEY_INFO, { version: 0n, privateKeyAlgorithm, privateKey });
  const spki = withRuntimeHint(what, () => {
    const loaded = crypto.createPrivateKey({ key, format: 'der', type: 'pkcs8' });
    return crypto.createPublicKey(loaded).export({ format: 'der', type: 'spki' });
  });
  return asn.decode(SUBJECT_PUBLIC_KEY_INFO, spki).subjectPublicKey;
}

/**
 * Returns base^exponent mod an odd modulus, for public numbers only. It uses RSA encryption without padding, which is
 * quicker to set up than `secretPower` but is not constant-time.
 */
export function publicPower(base: bigint, exponent: bigint, modulus: bigint): bigint {
  if (bitLength(modulus) > RSA_SMALL_MODULUS_BITS || exponent >= modulus) return secretPower(base, exponent, modulus);
  const jwk = { kty: 'RSA', n: toBytes(modulus).toString('base64url'), e: toBytes(exponent).toString('base64url') };
  const message = toBytes(base % modulus, byteLength(modulus));
  return withRuntimeHint('the RSA arithmetic that tsl computes with', () => {
    const key = crypto.createPublicKey({ key: jwk, format: 'jwk' });
    return fromBytes(crypto.publicEncrypt({ key, padding: crypto.constants.RSA_NO_PADDING }, message));
  });
}
