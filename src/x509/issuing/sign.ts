/** Signing certificates, requests and CRLs, and checking their signatures. */
import { ALGORITHM, type Algorithm } from '../../asn1/modules/common.ts';
import { TBS_CERT_LIST } from '../../asn1/modules/x509.ts';
import * as asn from '../../asn1/schema.ts';
import { TslError } from '../../base/errors.ts';
import { decodeSpki, isSameKey } from '../../codecs/der/spki.ts';
import type { Key } from '../../keys/model.ts';
import { isSignature, over, signer } from '../../operations/signatures/message.ts';
import { decodeScheme, encodeScheme, type Scheme } from '../../operations/signatures/scheme.ts';
import { decodeCertificate, encodeCertificateBody, type Certificate, type CertificateBody } from '../certificate.ts';
import { decodeCrl, type Crl, type CrlBody } from '../crl.ts';
import { decodeRequest, encodeRequestBody, type Request, type RequestBody } from '../request.ts';
import { encodeSigned, type Signed } from '../signed.ts';

export interface Signer {
  readonly key: Key;
  readonly scheme: Scheme;
}

/** The result is decoded like any input, so nothing is written that could not be read. */
function sign({ key, scheme }: Signer, encodeBody: (algorithm: Algorithm) => Buffer): Buffer {
  const algorithm = encodeScheme(key, scheme);
  const signedBytes = encodeBody(algorithm);
  return encodeSigned({ signedBytes, algorithm, signature: over(signedBytes, signer(key, scheme)) });
}

export function signCertificate(body: CertificateBody, by: Signer): Certificate {
  return decodeCertificate(sign(by, (algorithm) => encodeCertificateBody(body, algorithm)));
}

export function signRequest(body: RequestBody, by: Signer): Request {
  return decodeRequest(sign(by, () => encodeRequestBody(body)));
}

export function signCrl(body: CrlBody, by: Signer): Crl {
  return decodeCrl(sign(by, (innerAlgorithm) => asn.encode(TBS_CERT_LIST, { ...body, innerAlgorithm })));
}

/** RFC 5280 sections 4.1.1.2 and 5.1.1.2: the two copies of the algorithm must agree. It throws for one that tsl lacks. */
export function isSignedBy(signed: Signed & { readonly innerAlgorithm?: Algorithm }, key: Key): boolean {
  const { algorithm, innerAlgorithm = algorithm, signedBytes, signature, unusedBits } = signed;
  return (
    unusedBits === 0 &&
    asn.encode(ALGORITHM, algorithm).equals(asn.encode(ALGORITHM, innerAlgorithm)) &&
    isSignature(key, decodeScheme(algorithm), signedBytes, signature)
  );
}

export function isKeyOf({ keyInfo }: { readonly keyInfo: Buffer }, key: Key): boolean {
  try {
    return isSameKey(decodeSpki(keyInfo), key);
  } catch (error) {
    // A certificate of a chain may be for an algorithm that tsl lacks.
    if (error instanceof TslError && error.code === 'unsupported') return false;
    throw error;
  }
}
