import type { Key } from '../keys/model.ts';

export interface EngineRequest {
  /** With 'either', the private key if the engine gives it out, else the public one. */
  readonly want: 'private' | 'public' | 'either';
  /** The PIN that the user gave, if any. */
  readonly pin: Buffer | undefined;
  readonly askPin: (holder: string) => Promise<Buffer>;
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly readFile: (path: string) => Buffer;
}

/** Something that holds keys outside files. */
export type Engine = (keyId: string, request: EngineRequest) => Promise<Key>;
