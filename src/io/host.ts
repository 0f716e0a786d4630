/** A Host is everything outside the program that a command may use, apart from files. */
export interface Host {
  /** The program name is the one that tsl was started under. */
  readonly program: string;
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly stdin: Source;
  readonly stdout: Sink;
  readonly stderr: Sink;
  /** Prompts on the controlling terminal, with echo off. It returns undefined if there is no terminal. */
  readonly askSecret: (prompt: string) => Promise<Buffer | undefined>;
  /** Returns the bytes of an argument or environment variable, or undefined if they were not UTF-8 and are lost. */
  readonly bytesOf: (text: string) => Buffer | undefined;
}

/** A Source supplies bytes. Both methods return the number of bytes read, which is 0 at the end of the input. */
export interface Source {
  /** The file descriptor is present if one lies behind the stream. */
  readonly fd?: number;
  readSync(into: Buffer): number;
  /** Reads asynchronously, so that signals are handled while it waits. Long streams use it. */
  read(into: Buffer): Promise<number>;
  /** Reports whether any reader has taken bytes from the stream. */
  readonly isUsed?: () => boolean;
}

export interface Sink {
  /** The file descriptor is present if one lies behind the stream. */
  readonly fd?: number;
  /** Writes synchronously, so the caller may reuse `bytes` as soon as it returns. */
  write(bytes: Uint8Array): void;
  isTerminal(): boolean;
}
