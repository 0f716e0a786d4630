/** What is lost when a command's output goes to a file that it has read. */
import { KIND_NAMES, type Kind } from '../../codecs/codec.ts';
import { listed, quoted } from '../../base/display.ts';
import { usageError } from '../../base/errors.ts';
import type { Context, LoadedFile } from '../command.ts';

/** Refuses a loss that OpenSSL would not have caused, and warns of any other. `written` is what the output holds. */
export function guardInput(out: string, input: LoadedFile, written: readonly Kind[], context: Context): void {
  const hint = 'choose another file for the output';
  if ('isProtected' in input || written.length === 0)
    throw usageError('the output would replace the input file, and is no conversion of it', hint);

  const kept = [...written];
  const isKept = (kind: Kind | 'text'): boolean => {
    const index = kind === 'text' ? -1 : kept.indexOf(kind);
    // Parameters and a public key are part of what is made of them.
    return (
      kind === 'parameters' ||
      (index >= 0 ? kept.splice(index, 1).length > 0 : kind === 'public' && written.includes('private'))
    );
  };
  const describe = (kind: Kind | 'text'): string => {
    if (kind === 'text' || kind === 'pkcs12') return kind === 'text' ? 'other text' : 'the rest of the PKCS#12 file';
    return written.includes(kind) ? KIND_NAMES[kind].replace(/^an? /, 'another ') : KIND_NAMES[kind];
  };
  const [taken = [], others = []] = [input.taken, input.others].map((kinds) =>
    kinds.filter((kind) => !isKept(kind)).map(describe),
  );
  if (others.length > 0 && !input.isStrict)
    throw usageError(
      `the output would replace ${quoted(out)}, which also holds ${listed([...new Set(others)], 'and')}`,
      hint,
    );
  const dropped = [...new Set([...taken, ...others])];
  if (dropped.length > 0) context.warn(`warning: replacing ${quoted(out)} drops ${listed(dropped, 'and')}`);
}
