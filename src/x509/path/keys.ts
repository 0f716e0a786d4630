/** The public keys along a path, and how strong they and the signatures are. */
import { parametersOf } from '../../asn1/modules/common.ts';
import { OID } from '../../asn1/oids.ts';
import * as asn from '../../asn1/schema.ts';
import { bitLength } from '../../base/bigint.ts';
import { orUndefined } from '../../base/errors.ts';
import { decodeSpki, keyAlgorithmOf, keyBitsOf } from '../../codecs/der/spki.ts';
import { ecCurve } from '../../keys/curves.ts';
import type { Key } from '../../keys/model.ts';
import { isSoundSpki } from '../../operations/signatures/message.ts';
import { decodeScheme } from '../../operations/signatures/scheme.ts';
import type { Certificate } from '../certificate.ts';

/** RFC 5280 section 6.1.4 (d) to (f). Undefined for a key that cannot be read. */
export function publicKeys(chain: readonly Certificate[], inheritsDsaParameters = false): (Key | undefined)[] {
  return chain.reduceRight<(Key | undefined)[]>((above, { keyInfo }) => {
    const [issuer] = above;
    const key = orUndefined(() => {
      const algorithm = keyAlgorithmOf(keyInfo);
      const inherits =
        inheritsDsaParameters && algorithm.oid === OID.dsa && !parametersOf(algorithm) && issuer?.type === 'dsa';
      if (inherits) return { ...issuer, y: asn.decode(asn.unsigned, keyBitsOf(keyInfo)) };
      return isSoundSpki(keyInfo) ? decodeSpki(keyInfo) : undefined;
    });
    return [key, ...above];
  }, []);
}

/** The bits of security that each of OpenSSL's levels asks for. */
export const LEVEL_BITS = [0, 80, 112, 128, 192, 256];
/**
 * The least size of a modulus that gives them. For DSA it is that of NIST SP 800-57 part 1, table 2. For RSA, OpenSSL
 * rounds the estimate of SP 800-56B appendix D to a multiple of 8 bits, which is reached somewhat earlier.
 */
const LEVEL_MODULI = { dsa: [0, 1024, 2048, 3072, 7680, 15_360], rsa: [0, 920, 1963, 2671, 6947, 13_914] };

const modulusStrength = (type: keyof typeof LEVEL_MODULI, modulus: bigint): number =>
  LEVEL_BITS[LEVEL_MODULI[type].findLastIndex((bits) => bitLength(modulus) >= bits)] ?? 0;

export function keyStrength(key: Key | undefined): number {
  if (!key) return 0;
  if (key.type === 'okp') return key.curve.endsWith('448') ? 224 : 128;
  if (key.type === 'ec') return ecCurve(key.curve).bits / 2;
  return key.type === 'rsa'
    ? modulusStrength('rsa', key.n)
    : Math.min(modulusStrength('dsa', key.p), bitLength(key.q) / 2);
}

/** Half the length of its digest, but for those in which collisions have been found. */
export function signatureStrength({ algorithm }: Certificate): number {
  const scheme = orUndefined(() => decodeScheme(algorithm));
  if (!scheme?.digest) return !scheme ? 0 : scheme.keyTypes.includes('Ed448') ? 224 : 128;
  return ['md5', 'sha1'].includes(scheme.digest.id) ? 0 : 4 * scheme.digest.length;
}
