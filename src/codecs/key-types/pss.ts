/** The parameters of RSASSA-PSS, which restrict a key or describe a signature. */
import { ALGORITHM, NULL_PARAMETERS, type Algorithm } from '../../asn1/modules/common.ts';
import { PSS_PARAMETERS } from '../../asn1/modules/keys.ts';
import { OID, unsupportedOid } from '../../asn1/oids.ts';
import * as asn from '../../asn1/schema.ts';
import { damaged } from '../../base/errors.ts';
import { LIMITS } from '../../base/limits.ts';
import { digestNamed, digestWithOid, oidOfDigest } from '../../digests/table.ts';
import { PSS_DEFAULTS, type PssRestrictions } from '../../keys/model.ts';

/** Returns the digest of a mask generation function, and throws unless it is MGF1 (RFC 4055 section 2.2). */
export function decodeMask({ oid, parameters }: Algorithm): Algorithm {
  if (oid !== OID.mgf1) throw unsupportedOid('mask function', oid);
  return asn.decode(ALGORITHM, parameters);
}

/** Returns the AlgorithmIdentifier of MGF1 with this digest. */
export const encodeMask = (digest: Algorithm): Algorithm => ({
  oid: OID.mgf1,
  parameters: asn.encode(ALGORITHM, digest),
});

export function decodePssRestrictions(der: Buffer | undefined): PssRestrictions {
  const { hashAlgorithm, maskGenAlgorithm, saltLength: salt, trailerField = 1n } = asn.decode(PSS_PARAMETERS, der);
  const mask = maskGenAlgorithm && decodeMask(maskGenAlgorithm);
  if (trailerField !== 1n) throw damaged('its PSS trailer field is not 1');
  const saltLength = Number(salt ?? PSS_DEFAULTS.saltLength);
  if (saltLength < 0) throw damaged('its PSS salt length is negative');
  if (saltLength > LIMITS.integerBits / 8) throw damaged('its PSS salt is longer than any modulus');
  return {
    digest: hashAlgorithm ? digestWithOid(hashAlgorithm.oid).name : PSS_DEFAULTS.digest,
    maskDigest: mask ? digestWithOid(mask.oid).name : PSS_DEFAULTS.maskDigest,
    saltLength,
  };
}

export function encodePssRestrictions({ digest, maskDigest, saltLength }: PssRestrictions): Buffer {
  const identifier = (name: string): Algorithm => ({
    oid: oidOfDigest(digestNamed(name)),
    parameters: NULL_PARAMETERS,
  });
  return asn.encode(PSS_PARAMETERS, {
    hashAlgorithm: digest === PSS_DEFAULTS.digest ? undefined : identifier(digest),
    maskGenAlgorithm: maskDigest === PSS_DEFAULTS.maskDigest ? undefined : encodeMask(identifier(maskDigest)),
    saltLength: saltLength === PSS_DEFAULTS.saltLength ? undefined : BigInt(saltLength),
  });
}
