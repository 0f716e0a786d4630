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

/**
 * Reports whether the signature is valid under `key`, and throws if its algorithm is unsupported. The inner and outer
 * copies of the algorithm must agree (RFC 5280 sections 4.1.1.2 and 5.1.1.2).
 */
export async function isSignedBy(signed: Signed & { readonly innerAlgorithm?: Algorithm }, key: Key): Promise<boolean> {
  const { algorithm, innerAlgorithm = algorithm, signedBytes, signature, unusedBits } = signed;
  return (
    unusedBits === 0 &&
    asn.encode(ALGORITHM, algorithm).equals(asn.encode(ALGORITHM, innerAlgorithm)) &&
    verifySignature(key, decodeScheme(algorithm), signedBytes, signature)
  );
}

/** Reports whether a certificate or request holds the public half of `key`. */
export function isKeyOf({ keyInfo }: { readonly keyInfo: Buffer }, key: Key): boolean {
  try {
    return isSameKey(decodeSpki(keyInfo), key);
  } catch (error) {
    // A certificate in a chain may have a key of an algorithm that tsl does not support.
    if (error instanceof TslError && error.code === 'unsupported') return false;
    throw error;
  }
}

/** Throws unless a request is signed by its own key. The caller supplies the message, since scripts match it. */
export async function requireSelfSignature(request: CertificateRequest, message: string): Promise<void> {
  if (!(await isSignedBy(request, decodeSpki(request.keyInfo))))
    throw new TslError('invalid-key', message, 'the request was changed after it was signed, or is for another key');
}
