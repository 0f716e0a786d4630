/** The strict reader: the PEM blocks that OpenSSL finds, or a file in one of the registry's formats. */
import { startsLikeDer, statedLength } from '../asn1/cursor.ts';
import { recognise } from '../codecs/registry.ts';
import { fragmentOf, type Fragment, type Candidate } from './candidate.ts';
import { BEGIN, dekInfoOf, findPemBlocks, type PemBlock, type PemBody } from './pem.ts';

export interface StrictReading {
  /** In order. A block that begins as it should and then goes wrong is left as a fragment. */
  readonly found: readonly (Candidate | Fragment)[];
  /** The text around the blocks, which OpenSSL passes over. */
  readonly rest: readonly Fragment[];
}

/** OpenSSL's commands take no notice of a header up to this length. */
const IGNORED_HEADER = 10;

/** Whether the bytes are a file in another format than PEM. ASN.1 that no codec knows is still ASN.1. */
function isOtherFormat(bytes: Buffer): boolean {
  const start = bytes.toString('latin1', 0, BEGIN.length);
  return (startsLikeDer(bytes) && /[^ -~]/.test(start.slice(1, 4))) || (start !== BEGIN && !!recognise(bytes));
}

export function readStrictly(fragment: Fragment, bytes: Buffer = Buffer.from(fragment.text, 'latin1')): StrictReading {
  const slice = (start: number, end: number): Fragment => fragmentOf(bytes.subarray(start, end), fragment, start);
  const [found, rest]: [(Candidate | Fragment)[], Fragment[]] = [[], []];
  let taken = 0;
  const passOver = (end: number): void => {
    const between = slice(taken, end);
    if (end > taken && /\w/.test(between.text)) rest.push(between);
  };
  let doubled: number | undefined;
  for (const block of findPemBlocks(bytes)) {
    const { label, start, end, body } = block;
    if (doubled === undefined) passOver(start);
    // OpenSSL misses the block behind a doubled BEGIN line, so that goes to the unwrappers with it.
    if (doubled === undefined && !body && end < bytes.length && bytes.indexOf('\n', start) === end - 1) {
      doubled = start;
      continue;
    }
    const isCandidate = doubled === undefined && body && isReadable(body, bytes);
    taken = isCandidate ? endOfOwnText(block, bytes) : end;
    const own = slice(doubled ?? start, taken);
    found.push(isCandidate ? { fragment: own, label, dekInfo: dekInfoOf(body), bytes: () => body.data } : own);
    doubled = undefined;
  }
  // OpenSSL looks for PEM first, even within or after another format.
  if (isOtherFormat(bytes))
    return { found: [...found.filter((entry) => 'label' in entry), { fragment, bytes: () => bytes }], rest: [] };
  if (found.length === 0) return { found, rest: [fragment] };
  passOver(bytes.length);
  return { found, rest };
}

/** A block that lacks its END line takes the next block for a remark, which is then text that OpenSSL passes over. */
function endOfOwnText({ end, body }: PemBlock, bytes: Buffer): number {
  return body && bytes.subarray(body.dash, end).includes(BEGIN) ? body.dash : end;
}

/** Whether OpenSSL can make use of a block that it has found. */
export function isReadable(body: PemBody, bytes: Buffer): boolean {
  const { header, data, dash } = body;
  if (header.length > IGNORED_HEADER && !dekInfoOf(body)) return false;
  const around = bytes.toString('latin1', dash - 1, dash + 5);
  if (around.endsWith('-----')) return true;
  // Where more is to come, the dash that ended the base64 is a digit of base64url, or a spoiled one.
  const length = dekInfoOf(body) ? undefined : statedLength(data);
  return length === undefined ? !/^(?:[\w/+]-|\n-\w[\w-]{3})/.test(around) : length <= data.length;
}
