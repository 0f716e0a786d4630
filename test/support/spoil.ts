// Small changes to single PEM blocks, of the kinds on which readers disagree.
import fc from 'fast-check';

const BOM = '\xef\xbb\xbf';
const NO_BREAK_SPACE = '\xc2\xa0';

// prettier-ignore
const INSERTIONS = [
  ' ', '\t', '\f', '\v', '\r', '\n', '\n\n', '\0', '\x7f', '\x1a', '\xe9', BOM, NO_BREAK_SPACE, '#', '> ', '-', '- a remark\n', '=', ':', '*', '\\n',
  'a note\n', 'Comment: x\n\n', 'é?\n', ...[189, 226, 227, 253, 254, 255, 508].flatMap((length) => ['x'.repeat(length), ' '.repeat(length)]),
];

const lines = (change) => (block, at) => {
  const all = block.split(/(?<=\n)/);
  // The first and the last line matter most.
  const index = [0, all.length - 1, 1, all.length - 2][at % 6] ?? at % all.length;
  return all.map((line, i) => (i === index ? change(line) : line)).join('');
};

const SPOILERS = {
  'at the start of a line': (text) => lines((line) => text + line),
  'at the end of a line': (text) => lines((line) => line.replace(/\n?$/, `${text}\n`)),
  'within a line': (text) => lines((line) => line.slice(0, 12) + text + line.slice(12)),
  'before every line': (text) => (block) => block.replace(/^(?!$)/gm, text),
  'after every line': (text) => (block) => block.replaceAll('\n', `${text}\n`),
  'a lost line': () => lines(() => ''),
  'a doubled line': () => lines((line) => line + line),
  'a lost line end': () => lines((line) => line.replace('\n', '')),
  'a lost character': () => lines((line) => line.slice(1)),
  'one long line': () => (block) => block.replace(/(?<=[^-])\n(?!-)/g, ''),
  'another label': () => (block, at) =>
    block.replace(/(?<=BEGIN |END )/g, ['OLD ', 'X509 ', 'TRUSTED ', 'NEW ', ' '][at % 5]),
};

/** Changes, each to one of the blocks of a file. */
export const spoilings = fc.array(
  fc.record({
    block: fc.nat(11),
    how: fc.constantFrom(...Object.keys(SPOILERS), 'at the start of a line', 'at the end of a line'),
    text: fc.constantFrom(...INSERTIONS),
    at: fc.nat(59),
  }),
  { minLength: 1, maxLength: 3 },
);

/** The file of these blocks, with one byte to a character. */
export function spoil(blocks, changes) {
  const spoiled = [...blocks];
  for (const { block, how, text, at } of changes)
    spoiled[block % blocks.length] = SPOILERS[how](text)(spoiled[block % blocks.length], at);
  return Buffer.from(spoiled.join(''), 'latin1');
}
