/** The comment of a key, as the SSH formats write it. */
import { isUtf8 } from 'node:buffer';
import { enforceLimit, LIMITS, MiB } from '../../base/limits.ts';
import type { EncodeOptions } from '../codec.ts';

/** These characters end a line for some reader, control a terminal, or reorder the text on it. */
const UNICODE_CONTROLS = /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu;
/** In an unknown character set, only the controls of ASCII can be told from letters. */
const ASCII_CONTROLS = /[^ -~\x80-\xff]/g;

/** Returns the user's comment, or else the input's, with a space in place of each control character. */
export function commentLine({ comment, metadata }: Pick<EncodeOptions, 'comment' | 'metadata'>): Buffer {
  const bytes = comment === undefined ? (metadata?.comment ?? Buffer.alloc(0)) : Buffer.from(comment);
  enforceLimit(bytes.length / MiB, LIMITS.lineLength / MiB, 'MiB for the comment of a key');
  if (isUtf8(bytes)) return Buffer.from(bytes.toString().replace(UNICODE_CONTROLS, ' '));
  return Buffer.from(bytes.toString('latin1').replace(ASCII_CONTROLS, ' '), 'latin1');
}
