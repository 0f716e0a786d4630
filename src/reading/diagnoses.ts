/** What an input is when it is no item, and why one that looks like an item is not: each with the next step. */
import { checkFraming, Cursor, startsLikeDer } from '../asn1/cursor.ts';
import { CERTIFICATE, CERTIFICATE_LIST, CERTIFICATION_REQUEST, SIGNED } from '../asn1/modules/x509.ts';
import * as asn from '../asn1/schema.ts';
import { decodeText, withoutWhiteSpace } from '../base/base64.ts';
import { quoted } from '../base/display.ts';
import { damaged, truncated, TslError } from '../base/errors.ts';
import { KIND_NAMES, type Kind } from '../codecs/codec.ts';
import { INTEGERS } from '../codecs/der/integers.ts';
import { unreadableCandidate, lineNumber, ancestryOf, type Fragment, type Candidate } from './candidate.ts';
import { CONVERTED, FOREIGN, type Signs } from './foreign.ts';
import { parseBlock } from './unwrappers/blocks.ts';
import { findRuns } from './unwrappers/runs.ts';
import type { TextRange } from './unwrappers/unwrapper.ts';

const NO_KEY = 'it has a PEM BEGIN or END line, and no key';
const COPY_AGAIN = 'tsl does not guess at the bytes of a key: copy it again from where it came from';

function named(signs: Signs): TslError | undefined {
  const kind = FOREIGN.find((row) =>
    (['label', 'start'] as const).some((sign) => signs[sign] !== undefined && row[sign]?.test(signs[sign])),
  );
  return kind && new TslError(kind.code ?? 'not-a-key', `the input is ${kind.what}`, kind.hint);
}

export const converted = (): TslError => new TslError('not-a-key', `the input is ${CONVERTED.what}`, CONVERTED.hint);

/** How much of a file is looked at for signs. */
const START = 4096;
const SHORTEST_FILE = 70;

/** For a fragment that no unwrapper made readable. Most are mere text, and have no diagnosis. */
export function diagnoseFragment(fragment: Fragment): Candidate[] {
  const block = parseBlock(fragment.text);
  // Neither of these claims a kind, so neither stands in the way of a key beside it.
  if (block?.isCommentedOut)
    return [
      unreadableCandidate(
        fragment,
        new TslError('damaged', 'the lines of its PEM block are commented out', 'take the comment signs off them'),
      ),
    ];
  if (block && !block.isClosed && !/\w/.test(fragment.text.slice(block.body.start, block.body.end)))
    return [unreadableCandidate(fragment, truncated(NO_KEY))];
  // A few bytes of a larger document, such as a checksum, are not what the input is.
  const isScrap =
    fragment.text.length < SHORTEST_FILE && ancestryOf(fragment).some(({ hasNeighbours }) => hasNeighbours);
  const fault = block
    ? (named({ label: block.label }) ?? faultOfBlock(fragment, block.body, block.isClosed))
    : ((isScrap ? undefined : named({ start: fragment.text.slice(0, START) })) ?? faultOfRuns(fragment));
  return fault ? [unreadableCandidate(fragment, fault, block?.label)] : [];
}

function faultOfBlock(fragment: Fragment, { start, end }: TextRange, isClosed: boolean): TslError {
  const body = fragment.text.slice(start, end);
  if (body.includes('DEK-Info:')) return damaged('its DEK-Info header is malformed');
  if (body.includes('Proc-Type:')) return damaged('it is encrypted, and its DEK-Info header is missing');
  const [run] = isClosed ? [] : findRuns(fragment.text, { start, end });
  if (!isClosed && !run) return truncated(NO_KEY);
  const stray = run
    ? run.isInterrupted
      ? run.end - start
      : -1
    : body.search(/[^A-Za-z0-9+/= \t\n\v\r]|=\s{0,16}[^=\s]/);
  return stray < 0 ? truncated('characters are missing from its base64') : foreignCharacter(fragment, start + stray);
}

/** Base64 that opens as a key or a PEM file does, and could not be decoded. */
function faultOfRuns(fragment: Fragment): TslError | undefined {
  for (const { start, end, isInterrupted } of findRuns(fragment.text)) {
    const opening = decodeText(fragment.text.slice(start, Math.min(end, start + 128)));
    if (
      !startsLikeDer(Buffer.from(opening, 'latin1')) &&
      !/---BEGIN|^openssh-key|^\0\0\0.(?:ssh|ecdsa)-/s.test(opening)
    )
      continue;
    return isInterrupted ? foreignCharacter(fragment, end) : truncated('characters are missing from its base64');
  }
  return undefined;
}

