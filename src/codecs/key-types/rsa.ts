/** RSA keys in ASN.1: the structures of PKCS#1, and the identifiers of RFC 3279 and 4055. */
import { algorithmParameters, NULL_PARAMETERS, type Algorithm } from '../../asn1/modules/common.ts';
import { RSA_PRIVATE_KEY, RSA_PUBLIC_KEY } from '../../asn1/modules/keys.ts';
import { OID } from '../../asn1/oids.ts';
import * as asn from '../../asn1/schema.ts';
import { damaged } from '../../base/errors.ts';
import { enforceRsaFactorLimit } from '../../base/limits.ts';
import { rsaSecretFromExponents } from '../../keys/complete-rsa.ts';
import type { Private, RsaKey } from '../../keys/model.ts';
import type { KeyCodec } from './key-codec.ts';
import { decodePssRestrictions, encodePssRestrictions } from './pss.ts';

const MAX_VERSION = 2n ** 31n;

export const RSA_CODEC: KeyCodec<RsaKey> = {
  recognise(algorithm) {
    if (algorithm.oid === OID.rsa || algorithm.oid === OID.rsaX500) return 'RSA';
    return pssOf(algorithm).pss && 'RSA-PSS';
  },
  encodeAlgorithm({ pss }) {
    if (!pss) return { oid: OID.rsa, parameters: NULL_PARAMETERS };
    return { oid: OID.rsaPss, parameters: pss === 'unrestricted' ? undefined : encodePssRestrictions(pss) };
  },
  decodePublic: (algorithm, bits) => ({ ...decodeRsaPublicKey(bits), ...pssOf(algorithm) }),
  encodePublic: encodeRsaPublicKey,
  decodePrivate: (algorithm, octets) => ({ ...decodeRsaPrivateKey(octets), ...pssOf(algorithm) }),
  encodePrivate: encodeRsaPrivateKey,
  // RSAPrivateKey would drop the restrictions of an RSA-PSS key.
  encodeTraditional: (key) => (key.pss ? undefined : encodeRsaPrivateKey(key)),
  normalise: (key) => ({ ...key, pss: undefined }),
};

function pssOf(algorithm: Algorithm): Pick<RsaKey, 'pss'> {
  if (algorithm.oid !== OID.rsaPss) return {};
  const parameters = algorithmParameters(algorithm);
  return { pss: parameters ? decodePssRestrictions(parameters) : 'unrestricted' };
}

export function decodeRsaPublicKey(der: Buffer): RsaKey {
  return { type: 'rsa', ...asn.decode(RSA_PUBLIC_KEY, der) };
}

export function encodeRsaPublicKey(key: RsaKey): Buffer {
  return asn.encode(RSA_PUBLIC_KEY, key);
}

/**
 * Decodes an RSAPrivateKey. Some programs end the structure after d or after the primes. The missing numbers are then
 * derived from the others, which succeeds only for a real RSA key.
 */
export function decodeRsaPrivateKey(der: Buffer): RsaKey {
  const { version, n, e, d, p, q, dp, dq, qInv, otherPrimeInfos: others } = asn.decode(RSA_PRIVATE_KEY, der);
  const key = { type: 'rsa', n, e } as const;
  // If the version is missing, n is read in its place, and d would be taken for the public exponent e.
  if (version > MAX_VERSION) throw damaged('its RSA key does not start with a version');
  if (p === undefined || q === undefined || dp === undefined || dq === undefined || qInv === undefined) {
    const secret = rsaSecretFromExponents(n, e, d, p);
    const derived = [0n, secret.p, secret.q, secret.dp, secret.dq];
    const fits = [version, p, q, dp, dq].every((stored, i) => stored === undefined || stored === derived[i]);
    return {
      ...key,
      secret: fits ? secret : { ...secret, flaw: 'the version or a factor in the file does not fit the key' },
    };
  }

  enforceRsaFactorLimit(2 + others.length);
  const secret = { d, p, q, dp, dq, qInv, others };
  const versionFits = (version === 1n) === others.length > 0;
  return {
    ...key,
    secret: versionFits ? secret : { ...secret, flaw: 'the version does not fit the number of primes' },
  };
}

function encodeRsaPrivateKey({ n, e, secret }: Private<RsaKey>): Buffer {
  const version = secret.others.length > 0 ? 1n : 0n;
  return asn.encode(RSA_PRIVATE_KEY, { version, n, e, ...secret, otherPrimeInfos: secret.others });
}
