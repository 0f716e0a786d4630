/** Finds the blocks of a file whose lines have all been indented, joined or quoted as one value in the same way. */
import { isBase64, withoutWhiteSpace } from '../../base/base64.ts';
import type { PemBlock } from '../pem.ts';
import { findMarkers } from '../unwrappers/markers.ts';
import { withPadding } from '../unwrappers/runs.ts';
import type { TextRange } from '../unwrappers/unwrapper.ts';
import { ENCODED_ITEM } from './request.ts';

/** The pattern matches the start of a comment or an e-mail quotation in common syntaxes. */
export const COMMENT_SIGN = /(?:^|[\s,{])(?:[#;>]|\/[/*]|<!--|-- |rem )/i;

/** Returns the text from the start of the line to `offset`. */
export function lineBefore(text: string, offset: number, lineEnds = '\r\n'): string {
  const before = text.slice(0, offset);
  return before.slice(Math.max(...Array.from(lineEnds, (lineEnd) => before.lastIndexOf(lineEnd))) + 1);
}

/** Returns the text before, between and after the ranges. */
export function gapsAround(text: string, ranges: readonly TextRange[]): string[] {
  return [...ranges, { start: text.length }].map(({ start }, i) => text.slice(ranges[i - 1]?.end, start));
}

/** A LaidOutBlock is a block whose markers and line ends may be out of place. */
interface LaidOutBlock extends TextRange {
  readonly label: string;
  readonly inside: string;
}

/**
 * Returns the blocks of a text, or undefined unless every marker opens or closes one, with the same dashes as the
 * first.
 */
function laidOutBlocksIn(text: string): LaidOutBlock[] | undefined {
  const dashes = /(?<!-)(-{3,12})\s{0,8}BEGIN/.exec(text)?.[1];
  if (dashes === undefined) return undefined;
  const marker = new RegExp(`${dashes}(\\s{0,8})(BEGIN|END)([^-]{1,80})${dashes}`, 'g');
  const candidates: LaidOutBlock[] = [];
  for (let begin; (begin = marker.exec(text));) {
    const close = marker.exec(text);
    if (begin[2] !== 'BEGIN' || close?.[0] !== begin[0].replace('BEGIN', 'END')) return undefined;
    const label = (begin[3] ?? '').trim().replace(/\s+/g, ' ');
    const inside = text.slice(begin.index + begin[0].length, close.index);
    candidates.push({ label, start: begin.index, end: marker.lastIndex, inside });
  }
  let markers = 0;
  for (const all = findMarkers(text); !all.next().done;) markers++;
  return markers === 2 * candidates.length ? candidates : undefined;
}

/** Returns the white space that separates two lines, without the trailing space of the first. */
const lineBreakIn = (space: string): string => space.replace(/^[ \t]+(?=[\r\n\v])/, '');

/**
 * Reports whether the blocks form one properly opened and closed value in JSON, YAML, XML, a program or a .env file.
 */
function isValue(text: string, start: number, end: number, lineBreak: string): boolean {
  const before = text.slice(0, start).trimEnd();
  const after = text.slice(end).trimStart();
  const line = lineBefore(before, before.length);
  const opener = line.at(-1) ?? '';
  if (COMMENT_SIGN.test(line)) return false;
  if (/["'`]/.test(opener)) return after.startsWith(opener);
  if (opener === '>') return /<\w[^<>]{0,256}>$/.test(line.slice(-260)) && after.startsWith('</');
  return /\w=$/.test(line) || (/\w:$/.test(line) && !/[\r\n]/.test(lineBreak));
}

/** Reports whether an XML or C comment is still open at the end of the text. */
const opensComment = (text: string): boolean =>
  text.lastIndexOf('<!--') > text.lastIndexOf('-->') || text.lastIndexOf('/*') > text.lastIndexOf('*/');

const endsValue = (after: string): boolean => /^["'`]/.test(after.trimStart());

/** Reports whether every block is outside comments and, as far as the file still has lines, on lines of its own. */
function arePlacedAlike(text: string, blocks: readonly LaidOutBlock[], lineBreak: string): boolean {
  const gaps = gapsAround(text, blocks);
  if (gaps.some((gap) => ENCODED_ITEM.test(gap) || opensComment(gap))) return false;
  const before = gaps.shift() ?? '';
  const after = gaps.pop() ?? '';
  const indent = /[\r\n\v]([ \t]*)$/.exec(lineBreak)?.[1];
  const opensLine = (gap: string): boolean =>
    indent === undefined
      ? (gap.trim() === '' || (lineBreak !== '' && gap.endsWith(lineBreak))) && !COMMENT_SIGN.test(gap)
      : lineBefore(gap, gap.length, '\r\n\v') === indent;
  const closesLine = (gap: string): boolean =>
    /^(?:[ \t]*(?:[\r\n\v]|$))/.test(gap) || (indent === undefined && /^\s/.test(gap));
  // A quote or a line with less indentation starts another value, which may have a different purpose.
  const continues = (gap: string): boolean =>
    indent === undefined
      ? !/["'`]/.test(gap)
      : !endsValue(gap) && gap.split(/[\r\n\v]/).every((line) => line.trim() === '' || line.startsWith(indent));
  // An empty gap is accepted, since it comes from files that were concatenated without their final line ends.
  if (!gaps.every((gap) => closesLine(gap) && continues(gap) && opensLine(gap))) return false;
  if (isValue(text, before.length, text.length - after.length, lineBreak)) return true;
  // A template may have trimmed the first line. A closing quote indicates a value that `isValue` rejected, such as one
  // in a comment.
  return (before === '' || opensLine(before)) && closesLine(after) && !endsValue(after);
}

/** Decodes the bodies. Missing padding or the base64url alphabet is accepted only if it applies to every block. */
function decodeAll(bodies: readonly string[]): (Buffer | undefined)[] {
  const [isUrlSafe, isUnpadded] = [/[+/]/, /=/].map((pattern) => !bodies.some((body) => pattern.test(body)));
  return bodies.map((body) => {
    const digits = isUrlSafe ? body.replaceAll('-', '+').replaceAll('_', '/') : body;
    const padded = isUnpadded ? withPadding(digits) : digits;
    return padded && isBase64(padded) ? Buffer.from(padded, 'base64') : undefined;
  });
}

const isKey = ({ label }: LaidOutBlock): boolean => label.endsWith('PRIVATE KEY');

/**
 * Returns the blocks of a text in which every line has the same indentation and the same line end, or has lost its line
 * end. Returns undefined for any other text.
 */
export function blocksLaidOutAlike(whole: string): PemBlock[] | undefined {
  const all = laidOutBlocksIn(whole) ?? [];
  // The exact reader never looks for a private key, so a key may be a separate value. It is replaced with white space.
  const keys = all.filter(isKey);
  const candidates = all.filter((candidate) => !isKey(candidate));
  if (!candidates[0]) return undefined;
  const text = gapsAround(whole, keys)
    .map((gap, i) => gap + ' '.repeat((keys[i]?.end ?? 0) - (keys[i]?.start ?? 0)))
    .join('');
  const lineBreak = lineBreakIn(/^\s*/.exec(candidates[0].inside)?.[0] ?? '');
  const isAlike = ({ inside }: LaidOutBlock): boolean => {
    if (lineBreak !== '' && !(/^\s/.test(inside) && /\s/.test(inside.slice(-1)))) return false;
    for (const [space] of inside.matchAll(/[ \t\r\n\v]+/g)) if (lineBreakIn(space) !== lineBreak) return false;
    return true;
  };
  if (!candidates.every(isAlike) || !arePlacedAlike(text, candidates, lineBreak)) return undefined;
  const decoded = decodeAll(candidates.map(({ inside }) => withoutWhiteSpace(inside)));
  const blocks = candidates.map(({ label, start, end }, i): PemBlock => {
    const data = decoded[i];
    return { label, start, end, body: data && { header: '', data, dash: end } };
  });
  return [...blocks, ...keys].sort((a, b) => a.start - b.start);
}
