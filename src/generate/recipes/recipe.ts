/** The interface that a key type implements so that its keys can be generated. */
import { Settings } from '../../base/values.ts';
import type { Key, Parameters } from '../../keys/model.ts';
import type { ProgressListener } from '../search.ts';

/** A Recipe is a validated choice of what to generate. No work is done until `make` is called. */
export interface Recipe<T> {
  /** Messages call the result by this name, as in "RSA key". */
  readonly what: string;
  /** The size is present if the user chooses it, in which case generation may be slow. */
  readonly bits?: number;
  readonly make: (listener: ProgressListener) => Promise<T> | T;
}

/** KeySize holds the library's options for the size of a key. Each key type takes at most one of them. */
export interface KeySize {
  readonly bits?: number;
  readonly curve?: string;
}

export interface KeyGenerator<Name extends string = string> {
  /** `genpkey -algorithm` takes these names, which are listed in their usual spelling. */
  readonly algorithms: readonly Name[];
  /** Returns the recipe for a key, from the name:value settings of `genpkey`. */
  key(algorithm: Name, settings: Settings): Recipe<Key>;
  /** Returns the recipe for parameters, from the settings of `genpkey`. It is absent if the type has none. */
  parameters?(settings: Settings): Recipe<Parameters>;
  readonly sizeOption?: keyof KeySize;
  /** A type with a `sizeOption` generates a key of that size here, with new parameters if it needs any. */
  sizedKey?(algorithm: Name, size: KeySize): Promise<Key> | Key;
}
