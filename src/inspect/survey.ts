/**
 * Lists everything in a file, in order. Unlike a command's reader, it reports damaged items and continues past them.
 */
import { damaged, TslError } from '../base/errors.ts';
import { pause } from '../base/event-loop.ts';
import { enforceBundleLimit } from '../base/limits.ts';
import type { Unlocker } from '../ciphers/password/unlocker.ts';
import { KIND_NAMES, type Kind } from '../codecs/codec.ts';
import { kindByLabel, unreadableCandidate, fragmentOf, type Fragment, type Candidate } from '../reading/candidate.ts';
import { diagnoseText } from '../reading/diagnoses.ts';
import { diagnoseForeign } from '../reading/foreign.ts';
import { openCandidate, type OpenedItem } from '../reading/open.ts';
import { inFileOrder } from '../reading/search.ts';
import { standingOf } from '../reading/standing.ts';
import { readStrictly, type StrictReading } from '../reading/strict.ts';
import { createUnwrapper, fieldsOfBlocks } from '../reading/unwrap.ts';

/** A Fault describes something that could not be opened, with the kind that its label claims. */
export interface Fault extends Pick<OpenedItem, 'standing' | 'field'> {
  readonly fault: TslError;
  readonly kind?: Kind;
}

const KINDS = Object.keys(KIND_NAMES) as readonly Kind[];

/** Returns the candidates in file order, and the set of those in the text around the blocks that have no label. */
function candidatesIn({ found, rest }: StrictReading, size: number): [all: Candidate[], incidental: Set<Candidate>] {
  const unwrap = createUnwrapper(size);
  const inBlock = (fragment: Fragment): Candidate[] => {
    const candidates = unwrap(fragment);
    return candidates.length > 0 ? candidates : [unreadableCandidate(fragment, damaged('its PEM block is malformed'))];
  };
  const inBlocks = found.flatMap((entry) => ('text' in entry ? inBlock(entry) : entry));
  const inText = rest.flatMap(unwrap);
  return [inFileOrder([...inBlocks, ...inText]), new Set(inText.filter(({ label }) => label === undefined))];
}

async function entriesAt(candidate: Candidate, unlocker: Unlocker): Promise<(OpenedItem | Fault)[]> {
  const kind = kindByLabel(candidate);
  const foreign = diagnoseForeign('label', candidate.label);
  if (foreign) return [{ fault: foreign, kind }];
  try {
    const items = await openCandidate(candidate, KINDS, { unlocker });
    const hasUnreadData =
      items.some(({ der, hasTrailer }) => der && hasTrailer) && !candidate.label?.startsWith('TRUSTED');
    if (!hasUnreadData) return items;
    return [...items, { fault: new TslError('unsupported', 'more data follows the item before, and is not read') }];
  } catch (error) {
    if (!(error instanceof TslError)) throw error;
    const contradictsLabel = kind && error.code === 'not-a-key';
    return [{ fault: contradictsLabel ? damaged(`its content is not ${KIND_NAMES[kind]}`) : error, kind }];
  }
}

/** Returns each item or fault in a file. Throws if nothing at all could be opened. */
export async function survey(bytes: Buffer, unlocker: Unlocker): Promise<(OpenedItem | Fault)[]> {
  enforceBundleLimit(bytes.length);
  const input = fragmentOf(bytes);
  const entries: (OpenedItem | Fault)[] = [];
  let firstError: TslError | undefined;
  const strict = readStrictly(input, bytes);
  const fields = fieldsOfBlocks(strict);
  const [candidates, incidental] = candidatesIn(strict, bytes.length);
  for (const candidate of candidates) {
    await pause();
    const field = fields.get(candidate);
    for (const entry of await entriesAt(candidate, unlocker)) {
      if ('fault' in entry) firstError ??= entry.fault;
      // The web page or document around an item is not reported as a fault.
      if (!incidental.has(candidate) || !('fault' in entry) || entry.fault.code !== 'not-a-key')
        entries.push({ ...entry, standing: standingOf(candidate), ...(field !== undefined && { field }) });
    }
  }
  if (entries.every((entry) => 'fault' in entry)) throw firstError ?? diagnoseText(input.text);
  return entries;
}
