/**
 * Lists everything in a file, in order. Unlike a command's reader, it reports damaged items and continues past them.
 */
import { damaged, TslError } from '../base/errors.ts';
import { enforceBundleLimit } from '../base/limits.ts';
import type { Unlocker } from '../ciphers/password/unlocker.ts';
import { KIND_NAMES, type Kind } from '../codecs/codec.ts';
import {
  kindByLabel,
  unreadableCandidate,
  fragmentOf,
  ancestryOf,
  type Fragment,
  type Candidate,
} from '../reading/candidate.ts';
import { diagnoseLabel, diagnoseText } from '../reading/diagnoses.ts';
import { openCandidate, type OpenedItem } from '../reading/open.ts';
import { readStrictly } from '../reading/strict.ts';
import { createUnwrapper } from '../reading/unwrap.ts';

/** A Fault describes something that could not be opened, with the kind that its label claims. */
export interface Fault {
  readonly fault: TslError;
  readonly kind: Kind | undefined;
}

const KINDS = Object.keys(KIND_NAMES) as readonly Kind[];

/**
 * Returns the candidates in file order. `isExpected` is set where there must be an item, and is false for unlabelled
 * candidates in the text around the blocks.
 */
function candidatesIn(input: Fragment, bytes: Buffer): { candidate: Candidate; isExpected: boolean }[] {
  const { found, rest } = readStrictly(input, bytes);
  const unwrap = createUnwrapper(bytes.length);
  const inBlock = (fragment: Fragment): Candidate[] => {
    const candidates = unwrap(fragment);
    return candidates.length > 0 ? candidates : [unreadableCandidate(fragment, damaged('its PEM block is malformed'))];
  };
  const offset = ({ fragment }: Candidate): number => ancestryOf(fragment)[1]?.offset ?? 0;
  return [
    ...found
      .flatMap((entry) => ('text' in entry ? inBlock(entry) : entry))
      .map((candidate) => ({ candidate, isExpected: true })),
    ...rest.flatMap(unwrap).map((candidate) => ({ candidate, isExpected: candidate.label !== undefined })),
  ].sort((a, b) => offset(a.candidate) - offset(b.candidate));
}

async function* itemsAt(candidate: Candidate, unlocker: Unlocker): AsyncGenerator<OpenedItem | Fault> {
  const kind = kindByLabel(candidate);
  const foreign = diagnoseLabel(candidate.label);
  try {
    if (foreign) throw foreign;
    for await (const item of openCandidate(candidate, KINDS, { unlocker })) {
      yield item;
      if (item.der && item.beside.includes('text') && !candidate.label?.startsWith('TRUSTED'))
        yield {
          fault: new TslError('unsupported', 'more data follows the item before, and is not read'),
          kind: undefined,
        };
    }
  } catch (error) {
    if (!(error instanceof TslError)) throw error;
    const contradictsLabel = kind && !foreign && error.code === 'not-a-key';
    yield { fault: contradictsLabel ? damaged(`its content is not ${KIND_NAMES[kind]}`) : error, kind };
  }
}

/** Yields each item or fault in a file. Throws at the end if nothing at all could be opened. */
export async function* survey(bytes: Buffer, unlocker: Unlocker): AsyncGenerator<OpenedItem | Fault> {
  enforceBundleLimit(bytes.length);
  const input = fragmentOf(bytes);
  let hasItem = false;
  let firstError: TslError | undefined;
  for (const { candidate, isExpected } of candidatesIn(input, bytes)) {
    for await (const entry of itemsAt(candidate, unlocker)) {
      if ('fault' in entry) firstError ??= entry.fault;
      else hasItem = true;
      // The web page or document around an item is not reported as a fault.
      if (isExpected || !('fault' in entry) || entry.fault.code !== 'not-a-key') yield entry;
    }
  }
  if (!hasItem) throw firstError ?? diagnoseText(input.text);
}
