/** What a key type provides in order to be generated. */
import { Settings } from '../../base/values.ts';
import type { Key, Parameters } from '../../keys/model.ts';
import type { ProgressListener } from '../search.ts';

/** A recipe is a choice of what to generate that has been checked, and for which no work has been done yet. */
export interface Recipe<T extends Key | Parameters = Key | Parameters> {
  /** This names the result in messages, as in "RSA key". */
  readonly what: string;
  /** It is given where the user chooses the size, and the work may take long. */
  readonly bits?: number;
  readonly make: (watcher: ProgressListener) => Promise<T> | T;
}

/** A key type has at most one of these options in the library. */
export interface KeySize {
  readonly bits?: number;
  readonly curve?: string;
}

export interface KeyGenerator {
  /** These are the names that `genpkey -algorithm` takes, in their usual spelling. */
  readonly algorithms: readonly string[];
  /** Plans a key from the name:value settings of `genpkey`. */
  key(algorithm: string, settings: Settings): Recipe<Key>;
  /** Plans parameters likewise, if the type has any. */
  parameters?(settings: Settings): Recipe<Parameters>;
  readonly sizeOption?: keyof KeySize;
  /** Makes a key with the usual choices for all but its size, and with new parameters if it needs any. */
  usualKey(algorithm: string, size: KeySize): Promise<Key> | Key;
}
