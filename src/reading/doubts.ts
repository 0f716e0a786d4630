/** Says why an item that was read may not be the one that was meant. */
import type { Alternative, Item } from './items.ts';
import { describeChoice } from './pick.ts';

export interface NoteOptions {
  /** The notes call the input by this name. */
  readonly source: string;
  /** This phrase says how to take another of several items, such as "-pick chooses another". */
  readonly howToPick?: string;
}

/** Returns a sentence on which of several items was taken, or undefined if there was no choice. */
export function choiceNote(items: readonly Alternative[], { source, howToPick }: NoteOptions): string | undefined {
  const choice = describeChoice(items);
  return choice && `took ${choice} in ${source}${howToPick ? `; ${howToPick}` : ''}`;
}

/** Returns a sentence for each way in which the first item of an input may not be the one that its owner meant. */
export async function doubtsAbout(item: Item, options: NoteOptions): Promise<string[]> {
  const { standing, hasSkippedDamage, opensslLine, alternatives } = item;
  const { source } = options;
  return [
    standing === 'disabled' && `took an item that is commented out or relabelled, as ${source} has no other that fits`,
    hasSkippedDamage && `skipped something in ${source} that looks like a damaged item; tsl inspect says more`,
    opensslLine === undefined && alternatives && choiceNote(await alternatives(), options),
  ].filter((note) => typeof note === 'string');
}