/** Counting lines takes a pass over the input, so that waits until the message is shown. */
function foreignCharacter(fragment: Fragment, offset: number): TslError {
  return Object.defineProperty(new TslError('damaged', '', COPY_AGAIN), 'message', {
    get: () =>
      `the input is damaged: line ${lineNumber(fragment, offset)} has a character that does not belong in base64`,
  });
}

/** What an unknown input is said not to be. */
function nameOf(kinds: readonly Kind[]): string {
  const [wanted = 'private'] = kinds;
  return wanted === 'private' || wanted === 'public' ? 'a key' : KIND_NAMES[wanted];
}

const SIGNED_TYPES: Partial<Record<Kind, asn.Type<unknown>>> = {
  certificate: CERTIFICATE,
  request: CERTIFICATION_REQUEST,
  crl: CERTIFICATE_LIST,
};

/** Why no codec took the bytes of a candidate. Throws by itself where their ASN.1 is truncated, damaged or over a limit. */
export function diagnoseBytes(bytes: Buffer, kinds: readonly Kind[], label?: string): TslError {
  const foreign = named({ start: bytes.toString('latin1', 0, START) }) ?? named({ label });
  if (foreign) return foreign;
  if (bytes.length === 0) return truncated('its PEM block is empty');
  if (startsLikeDer(bytes)) {
    checkFraming(Cursor.at(bytes));
    // The declaration of what was sought names the field that is at fault.
    const type = kinds[0] && SIGNED_TYPES[kinds[0]];
    if (type && asn.fits(SIGNED, bytes)) asn.decode(type, bytes);
    const { length } = asn.fits(INTEGERS, bytes) ? asn.decode(INTEGERS, bytes) : [];
    if (length >= 3 && length <= 8) return damaged('its numbers fit together as no kind of key');
    return new TslError('not-a-key', `the input is an ASN.1 structure that is not ${nameOf(kinds)}`);
  }
  if (label?.includes('KEY'))
    return damaged('its PEM block does not start like a key; lines or headers may be missing');
  return new TslError(
    'not-a-key',
    `the input is a PEM block labelled ${quoted(label ?? '')}, which is not ${nameOf(kinds)}`,
  );
}

/** For an input in which nothing was found. */
export function diagnoseText(text: string, kinds: readonly Kind[] = []): TslError {
  const words = withoutWhiteSpace(text).replace(/^(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)/, '');
  if (!/^(?:""|''|null|undefined)?$/.test(words.slice(0, START).replaceAll('\0', '')) || words.length > START)
    return new TslError('not-a-key', `the input is not ${nameOf(kinds)} in any format that tsl knows`);
  return new TslError(
    'empty',
    'the input is empty',
    'if it comes from a variable or a CI secret, check that this is set',
  );
}

/** Base64 without one plus sign, whose spaces fall where no line would have ended. */
function lostItsPlusSigns(text: string): boolean {
  const block = parseBlock(text);
  if (block?.isCommentedOut) return false;
  const { start, end } = block?.body ?? { start: 0, end: text.length };
  const body = text.slice(start, Math.min(end, start + START)).trim();
  if (!/[\w/] +[\w/]/.test(body) || /[^A-Za-z0-9/=]/.test(withoutWhiteSpace(body))) return false;
  const lengths = body
    .split(/\s+/)
    .slice(0, -1)
    .map((word) => word.length);
  return lengths.some((length) => length !== lengths[0] || length % 2 !== 0);
}

/** What a block is by its label, where its content is some other item than was wanted. */
export function diagnoseLabel(label: string | undefined): TslError | undefined {
  return named({ label });
}

/** The true cause of what looks like damage, where the file has been on a known detour. */
export function trueCause(error: TslError, fragment: Fragment): TslError {
  const isSpoiled = error.code === 'truncated' || error.code === 'damaged';
  if (!isSpoiled || !ancestryOf(fragment).some(({ text }) => lostItsPlusSigns(text))) return error;
  const hint = 'a URL or a web form does that: copy it again, or percent-encode it for the journey';
  return new TslError(error.code, 'the plus signs (+) in its base64 have been turned into spaces', hint);
}
