/** The layers below word their hints for the command line, whose flags a program cannot use. */
import { TslError } from '../base/errors.ts';

/** These replacements are made in order. The last one joins neighbouring options into one object. */
const REPLACEMENTS: readonly (readonly [RegExp, string])[] = [
  [/\bpkey(?= -pubout)/g, 'writeKey with'],
  [/\btsl pkey(?= -pubin| -inform)/g, 'readKey with'],
  [/\bpkey takes it with -algorithm/g, 'give the option algorithm'],
  [/-pub(?:in|out)\b/g, '{ public: true }'],
  [/-inform (\w+)/g, "{ format: '$1' }"],
  [/-algorithm ([\w-]+)/g, "{ algorithm: '$1' }"],
  [/ -(aes256)\b/g, " { cipher: '$1' }"],
  [/-comment\b/g, 'the option comment'],
  [/ \} \{ /g, ', '],
];

/** Rethrows an error, with the library's options in place of the flags that its hint names. */
export function rethrowWithOptions(error: unknown): never {
  if (!(error instanceof TslError) || error.hint === undefined) throw error;
  const hint = REPLACEMENTS.reduce((text, [flag, option]) => text.replace(flag, option), error.hint);
  throw Object.assign(error, { hint });
}
