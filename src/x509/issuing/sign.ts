/** Signing certificates, requests and CRLs. */
import type { Algorithm } from '../../asn1/modules/common.ts';
import { TBS_CERT_LIST } from '../../asn1/modules/x509.ts';
import * as asn from '../../asn1/schema.ts';
import { Settings } from '../../base/values.ts';
import { digestNamed } from '../../digests/table.ts';
import type { Key } from '../../keys/model.ts';
import { signatureScheme, type SigningDefaults } from '../../operations/signatures/choice.ts';
import { accumulate, signer } from '../../operations/signatures/message.ts';
import type { SignatureScheme } from '../../operations/signatures/model.ts';
import { encodeScheme } from '../../operations/signatures/scheme.ts';
import { decodeCertificate, encodeCertificateBody, type Certificate, type CertificateBody } from '../certificate.ts';
import { decodeCrl, type Crl, type CrlBody } from '../crl.ts';
import { decodeRequest, encodeRequestBody, type CertificateRequest, type RequestBody } from '../request.ts';
import { encodeSigned } from '../signed.ts';

export interface Signer {
  readonly key: Key;
  readonly scheme: SignatureScheme;
}

/** A SignatureChoice holds the user's options for how to sign. */
export interface SignatureChoice {
  /** If the digest is absent or "default", the key's default digest is used. */
  readonly digest?: string;
  /** Each -sigopt setting has the form name:value, such as rsa_padding_mode:pss. */
  readonly sigopt?: readonly string[];
}

/** Pairs a private key with the signature scheme that the options select. */
export function signerOf(
  key: Key,
  { digest, sigopt }: SignatureChoice = {},
  defaults: SigningDefaults = { pssSaltLength: 'auto-digestmax' },
): Signer {
  const chosen = digest === undefined || digest === 'default' ? undefined : digestNamed(digest);
  return { key, scheme: signatureScheme(key, chosen, new Settings('-sigopt', sigopt), defaults) };
}

/** Signs a body and returns the whole DER. Callers decode it like any input, so tsl writes nothing it cannot read. */
async function sign({ key, scheme }: Signer, encodeBody: (algorithm: Algorithm) => Buffer): Promise<Buffer> {
  const algorithm = encodeScheme(key, scheme);
  const signedBytes = encodeBody(algorithm);
  return encodeSigned({ signedBytes, algorithm, signature: await accumulate(signedBytes, signer(key, scheme)) });
}

export async function signCertificate(body: CertificateBody, by: Signer): Promise<Certificate> {
  return decodeCertificate(await sign(by, (algorithm) => encodeCertificateBody(body, algorithm)));
}

export async function signRequest(body: RequestBody, by: Signer): Promise<CertificateRequest> {
  return decodeRequest(await sign(by, () => encodeRequestBody(body)));
}

export async function signCrl(body: CrlBody, by: Signer): Promise<Crl> {
  return decodeCrl(await sign(by, (innerAlgorithm) => asn.encode(TBS_CERT_LIST, { ...body, innerAlgorithm })));
}
