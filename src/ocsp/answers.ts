/** Finding the answer about a certificate in a response, and judging whether it is current (RFC 6960 section 3.2). */
import { DAY, instantOf, timeText } from '../x509/time.ts';
import type { BasicResponse, CertId, SingleResponse } from './messages.ts';
import { isSameCertId } from './request.ts';

/** All of these times are in milliseconds. */
export interface Freshness {
  readonly now: number;
  /** The responder's clock may differ from ours by this much. */
  readonly clockSkew: number;
  /** If set, no answer may be older than this. */
  readonly maxAge?: number;
  /** The flag is set if the response returned our nonce, which proves that it was made for this request. */
  readonly hasNonce: boolean;
}

/** Returns the answer about a certificate. If the response contradicts itself, a revocation wins, and "good" loses. */
export function findAnswer({ answers }: BasicResponse, id: CertId): SingleResponse | undefined {
  const matches = answers.filter((answer) => isSameCertId(answer.id, id));
  const withStatus = (kind: string): SingleResponse | undefined => matches.find(({ status }) => status.kind === kind);
  return withStatus('revoked') ?? withStatus('unknown') ?? matches[0];
}

/** The reasons certificateHold and removeFromCRL belong to a suspension, which may be lifted (section 2.2). */
const TEMPORARY_REASONS: readonly (bigint | undefined)[] = [6n, 8n];

/** Reports whether an answer revokes a certificate permanently. Such an answer stays true however old it is. */
export function isFinal({ status }: SingleResponse): boolean {
  return status.kind === 'revoked' && !TEMPORARY_REASONS.includes(status.reason);
}

/** Returns a clause that says why an answer is not current, or undefined if it is. */
export function staleness({ thisUpdate, nextUpdate }: SingleResponse, freshness: Freshness): string | undefined {
  const { now, clockSkew, maxAge, hasNonce } = freshness;
  const from = instantOf(thisUpdate);
  const until = nextUpdate ? instantOf(nextUpdate) : Infinity;
  if (from === undefined || until === undefined || until < from) return 'its dates are malformed';
  if (from > now + clockSkew) return `it is not valid until ${timeText(thisUpdate)}`;
  if (nextUpdate && until < now - clockSkew) return `it expired on ${timeText(nextUpdate)}`;
  // An answer that has neither an end nor a nonce could be replayed for ever, so by default it lasts for a day.
  const oldest = now - (maxAge ?? (nextUpdate !== undefined || hasNonce ? Infinity : DAY));
  return from < oldest ? `it is too old, dating from ${timeText(thisUpdate)}` : undefined;
}
