/** Checking the signatures of certificates, requests and CRLs, and whose key they hold. */
import { ALGORITHM, type Algorithm } from '../asn1/modules/common.ts';
import * as asn from '../asn1/schema.ts';
import { TslError } from '../base/errors.ts';
import { decodeSpki, isSameKey } from '../codecs/der/spki.ts';
import type { Key } from '../keys/model.ts';
import { verifySignature } from '../operations/signatures/message.ts';
import { decodeScheme } from '../operations/signatures/scheme.ts';
import type { CertificateRequest } from './request.ts';
import type { Signed } from './signed.ts';

/** RFC 5280 sections 4.1.1.2 and 5.1.1.2: the two copies of the algorithm must agree. It throws for one that tsl lacks. */
export function isSignedBy(signed: Signed & { readonly innerAlgorithm?: Algorithm }, key: Key): boolean {
  const { algorithm, innerAlgorithm = algorithm, signedBytes, signature, unusedBits } = signed;
  return (
    unusedBits === 0 &&
    asn.encode(ALGORITHM, algorithm).equals(asn.encode(ALGORITHM, innerAlgorithm)) &&
    verifySignature(key, decodeScheme(algorithm), signedBytes, signature)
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

/** Throws unless a request is signed by its own key. `verdict` is the message, which scripts match. */
export function requireSelfSignature(
  request: CertificateRequest,
  verdict: string,
  key = decodeSpki(request.keyInfo),
): void {
  if (!isSignedBy(request, key))
    throw new TslError('invalid-key', verdict, 'the request was changed after it was signed, or is for another key');
}
