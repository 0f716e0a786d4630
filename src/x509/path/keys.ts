/** The public keys along a path, and how strong they and the signatures are. */
import { algorithmParameters } from '../../asn1/modules/common.ts';
import { OID } from '../../asn1/oids.ts';
import * as asn from '../../asn1/schema.ts';
import { orUndefined } from '../../base/errors.ts';
import { decodeSpki, keyAlgorithmOf, keyBitsOf } from '../../codecs/der/spki.ts';
import { isPostQuantum, type Key } from '../../keys/model.ts';
import { nodeAcceptsSpki } from '../../operations/node-key.ts';
import { PURE_ALGORITHMS, signatureTypeOf } from '../../operations/signatures/key-types.ts';
import { decodeScheme } from '../../operations/signatures/scheme.ts';
import type { Certificate } from '../certificate.ts';

/**
 * Returns the public key of each certificate in a chain, or undefined for a key that cannot be read. A DSA key may
 * optionally inherit its issuer's parameters (RFC 5280 section 6.1.4 (d) to (f)).
 */
export function publicKeys(chain: readonly Certificate[], inheritsDsaParameters = false): (Key | undefined)[] {
  return chain.reduceRight<(Key | undefined)[]>((above, { keyInfo }) => {
    const [issuer] = above;
    const key = orUndefined(() => {
      const algorithm = keyAlgorithmOf(keyInfo);
      const inherits =
        inheritsDsaParameters && algorithm.oid === OID.dsa && !algorithmParameters(algorithm) && issuer?.type === 'dsa';
      if (inherits) return { ...issuer, y: asn.decode(asn.unsigned, keyBitsOf(keyInfo)) };
      const own = decodeSpki(keyInfo);
      // tsl repairs no post-quantum key, and Node may not know one.
      return isPostQuantum(own) || nodeAcceptsSpki(keyInfo) ? own : undefined;
    });
    return [key, ...above];
  }, []);
}

/** Returns the bits of security of a key, and 0 for one that cannot be read. */
export function keyStrength(key: Key | undefined): number {
  return key ? signatureTypeOf(key).securityBits(key) : 0;
}

/**
 * Returns the bits of security of a certificate's signature: half its digest's length, or 0 if the digest has known
 * collisions.
 */
export function signatureStrength({ algorithm }: Pick<Certificate, 'algorithm'>): number {
  const digest = orUndefined(() => decodeScheme(algorithm))?.digest;
  if (!digest) return PURE_ALGORITHMS.find(({ oid }) => oid === algorithm.oid)?.securityBits ?? 0;
  return ['md5', 'sha1'].includes(digest.id) ? 0 : 4 * digest.length;
}
