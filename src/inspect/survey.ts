/**
 * Lists everything in a file, in order. Unlike a command's reader, it reports damaged items and continues past them.
 */
import { damaged, TslError } from '../base/errors.ts';
import { pause } from '../base/event-loop.ts';
import { enforceBundleLimit } from '../base/limits.ts';
import type { Unlocker } from '../ciphers/password/unlocker.ts';
import { KIND_NAMES, type Kind } from '../codecs/codec.ts';
import {
  kindByLabel,
  unreadableCandidate,
  fragmentOf,
  type Fragment,
  type Candidate,
  type Standing,
} from '../reading/candidate.ts';
import { diagnoseText } from '../reading/diagnoses.ts';
import { diagnoseForeign } from '../reading/foreign.ts';
import { openCandidate, type OpenedItem } from '../reading/open.ts';
import { inFileOrder } from '../reading/search.ts';
import { standingOf } from '../reading/standing.ts';
import { readStrictly, type StrictReading } from '../reading/strict.ts';
import { createUnwrapper, fieldsOfBlocks } from '../reading/unwrap.ts';

/** A Fault describes something that could not be opened, with the kind that its label claims. */
export interface Fault {
  readonly fault: TslError;
  readonly kind: Kind | undefined;
  readonly standing?: Standing;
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

async function* itemsAt(candidate: Candidate, unlocker: Unlocker): AsyncGenerator<OpenedItem | Fault> {
  const kind = kindByLabel(candidate);
  const foreign = diagnoseForeign('label', candidate.label);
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
  const strict = readStrictly(input, bytes);
  const fields = fieldsOfBlocks(strict);
  const [candidates, incidental] = candidatesIn(strict, bytes.length);
  for (const candidate of candidates) {
    await pause();
    const field = fields.get(candidate);
    for await (const entry of itemsAt(candidate, unlocker)) {
      if ('fault' in entry) firstError ??= entry.fault;
      else hasItem = true;
      // The web page or document around an item is not reported as a fault.
      if (!incidental.has(candidate) || !('fault' in entry) || entry.fault.code !== 'not-a-key')
        yield { ...entry, standing: standingOf(candidate), ...(field !== undefined && { field }) };
    }
  }
  if (!hasItem) throw firstError ?? diagnoseText(input.text);
}
