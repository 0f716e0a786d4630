/** The check for data that would be lost when a command's output replaces a file that it has read. */
import { KIND_NAMES, type Kind } from '../../codecs/codec.ts';
import { listed, quoted } from '../../base/display.ts';
import { usageError } from '../../base/errors.ts';
import type { Context, LoadedFile } from '../command.ts';

/**
 * Throws if replacing the input would lose data that OpenSSL would not have lost, and warns of any other loss.
 * `written` lists the kinds of item in the output, and `keptMembers` the members of a JWK that it carries over.
 */
export function checkOverwrite(
  out: string,
  input: LoadedFile,
  written: readonly Kind[],
  context: Context,
  keptMembers: readonly string[] = [],
): void {
  const hint = 'choose another file for the output';
  if ('isProtected' in input || written.length === 0)
    throw usageError('the output would replace the input file, and is no conversion of it', hint);

  const unmatched = [...written];
  const isPreserved = (kind: Kind | 'text'): boolean => {
    const index = kind === 'text' ? -1 : unmatched.indexOf(kind);
    // A key contains its parameters, and a private key contains its public key, so neither counts as lost.
    return (
      kind === 'parameters' ||
      (index >= 0 ? unmatched.splice(index, 1).length > 0 : kind === 'public' && written.includes('private'))
    );
  };
  const describe = (kind: Kind | 'text'): string => {
    if (kind === 'text') return 'other text';
    if (kind === 'pkcs12' || kind === 'keystore') return KIND_NAMES[kind].replace(/^a /, 'the rest of the ');
    return written.includes(kind) ? KIND_NAMES[kind].replace(/^an? /, 'another ') : KIND_NAMES[kind];
  };
  const [taken = [], others = []] = [input.taken, input.item.others].map((kinds) =>
    kinds.filter((kind) => !isPreserved(kind)).map(describe),
  );
  if (others.length > 0 && !input.isReadableByOpenssl)
    throw usageError(
      `the output would replace ${quoted(out)}, which also holds ${listed([...new Set(others)], 'and')}`,
      hint,
    );
  const dropped = [...new Set([...taken, ...others])];
  const members = input.item.unreadMembers?.filter((member) => !keptMembers.includes(member)).map(quoted) ?? [];
  if (members.length > 0)
    dropped.push(`the JWK's ${members.length === 1 ? 'member' : 'members'} ${listed(members, 'and')}`);
  if (dropped.length > 0) context.warn(`warning: replacing ${quoted(out)} drops ${listed(dropped, 'and')}`);
}
