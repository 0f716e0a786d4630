/** The strict reader finds the PEM blocks that OpenSSL finds, or recognises a file in one of the registry's formats. */
import { startsLikeDer, statedLength, TAG } from '../asn1/cursor.ts';
import { recognise } from '../codecs/registry.ts';
import { fragmentOf, type Fragment, type Candidate, type Standing } from './candidate.ts';
import { BEGIN, dekInfoOf, findPemBlocks, type PemBlock, type PemBody } from './pem.ts';

/** A StrictReading divides an input into what OpenSSL would look at and what it would skip. */
export interface StrictReading {
  /** The entries are in file order. A block that begins correctly but is malformed further on is left as a fragment. */
  readonly found: readonly (Candidate | Fragment)[];
  /** The remaining fragments hold the text around the blocks, which OpenSSL skips. */
  readonly rest: readonly Fragment[];
}

/** OpenSSL's commands ignore a header of up to this length. */
const IGNORED_HEADER = 10;
/** PEM within PEM is recognised if its first block starts within this many bytes. */
const PEM_PREAMBLE = 65_536;

const ENDS_QUOTED_VALUE = /\n-----END [^\n-]{1,80}-----["'`]/;

/** Reports whether a block holds the text of another PEM file, in ASCII or UTF-16, as `certutil -encode` makes. */
export function holdsPem({ header, data }: Pick<PemBody, 'header' | 'data'>): boolean {
  if (header !== '' || data[0] === TAG.sequence || recognise(data)) return false;
  return data.toString('latin1', 0, PEM_PREAMBLE).replaceAll('\0', '').includes(BEGIN);
}

/** Reports whether the bytes are in a format other than PEM. ASN.1 counts even if no codec recognises it. */
function isOtherFormat(bytes: Buffer): boolean {
  const start = bytes.toString('latin1', 0, BEGIN.length);
  return (startsLikeDer(bytes) && /[^ -~]/.test(start.slice(1, 4))) || (start !== BEGIN && !!recognise(bytes));
}

/** Splits a fragment into candidates and leftover fragments, without repairing anything. */
export function readStrictly(fragment: Fragment, bytes: Buffer = Buffer.from(fragment.text, 'latin1')): StrictReading {
  const blocks = findPemBlocks(bytes);
  const hasSoundBlock = blocks.some(({ body }) => body && isReadable(body, bytes));
  const slice = (start: number, end: number, standing?: Standing): Fragment =>
    fragmentOf(bytes.subarray(start, end), fragment, start, hasSoundBlock ? standing : undefined);
  const found: (Candidate | Fragment)[] = [];
  const rest: Fragment[] = [];
  let taken = 0;
  const skipTo = (end: number): void => {
    const between = slice(taken, end, 'aside');
    if (end > taken && /\w/.test(between.text)) rest.push(between);
  };
  let doubledStart: number | undefined;
  for (const block of blocks) {
    const { label, start, end, body } = block;
    // The last block of a quoted value stays with the text that opens the value, which has the earlier blocks.
    if (!body && doubledStart === undefined && ENDS_QUOTED_VALUE.test(bytes.toString('latin1', start, end))) continue;
    if (doubledStart === undefined) skipTo(start);
    // OpenSSL misses the block after a doubled BEGIN line, so the line and the block go to the unwrappers together.
    if (doubledStart === undefined && !body && end < bytes.length && bytes.indexOf('\n', start) === end - 1) {
      doubledStart = start;
      continue;
    }
    const isCandidate = doubledStart === undefined && body && isReadable(body, bytes) && !holdsPem(body);
    taken = isCandidate ? endOfOwnText(block, bytes) : end;
    const own = slice(doubledStart ?? start, taken, isCandidate ? undefined : 'damaged');
    found.push(isCandidate ? { fragment: own, label, dekInfo: dekInfoOf(body), bytes: () => body.data } : own);
    doubledStart = undefined;
  }
  // OpenSSL looks for PEM first, even within or after another format.
  if (isOtherFormat(bytes))
    return { found: [...found.filter((entry) => 'label' in entry), { fragment, bytes: () => bytes }], rest: [] };
  if (found.length === 0) return { found, rest: [fragment] };
  skipTo(bytes.length);
  return { found, rest };
}

/**
 * Returns the offset at which a block's own text ends. A block that lacks its END line swallows the next block as
 * trailing text, which OpenSSL skips.
 */
function endOfOwnText({ end, body }: PemBlock, bytes: Buffer): number {
  return body && bytes.subarray(body.dash, end).includes(BEGIN) ? body.dash : end;
}

/** Reports whether OpenSSL can use a block that it has found. */
export function isReadable(body: PemBody, bytes: Buffer): boolean {
  const { header, data, dash } = body;
  if (header.length > IGNORED_HEADER && !dekInfoOf(body)) return false;
  const around = bytes.toString('latin1', dash - 1, dash + 5);
  if (around.endsWith('-----')) return true;
  // If the data is incomplete, the dash that ended the base64 is a base64url digit or a corrupted character.
  const length = dekInfoOf(body) ? undefined : statedLength(data);
  return length === undefined ? !/^(?:[\w/+]-|\n-\w[\w-]{3})/.test(around) : length <= data.length;
}
