/**
 *     RSASSA-PSS-params ::= SEQUENCE {                               -- RFC 4055 section 3.1
 *       hashAlgorithm    [0] AlgorithmIdentifier DEFAULT sha1,
 *       maskGenAlgorithm [1] AlgorithmIdentifier DEFAULT mgf1SHA1,
 *       saltLength       [2] INTEGER DEFAULT 20,
 *       trailerField     [3] INTEGER DEFAULT 1 }
 */
import { OID, unsupportedOid } from '../asn1/oids.ts';
import * as read from '../asn1/read.ts';
import * as der from '../asn1/write.ts';
import { digestNamed, digestWithOid, oidOfDigest } from '../ciphers/digests.ts';
import { damaged } from '../base/errors.ts';
import { PSS_DEFAULTS, type PssRestrictions } from '../keys/model.ts';
import { LIMITS } from '../base/limits.ts';

export function decodePssRestrictions(element: read.Element): PssRestrictions {
  const members = read.fields(element);
  const [hash, mask, salt, trailer] = [0, 1, 2, 3].map((tag) => read.explicit(members, tag));
  const maskFunction = mask && read.algorithm(mask);
  if (maskFunction && maskFunction.oid !== OID.mgf1) throw unsupportedOid('mask function', maskFunction.oid);
  if (trailer && read.count(trailer) !== 1) throw damaged('its PSS trailer field is not 1');
  const saltLength = salt ? Number(read.signedInteger(salt)) : PSS_DEFAULTS.saltLength;
  if (saltLength < 0) throw damaged('its PSS salt length is negative');
  if (saltLength > LIMITS.integerBits / 8) throw damaged('its PSS salt is longer than any modulus');
  const name = (identifier: read.Element | undefined): string => digestWithOid(read.algorithm(identifier).oid).name;
  return {
    digest: hash ? name(hash) : PSS_DEFAULTS.digest,
    maskDigest: maskFunction ? name(maskFunction.parameters) : PSS_DEFAULTS.maskDigest,
    saltLength,
  };
}

export function encodePssRestrictions({ digest, maskDigest, saltLength }: PssRestrictions): read.Element {
  const identifier = (name: string): read.Element => der.algorithm(oidOfDigest(digestNamed(name)), der.nullValue());
  return der.sequence(
    digest === PSS_DEFAULTS.digest ? undefined : der.explicit(0, identifier(digest)),
    maskDigest === PSS_DEFAULTS.maskDigest
      ? undefined
      : der.explicit(1, der.algorithm(OID.mgf1, identifier(maskDigest))),
    saltLength === PSS_DEFAULTS.saltLength ? undefined : der.explicit(2, der.integer(saltLength)),
  );
}
