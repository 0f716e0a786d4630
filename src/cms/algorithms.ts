/**
 * The AlgorithmIdentifiers of digests, signatures and key transport in CMS (RFC 3370, 3560, 4056 and 5754).
 *
 *     RSAES-OAEP-params ::= SEQUENCE {                               -- RFC 4055 section 4.1
 *       hashFunc [0] DEFAULT sha1, maskGenFunc [1] DEFAULT mgf1SHA1, pSourceFunc [2] DEFAULT pSpecifiedEmpty }
 */
import { OID, unsupportedOid } from '../asn1/oids.ts';
import * as read from '../asn1/read.ts';
import * as der from '../asn1/write.ts';
import { orUndefined, TslError } from '../base/errors.ts';
import { digestNamed, digestWithOid, oidOfDigest, type Digest } from '../ciphers/digests.ts';
import type { RsaPadding } from '../operations/rsa-encryption.ts';
import { decodeScheme, encodeScheme } from '../signatures/scheme.ts';
import type { Signer } from '../x509/signing.ts';

const LABEL = '1.2.840.113549.1.1.9';

/** A signer may name just the algorithm of its key, since the digest has a field of its own. */
const KEY_TYPES = new Map<string, string>([
  [OID.rsa, 'RSA'],
  [OID.dsa, 'DSA'],
  [OID.dsaOiw, 'DSA'],
  [OID.ec, 'EC'],
]);

export function requireUsable(digest: Digest): Digest {
  if (digest.legacy) throw new TslError('unsupported', `the digest ${digest.name} cannot serve here`);
  return digest;
}

/** Some writers name a signature algorithm here, and OpenSSL takes its digest. */
export function decodeDigest(identifier: read.Element): Digest {
  return requireUsable(
    orUndefined(() => decodeScheme(identifier).digest) ?? digestWithOid(read.algorithm(identifier).oid),
  );
}

/** PKCS#7 gives every digest NULL parameters. CMS leaves them out for the SHA family. */
export function encodeDigest(digest: Digest, isPkcs7 = false): read.Element {
  return der.algorithm(oidOfDigest(digest), isPkcs7 || !digest.name.startsWith('SHA') ? der.nullValue() : undefined);
}

export function decodeSignatureAlgorithm(identifier: read.Element, digest: Digest): ReturnType<typeof decodeScheme> {
  const keyType = KEY_TYPES.get(read.algorithm(identifier).oid);
  return keyType ? { keyTypes: [keyType], digest } : decodeScheme(identifier);
}

export function encodeSignatureAlgorithm({ key, scheme }: Signer): read.Element {
  return key.type === 'rsa' && !scheme.pss ? der.algorithm(OID.rsa, der.nullValue()) : encodeScheme(key, scheme);
}

export function decodeKeyTransport(identifier: read.Element): RsaPadding {
  const { oid, parameters } = read.algorithm(identifier);
  if (oid === OID.rsa) return { mode: 'pkcs1' };
  if (oid !== OID.rsaOaep) throw unsupportedOid('key transport', oid);
  const members = parameters ? read.fields(parameters) : [];
  const parameterOf = (tag: number, expected: string, role: string): read.Element | undefined => {
    const field = read.explicit(members, tag);
    const found = field && read.algorithm(field);
    if (found && found.oid !== expected) throw unsupportedOid(role, found.oid);
    return found && read.present(found.parameters);
  };
  const digest = (field: read.Element | undefined): Digest => (field ? decodeDigest(field) : digestNamed('sha1'));
  const label = parameterOf(2, LABEL, 'source of an OAEP label');
  return {
    mode: 'oaep',
    digest: digest(read.explicit(members, 0)),
    maskDigest: digest(parameterOf(1, OID.mgf1, 'mask function')),
    label: label && read.octetString(label),
  };
}

export function encodeKeyTransport(padding: RsaPadding): read.Element {
  if (padding.mode === 'none') throw new TslError('unsupported', 'CMS has no key transport without padding');
  if (padding.mode === 'pkcs1') return der.algorithm(OID.rsa, der.nullValue());
  const { digest, maskDigest, label } = padding;
  return der.algorithm(
    OID.rsaOaep,
    der.sequence(
      digest.id === 'sha1' ? undefined : der.explicit(0, encodeDigest(digest)),
      maskDigest.id === 'sha1' ? undefined : der.explicit(1, der.algorithm(OID.mgf1, encodeDigest(maskDigest))),
      label?.length ? der.explicit(2, der.algorithm(LABEL, der.octetString(label))) : undefined,
    ),
  );
}
