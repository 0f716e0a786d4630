/** Answering a request from a CA's index (RFC 6960 section 4.2). */
import type { Time } from '../asn1/modules/x509.ts';
import { signedHex } from '../asn1/text.ts';
import { orUndefined } from '../base/errors.ts';
import type { Index, IndexRow } from '../ca/index-file.ts';
import { entryExtensions, parseRevocation } from '../ca/revocation.ts';
import { digestWithOid, requireNonLegacyDigest } from '../digests/table.ts';
import { accumulate, signer } from '../operations/signatures/message.ts';
import { encodeScheme } from '../operations/signatures/scheme.ts';
import type { Certificate } from '../x509/certificate.ts';
import { keyIdOf } from '../x509/extensions/key-ids.ts';
import type { Signer } from '../x509/issuing/sign.ts';
import { withBadSignature } from '../x509/signed.ts';
import { generalizedTimeAt, instantOf, timeAt } from '../x509/time.ts';
import {
  encodeResponseData,
  INTERNAL_ERROR,
  isUnhandledCritical,
  makeErrorResponse,
  makeOcspResponse,
  MALFORMED_REQUEST,
  type CertId,
  type OcspRequest,
  type OcspResponse,
  type SingleResponse,
} from './messages.ts';
import { isNonce, namesIssuer } from './request.ts';

export interface Responder {
  readonly index: Index;
  /** The index lists the certificates of these CAs. A certificate of any other CA is unknown. */
  readonly issuers: readonly Certificate[];
  readonly signer: Signer & { readonly certificate: Certificate };
  /** These certificates go into the response. */
  readonly included: readonly Certificate[];
  /** If set, the response names its signer by the hash of its key, and not by its subject. */
  readonly isNamedByKey?: boolean;
  /** The answers last for this many milliseconds. Without it, they have no next update. */
  readonly lifetime?: number;
  /** If set, the signature is spoiled, for testing clients. */
  readonly spoilsSignature?: boolean;
}

/** Returns the response to a request. `warn` is told of each certificate that gets no answer. */
export async function respond(
  { body }: OcspRequest,
  responder: Responder,
  warn: (line: string) => void,
): Promise<OcspResponse> {
  const { questions, extensions } = body;
  // A critical extension must not be ignored (section 4.1.2).
  if (questions.length === 0 || [body, ...questions].some((part) => part.extensions.some(isUnhandledCritical)))
    return makeErrorResponse(MALFORMED_REQUEST);
  if (!questions.every(({ id }) => hasKnownDigest(id))) return makeErrorResponse(INTERNAL_ERROR);

  const { index, issuers, lifetime } = responder;
  const now = Date.now();
  const thisUpdate = generalized(timeAt(now));
  const nextUpdate = lifetime === undefined ? undefined : generalized(timeAt(now + lifetime));
  const answers = questions.flatMap(({ id }) => {
    const row = issuers.some((issuer) => namesIssuer(id, issuer)) ? index.find(signedHex(id.serial)) : undefined;
    if (!row || row.status === 'V' || row.status === 'R') return { id, thisUpdate, nextUpdate, ...statusOf(row) };
    warn(`warning: the serial number ${row.serial} gets no answer, since the index marks it ${row.status}`);
    return [];
  });

  const { certificate, key, scheme } = responder.signer;
  const signedBytes = encodeResponseData({
    version: 0n,
    responder: responder.isNamedByKey
      ? { kind: 'byKey', keyHash: keyIdOf(certificate.keyInfo) }
      : { kind: 'byName', name: certificate.subject },
    producedAt: thisUpdate,
    answers,
    extensions: extensions.filter(isNonce).slice(0, 1),
  });
  const signature = await accumulate(signedBytes, signer(key, scheme));
  return makeOcspResponse({
    signedBytes,
    algorithm: encodeScheme(key, scheme),
    signature: responder.spoilsSignature ? withBadSignature(signature) : signature,
    certificates: responder.included,
  });
}

function hasKnownDigest({ hashAlgorithm }: CertId): boolean {
  return orUndefined(() => requireNonLegacyDigest(digestWithOid(hashAlgorithm.oid))) !== undefined;
}

function statusOf(row: IndexRow | undefined): Pick<SingleResponse, 'status' | 'extensions'> {
  if (row?.status !== 'R') return { status: { kind: row ? 'good' : 'unknown', nothing: null }, extensions: [] };
  const { date, cause } = parseRevocation(row.revocation);
  // The reason has a field of its own here, so only its argument becomes an extension (section 4.4.5).
  const [, ...extensions] = cause ? entryExtensions(cause) : [];
  return {
    status: { kind: 'revoked', time: generalized(date), reason: cause && BigInt(cause.reason.code) },
    extensions,
  };
}

/** Converts a time to a GeneralizedTime in UTC, which OCSP uses for every year (section 4.2.2.1). */
const generalized = (time: Time): Time => generalizedTimeAt(instantOf(time) ?? NaN);
