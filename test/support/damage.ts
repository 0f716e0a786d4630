// What happens to a key on its way through other tools, in the stages in which it can happen.
import fc from 'fast-check';

const lines = (change) => (text) => text.replace(/^.+$/gm, change);
const escape = (text) => JSON.stringify(text).slice(1, -1);

export const STRUCTURE = {
  'no BEGIN line': (text) => text.replace(/^-----BEGIN.*\n/, ''),
  'no END line': (text) => text.replace(/^-----END.*\n/m, ''),
  'neither line': (text) => text.replace(/^-----.*\n/gm, ''),
  'a wrong label': (text) => text.replace(/(BEGIN|END) [A-Z ]+/g, '$1 ANY PRIVATE KEY'),
  'a broken label': (text) => text.replace(/^-----.*/gm, (line) => line.replaceAll(' ', '\n')),
  'a spaced label': (text) => text.replace(/-----(BEGIN|END)/g, '----- $1').replaceAll('KEY-----', 'KEY -----'),
};

export const LAYOUT = {
  indentation: lines('    $&'),
  'trailing spaces': lines('$& \t'),
  'no-break spaces': lines('\u00a0$&'),
  'blank lines': (text) => text.replaceAll('\n', '\n\n'),
  'no final newline': (text) => text.trimEnd(),
};

export const LINE_ENDS = {
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  spaces: (text) => text.replaceAll('\n', ' '),
  none: (text) => text.replaceAll('\n', ''),
  continuations: (text) => text.replaceAll('\n', '\\\n'),
};

export const EMBEDDING = {
  escapes: escape,
  'a JSON string': (text) => JSON.stringify({ type: 'account', key: text, id: 7 }),
  'JSON with escaped slashes and pluses': (text) =>
    JSON.stringify({ key: text }).replaceAll('/', '\\/').replaceAll('+', '\\u002B'),
  'a .env line': (text) => `NAME=x\nKEY="${escape(text)}"\nOTHER=1\n`,
};

export const ENCODING = {
  'a byte-order mark': (text) => Buffer.from(`\ufeff${text}`),
  'UTF-16LE with a mark': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16LE': (text) => Buffer.from(text, 'utf16le'),
  'UTF-16BE with a mark': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'UTF-16BE': (text) => Buffer.from(text, 'utf16le').swap16(),
};

export const WRAPPING = {
  base64: (bytes) => Buffer.from(bytes).toString('base64'),
  'base64 in lines': (bytes) =>
    Buffer.from(bytes)
      .toString('base64')
      .replace(/.{1,76}/g, '$&\n'),
  'a Kubernetes secret': (bytes) =>
    `kind: Secret\ndata:\n  tls.key: ${Buffer.from(bytes).toString('base64')}\ntype: Opaque\n`,
};

export const ALL = { ...STRUCTURE, ...LAYOUT, ...LINE_ENDS, ...EMBEDDING, ...ENCODING, ...WRAPPING };

const some = (stage, maxLength) => fc.array(fc.constantFrom(...Object.keys(stage)), { maxLength });

/** The names of a stack of damage. */
export const stacks = fc
  .tuple(
    some(STRUCTURE, 1),
    some(LAYOUT, 3),
    some(LINE_ENDS, 1),
    some(EMBEDDING, 2),
    some(ENCODING, 1),
    some(WRAPPING, 2),
    some(ENCODING, 1),
  )
  .map((stages) => stages.flatMap((names, i) => (i === 6 && stages[5].length === 0 ? [] : names)));

export const damage = (text, names) => Buffer.from(names.reduce((result, name) => ALL[name](result), text));
