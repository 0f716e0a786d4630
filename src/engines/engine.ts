import type { Key } from '../keys/model.ts';
import type { Passphrase } from '../ciphers/password/unlocker.ts';

/** An EngineRequest says which part of a key is wanted, and how the engine can get a PIN. */
export interface EngineRequest {
  /** With 'either', the engine returns the private key if it is extractable, and otherwise the public key. */
  readonly want: 'private' | 'public' | 'either';
  /** The PIN is undefined unless the user has already given one. */
  readonly pin: Passphrase | undefined;
  /** Prompts for the PIN of the token that `holder` names. */
  readonly askPin: (holder: string) => Promise<Passphrase>;
  readonly env: Readonly<Record<string, string | undefined>>;
  /** Reads a PIN from the first line of a file, or returns undefined if the file has no line. */
  readonly readPin: (path: string) => Passphrase | undefined;
}

/** An Engine loads a key that is held somewhere other than in a file, such as on a token. */
export type Engine = (keyId: string, request: EngineRequest) => Promise<Key>;
