/** What the text around an item says about it: whether it is in a comment or a quotation, and what it is called. */
import { everywhere, oneOf, pattern } from './pattern.ts';
import { hasFraming } from './runs.ts';
import { rangeOfMatch, type Extraction, type TextRange } from './unwrapper.ts';

/** These signs start a comment in shells, YAML, INI files and C. A macro of C is live. */
const COMMON_SIGN = /#(?!define\s)|\/\/|;/;
/** These signs of SQL, TeX, batch and properties files also start flags, escapes and YAML tags if no space follows. */
const SIGN_AND_SPACE = /(?:--|%|!|@?(?:REM|[Rr]em))[ \t]/;
const SIGN_AND_STATEMENT = /![\w.-]{1,64} ?=|--(?:INSERT|UPDATE|SET)\s/;
/** Two colons start a comment in a batch file, but an IPv6 address in known_hosts. */
const BATCH_SIGN = /::(?!\d|ffff:)/;
/** This marker disables a key in known_hosts. */
const REVOKED = /@revoked\s/;
const COMMENT_SIGN = oneOf(COMMON_SIGN, SIGN_AND_SPACE, SIGN_AND_STATEMENT, BATCH_SIGN, REVOKED);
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

const UNQUOTED = /[^"'`\r\n]*?/;
const STRING = /"[^"\r\n]*"|'[^'\r\n]*'|`[^`\r\n]*`/;
/** Slashes count only after punctuation, since they may also be part of base64 or of a URL. */
const SIGN_AFTER_CODE = oneOf(/#[ \t](?<=[ \t]..)/, /\/\/(?<=[;,"'`)][ \t]{0,256}..)/);
const CODE = pattern`${UNQUOTED}(?:${STRING}${UNQUOTED}){0,16}?`;
const COMMENT_AFTER_CODE = everywhere(pattern`^${CODE}(${SIGN_AFTER_CODE}${REST_OF_LINE})`, 'm');

/**
 * Each row has the start and the end of a comment that may have several lines. A slash in a path starts none, nor does
 * the shell's ${#name}.
 */
const BLOCK_COMMENTS: readonly (readonly [start: RegExp, end: string])[] = [
  [/<!--/g, '-->'],
  [/(?<![^\s({;,])\/\*/g, '*/'],
  [/<#/g, '#>'],
  [/(?<!\$)\{#/g, '#}'],
];

function* blockComments(text: string, start: RegExp, end: string): Generator<TextRange> {
  let searched = 0;
  for (const { 0: opening, index } of text.includes(end) ? text.matchAll(start) : []) {
    if (index < searched) continue;
    const closing = text.indexOf(end, index + opening.length);
    if (closing < 0) return;
    searched = closing + end.length;
    // A path or a step of cron goes on directly after its star and slash.
    if (end !== '*/' || !/[\w.*]/.test(text.charAt(searched))) yield { start: index, end: searched };
  }
}

function* lineComments(text: string, comments: RegExp): Generator<TextRange> {
  for (const match of text.matchAll(comments)) {
    const { end } = rangeOfMatch(match);
    const comment = match[1] ?? match[2] ?? match[3] ?? '';
    // Base64 that starts with two slashes, as that of UTF-16 does, is not in a comment.
    yield { start: end - comment.length + (comment.startsWith('//') ? 1 : 0), end };
  }
}

/** Returns a function that finds the range around an offset, if there is one. The offsets must not decrease. */
function finderOf(ranges: Iterator<TextRange, unknown>): (offset: number) => TextRange | undefined {
  let next = ranges.next();
  return (offset) => {
    while (!next.done && next.value.end <= offset) next = ranges.next();
    return !next.done && next.value.start <= offset ? next.value : undefined;
  };
}

/**
 * Returns a function that gives the end of the comment around an offset, or undefined outside comments. The offsets
 * must not decrease, which keeps the search linear.
 */
export function commentFinder(text: string): (offset: number) => number | undefined {
  const finders = [
    ...BLOCK_COMMENTS.map(([start, end]) => blockComments(text, start, end)),
    ...[COMMENT, COMMENT_AFTER_CODE].map((comments) => lineComments(text, comments)),
  ].map(finderOf);
  return (offset) => finders.map((find) => find(offset)?.end).find((end) => end !== undefined);
}

const COMMENTED_LINES = everywhere(
  pattern`^${INDENT}(#|;|// )${REST_OF_LINE}(?:\r?\n${INDENT}\1${REST_OF_LINE}){1,1024}`,
  'm',
);

/** Finds values whose every line is commented out, which would otherwise pass for damaged ones. */
export function* commentedValues(text: string): Generator<Extraction> {
  if (hasFraming(text)) return;
  for (const match of text.matchAll(COMMENTED_LINES))
    if (/[\w+/-]{40}/.test(match[0])) yield { ...rangeOfMatch(match), isClosed: true };
}

/** Only this many characters before an item are searched for a quotation sign or a name. */
const CONTEXT_LENGTH = 256;

/** Reports whether the text before an item puts it on a line that is quoted as in e-mail. */
export function opensQuotation(before: string): boolean {
  return /(?:^|[\r\n])[ \t]*>[^\r\n]*$/.test(before.slice(-CONTEXT_LENGTH));
}

const SPACE = pattern`(?:\s|\\?${ESCAPED_LINE_END}|\\)*`;
const OPENING_QUOTES = pattern`(?:\[\]byte)?[(\[]?\s*[@bru$]?(?:\\?${QUOTE}){1,3}`;
const YAML_BLOCK = /(?:!!binary |&[\w-]{1,64} )?[|>][+\d-]{0,2}(?: +#[^\r\n]*[\r\n])?/;
const HERE_DOCUMENT = /<<[<~-]?["']?\w+["']?/;
const VALUE_OPENING = oneOf(OPENING_QUOTES, YAML_BLOCK, HERE_DOCUMENT);
/** A name follows a delimiter, so that the end of another value, such as padded base64, is never taken for one. */
const FIELD_NAME = pattern`(?<=^|[\s"'{,;&?$(\[])(${NAME})\\?${QUOTE}?`;
const TYPE_ANNOTATION = /: (?:string|String|&?str|bytes)(?= =)/;
const ASSIGNMENT = pattern`${FIELD_NAME}${TYPE_ANNOTATION}?${INDENT}(?:=>|:=|=|:)${INDENT}(?:${VALUE_OPENING}${SPACE})?`;
const YAML_KEY = pattern`${FIELD_NAME}:\s+`;
/** Kubernetes and others list a variable as two fields, one for its name and one for its value. */
const NAME_AND_VALUE = pattern`\bname"?: ?"?(${NAME})"?,?\s+"?value"?:${INDENT}${VALUE_OPENING}?${SPACE}`;
const XML_SETTING = pattern`\b(?:key|name)="(${NAME})"\s+value="`;
const XML_ELEMENT = pattern`<(?:\w+:)?(${NAME})(?:\s[^<>=]*=[^<>]*)?>(?:\s*<!\[CDATA\[)?\s*`;
const FIELD = pattern`${oneOf(NAME_AND_VALUE, XML_SETTING, ASSIGNMENT, YAML_KEY, XML_ELEMENT)}$`;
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
