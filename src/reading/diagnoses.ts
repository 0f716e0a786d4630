/**
 * Explains what an input is if it is not an item, or why an apparent item cannot be read, and suggests the next step.
 */
import { checkFraming, Cursor, startsLikeDer } from '../asn1/cursor.ts';
import { CERTIFICATE, CERTIFICATE_LIST, CERTIFICATION_REQUEST, SIGNED } from '../asn1/modules/x509.ts';
import * as asn from '../asn1/schema.ts';
import { decodeText, withoutWhiteSpace } from '../base/base64.ts';
import { quoted } from '../base/display.ts';
import { damaged, truncated, TslError } from '../base/errors.ts';
import { KIND_NAMES, type Kind } from '../codecs/codec.ts';
import { INTEGERS } from '../codecs/der/integers.ts';
import { unreadableCandidate, lineNumber, ancestryOf, type Fragment, type Candidate } from './candidate.ts';
import { diagnoseForeign } from './foreign.ts';
import { parseBlock, type Block } from './unwrappers/blocks.ts';
import { findRuns, isSshKeyWithoutPlusSigns } from './unwrappers/runs.ts';

const NO_KEY = 'it has a PEM BEGIN or END line, and no key';
const COPY_AGAIN = 'tsl does not guess at the bytes of a key: copy it again from where it came from';

/** Only this many bytes at the start of a file are examined to identify it. */
const SAMPLE_BYTES = 4096;
const SHORTEST_FILE = 70;

/**
 * Diagnoses a fragment that no unwrapper made readable, and returns the result as an unreadable candidate. Most such
 * fragments are ordinary text, and yield nothing.
 */
export function diagnoseFragment(fragment: Fragment): Candidate[] {
  const block = parseBlock(fragment.text);
  if (block?.isCommentedOut) {
    const fault = new TslError(
      'damaged',
      'the lines of its PEM block are commented out',
      'take the comment signs off them',
    );
    const disabled: Fragment = { text: fragment.text, parent: fragment, offset: 0, standing: 'disabled' };
    return [unreadableCandidate(disabled, fault, block.label)];
  }
  // The next diagnosis carries no label, so it does not prevent reading a key elsewhere in the input.
  if (block && !block.isClosed && !/\w/.test(fragment.text.slice(block.body.start, block.body.end)))
    return [unreadableCandidate(fragment, truncated(NO_KEY))];
  // A short excerpt of a larger document, such as a checksum, does not identify the input.
  const isExcerpt =
    fragment.text.length < SHORTEST_FILE && ancestryOf(fragment).some(({ hasSurroundingText }) => hasSurroundingText);
  const fault = block
    ? (diagnoseForeign('label', block.label) ?? faultOfBlock(fragment, block))
    : (diagnoseForeign('start', isExcerpt ? undefined : fragment.text.slice(0, SAMPLE_BYTES)) ?? faultOfRuns(fragment));
  return fault ? [unreadableCandidate(fragment, fault, block?.label)] : [];
}

