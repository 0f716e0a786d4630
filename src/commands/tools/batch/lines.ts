/** The splitting of a batch into lines, and of each line into words. */
import { utf16Order } from '../../../reading/utf16.ts';
import { usageError } from '../../../base/errors.ts';
import { enforceLimit, LIMITS } from '../../../base/limits.ts';

/**
 * Yields each line as soon as it is complete, with any kind of line ending. UTF-16 is detected from the first bytes.
 */
export async function* readLines(chunks: AsyncIterable<Buffer>): AsyncGenerator<string> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let rest = '';
  let afterReturn = false;
  for await (const chunk of chunks) {
    const order = decoder ? undefined : utf16Order(chunk);
    decoder ??= new TextDecoder(order ? `utf-16${order}` : 'utf-8');
    const text = decoder.decode(chunk, { stream: true });
    const lines: string[] = (rest + (afterReturn ? text.replace(/^\n/, '') : text)).split(/\r\n?|\n/);
    [rest, afterReturn] = [lines.pop() ?? '', text.endsWith('\r')];
    yield* lines;
    enforceLimit(rest.length, LIMITS.lineLength, 'characters in one line of a batch');
  }
  if (rest) yield rest;
}

/**
 * Splits a line into words, with the quoting and comments of a POSIX shell. Nothing is expanded, and no other
 * character is special. On Windows a backslash is part of a path, and escapes nothing.
 */
export function splitWords(line: string, isWindows = process.platform === 'win32'): string[] {
  const words: string[] = [];
  let word: string | undefined;
  let quote: string | undefined;
  for (let i = 0; i < line.length; i++) {
    const character = line.charAt(i);
    const isEscape = character === '\\' && !isWindows;
    if (character === quote) quote = undefined;
    else if (isEscape && (quote === undefined || (quote === '"' && /["\\$`]/.test(line.charAt(i + 1))))) {
      if (++i === line.length) throw usageError('the line ends in a backslash', 'a command takes exactly one line');
      word = (word ?? '') + line.charAt(i);
    } else if (quote === undefined && (character === '"' || character === "'")) [quote, word] = [character, word ?? ''];
    else if (quote === undefined && (character === ' ' || character === '\t')) {
      if (word !== undefined) words.push(word);
      word = undefined;
    } else if (character === '#' && word === undefined) break;
    else word = (word ?? '') + character;
  }
  if (quote) throw usageError('a quote is not closed');
  return word === undefined ? words : [...words, word];
}
