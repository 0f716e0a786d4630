/** What the text around an item says about it: whether it is in a comment or a quotation, and what it is called. */
import { everywhere, oneOf, pattern } from './pattern.ts';
import { rangeOfMatch, type TextRange } from './unwrapper.ts';

/** These signs start a comment in shells, YAML, INI and properties files, C, SQL, TeX and batch files. */
const COMMENT_SIGN = oneOf(/#|\/\/|;|::/, /(?:--|%|!|REM|[Rr]em)[ \t]/);
const INDENT = /[ \t]{0,256}/;
const REST_OF_LINE = /[^\r\n]*/;
const NAME = /[\w.-]{1,64}/;
const QUOTE = /["'`]/;
const ESCAPED_LINE_END = /\\[rn]/;

const COMMENT_LINE = pattern`^[ \t>]{0,256}(${COMMENT_SIGN}${REST_OF_LINE})`;
const SETTING = pattern`${INDENT}(?:export |- )?"?${NAME}"?${INDENT}[=:]${INDENT}(?:"[^"\r\n]*"|'[^'\r\n]*'|[^\s"']+)[,;]?`;
const COMMENT_AFTER_SETTING = pattern`^${SETTING}[ \t]{1,256}((?:#|//)${REST_OF_LINE})`;
/** A file that is kept in a string still has its comments. Such a comment ends with its line or with the string. */
const COMMENT_IN_STRING = pattern`(?:${QUOTE}|${ESCAPED_LINE_END}|\v)${INDENT}(#(?:\\${QUOTE}|[^"'\x60\\\r\n\v]{1,4096}){0,16})`;
const COMMENT = everywhere(oneOf(COMMENT_LINE, COMMENT_AFTER_SETTING, COMMENT_IN_STRING), 'm');

/** Each row has the start and the end of a comment that may have several lines. A slash in a path starts none. */
const BLOCK_COMMENTS: readonly (readonly [start: RegExp, end: string])[] = [
  [/<!--/g, '-->'],
  [/(?<![^\s({;,])\/\*/g, '*/'],
  [/<#/g, '#>'],
  [/\{#/g, '#}'],
];

function* blockComments(text: string, start: RegExp, end: string): Generator<TextRange> {
  let searched = 0;
  for (const { 0: opening, index } of text.includes(end) ? text.matchAll(start) : []) {
    if (index < searched) continue;
    const closing = text.indexOf(end, index + opening.length);
    if (closing < 0) return;
    searched = closing + end.length;
    yield { start: index, end: searched };
  }
}

function* lineComments(text: string): Generator<TextRange> {
  for (const match of text.matchAll(COMMENT)) {
    const { end } = rangeOfMatch(match);
    const comment = match[1] ?? match[2] ?? match[3] ?? '';
    // Base64 that starts with two slashes, as that of UTF-16 does, is not in a comment.
    yield { start: end - comment.length + (comment.startsWith('//') ? 1 : 0), end };
  }
}

/** Returns a function that finds the range around an offset, if there is one. The offsets must not decrease. */
function finderOf(ranges: Iterator<TextRange, unknown>): (offset: number) => TextRange | undefined {
  let next: IteratorResult<TextRange, unknown> | undefined;
  return (offset) => {
    next ??= ranges.next();
    while (!next.done && next.value.end <= offset) next = ranges.next();
    return !next.done && next.value.start <= offset ? next.value : undefined;
  };
}

/**
 * Returns a function that gives the end of the comment around an offset, or undefined outside comments. The offsets
 * must not decrease, which keeps the search linear.
 */
export function commentFinder(text: string): (offset: number) => number | undefined {
  const finders = [...BLOCK_COMMENTS.map(([start, end]) => blockComments(text, start, end)), lineComments(text)];
  const finds = finders.map(finderOf);
  return (offset) => finds.map((find) => find(offset)?.end).find((end) => end !== undefined);
}

/** Only this many characters before an item are searched for a quotation sign or a name. */
const CONTEXT_LENGTH = 256;

/** Reports whether the text before an item puts it on a line that is quoted as in e-mail. */
export function opensQuotation(before: string): boolean {
  return /(?:^|[\r\n])[ \t]*>[^\r\n]*$/.test(before.slice(-CONTEXT_LENGTH));
}

const SPACE = pattern`(?:\s|\\?${ESCAPED_LINE_END}|\\)*`;
const OPENING_QUOTES = pattern`[(\[]?\s*[@bru$]?(?:\\?${QUOTE}){1,3}`;
const YAML_BLOCK = /(?:!!binary )?[|>][+\d-]{0,2}/;
const HERE_DOCUMENT = /<<[<~-]?["']?\w+["']?/;
const VALUE_OPENING = oneOf(OPENING_QUOTES, YAML_BLOCK, HERE_DOCUMENT);
/** A name follows a delimiter, so that the end of another value, such as padded base64, is never taken for one. */
const FIELD_NAME = pattern`(?<=^|[\s"'{,;&?$(\[])(${NAME})\\?${QUOTE}?`;
const ASSIGNMENT = pattern`${FIELD_NAME}${INDENT}(?:=>|:=|=|:)${INDENT}(?:${VALUE_OPENING}${SPACE})?`;
const YAML_KEY = pattern`${FIELD_NAME}:\s+`;
/** Kubernetes and others list a variable as two fields, one for its name and one for its value. */
const NAME_AND_VALUE = pattern`\bname"?: ?"?(${NAME})"?,?\s+"?value"?:${INDENT}${VALUE_OPENING}?${SPACE}`;
const XML_ELEMENT = pattern`<(?:\w+:)?(${NAME})(?:\s[^<>]*)?>(?:\s*<!\[CDATA\[)?\s*`;
const FIELD = pattern`${oneOf(NAME_AND_VALUE, ASSIGNMENT, YAML_KEY, XML_ELEMENT)}$`;
/** The tags that only lay out a page name nothing. */
const LAYOUT_TAG = /^(?:br|p|div|span|pre|code|td)$/;

/** Returns the name of the variable, field or element whose value starts after this text. */
export function fieldOpenedBy(before: string): string | undefined {
  const name = FIELD.exec(before.slice(-CONTEXT_LENGTH))?.slice(1).find(Boolean);
  return name === undefined || LAYOUT_TAG.test(name) ? undefined : name;
}

const ONLY_SPACE = pattern`^${SPACE}$`;

/** Reports whether the text between two items leaves them in the same value. */
export function continuesValue(between: string): boolean {
  return between.length <= CONTEXT_LENGTH && ONLY_SPACE.test(between);
}