function faultOfBlock(fragment: Fragment, { body: range, isClosed }: Block): TslError {
  const body = fragment.text.slice(range.start, range.end);
  // The block of a template may still have the name of a variable in place of its base64.
  const variable = /^\s*[$%{]/.test(body) && diagnoseForeign('start', body.slice(0, SAMPLE_BYTES));
  if (variable) return variable;
  if (body.includes('DEK-Info:')) return damaged('its DEK-Info header is malformed');
  if (body.includes('Proc-Type:')) return damaged('it is encrypted, and its DEK-Info header is missing');
  if (!isClosed) {
    const [run] = findRuns(fragment.text, range);
    return run ? base64Error(fragment, run.isInterrupted ? run.end : undefined) : truncated(NO_KEY);
  }
  const stray = body.search(/[^A-Za-z0-9+/= \t\n\v\r]|=\s{0,16}[^=\s]/);
  return base64Error(fragment, stray < 0 ? undefined : range.start + stray);
}

/** Returns the error for base64 that starts like a key or a PEM file but could not be decoded. */
function faultOfRuns(fragment: Fragment): TslError | undefined {
  for (const { start, end, isInterrupted } of findRuns(fragment.text)) {
    const opening = decodeText(fragment.text.slice(start, Math.min(end, start + 128)));
    if (startsLikeDer(Buffer.from(opening, 'latin1')) || /---BEGIN|^openssh-key|^\0\0\0.(?:ssh|ecdsa)-/s.test(opening))
      return base64Error(fragment, isInterrupted ? end : undefined);
  }
  return undefined;
}

/**
 * Returns the error for base64 that has a stray character at `offset`, or else lacks characters. The message is built on
 * demand, since counting lines takes a pass over the input.
 */
function base64Error(fragment: Fragment, offset: number | undefined): TslError {
  if (offset === undefined) return truncated('characters are missing from its base64');
  return Object.defineProperty(new TslError('damaged', '', COPY_AGAIN), 'message', {
    get: () =>
      `the input is damaged: line ${lineNumber(fragment, offset)} has a character that does not belong in base64`,
  });
}

/** Returns the name of the wanted kind, for messages such as "the input is not a key". */
function wantedName(kinds: readonly Kind[]): string {
  const [wanted = 'private'] = kinds;
  return wanted === 'private' || wanted === 'public' ? 'a key' : KIND_NAMES[wanted];
}

const SIGNED_TYPES: Partial<Record<Kind, asn.Type<unknown>>> = {
  certificate: CERTIFICATE,
  request: CERTIFICATION_REQUEST,
  crl: CERTIFICATE_LIST,
};

/**
 * Returns an error that explains why no codec accepted the bytes of a candidate. Throws instead if their ASN.1 is
 * truncated, damaged or over a limit.
 */
export function diagnoseBytes(bytes: Buffer, kinds: readonly Kind[], label?: string): TslError {
  const foreign =
    diagnoseForeign('start', bytes.toString('latin1', 0, SAMPLE_BYTES)) ?? diagnoseForeign('label', label);
  if (foreign) return foreign;
  if (startsLikeDer(bytes)) {
    checkFraming(Cursor.at(bytes));
    // Decoding the bytes as the wanted type throws an error that names the faulty field.
    const type = kinds[0] && SIGNED_TYPES[kinds[0]];
    if (type && asn.fits(SIGNED, bytes)) asn.decode(type, bytes);
    const { length } = asn.fits(INTEGERS, bytes) ? asn.decode(INTEGERS, bytes) : [];
    if (length >= 3 && length <= 8) return damaged('its numbers fit together as no kind of key');
    return new TslError('not-a-key', `the input is an ASN.1 structure that is not ${wantedName(kinds)}`);
  }
  if (label?.includes('KEY'))
    return damaged('its PEM block does not start like a key; lines or headers may be missing');
  return new TslError(
    'not-a-key',
    `the input is a PEM block labelled ${quoted(label ?? '')}, which is not ${wantedName(kinds)}`,
  );
}

/** Returns the error for an input in which nothing was found. */
export function diagnoseText(text: string, kinds: readonly Kind[] = []): TslError {
  const words = withoutWhiteSpace(text).replace(/^(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)/, '');
  if (
    !/^(?:""|''|null|undefined)?$/.test(words.slice(0, SAMPLE_BYTES).replaceAll('\0', '')) ||
    words.length > SAMPLE_BYTES
  )
    return new TslError('not-a-key', `the input is not ${wantedName(kinds)} in any format that tsl knows`);
  return new TslError(
    'empty',
    'the input is empty',
    'if it comes from a variable or a CI secret, check that this is set',
  );
}

/** Reports whether the text is base64 that has no plus sign, and has spaces where no line would have ended. */
function lostItsPlusSigns(text: string): boolean {
  const block = parseBlock(text);
  if (block?.isCommentedOut || /\bModulus ?=/.test(text.slice(0, SAMPLE_BYTES))) return false;
  if (!block && isSshKeyWithoutPlusSigns(text.slice(Math.max(0, text.indexOf('AAAA'))))) return true;
  const { start, end } = block?.body ?? { start: 0, end: text.length };
  const body = text.slice(start, Math.min(end, start + SAMPLE_BYTES)).trim();
  if (!/[\w/] +[\w/]/.test(body) || /[^A-Za-z0-9/=]/.test(withoutWhiteSpace(body))) return false;
  const lengths = body
    .split(/\s+/)
    .slice(0, -1)
    .map((word) => word.length);
  return lengths.some((length) => length !== lengths[0] || length % 2 !== 0);
}

/**
 * Returns a more specific error if apparent damage comes from plus signs that were turned into spaces, and otherwise
 * returns `error`.
 */
export function refineError(error: TslError, fragment: Fragment): TslError {
  const isDamage = error.code === 'truncated' || error.code === 'damaged';
  if (!isDamage || !ancestryOf(fragment).some(({ text }) => lostItsPlusSigns(text))) return error;
  const hint = 'a URL or a web form does that: copy it again, or percent-encode it for the journey';
  return new TslError(error.code, 'the plus signs (+) in its base64 have been turned into spaces', hint);
}
