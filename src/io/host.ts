/** All that a command may touch of its surroundings, files apart. */
export interface Host {
  /** The name that tsl was started under. */
  readonly program: string;
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly stdin: Source;
  readonly stdout: Sink;
  readonly stderr: Sink;
  /** Asks on the controlling terminal, with echo off. Undefined when there is no terminal. */
  readonly askSecret: (prompt: string) => Promise<Buffer | undefined>;
  /** The bytes of an argument or a variable. Undefined when they were not UTF-8 and cannot be recovered. */
  readonly bytesOf: (text: string) => Buffer | undefined;
}

/** Both reads return the number of bytes, which is 0 at the end. */
export interface Source {
  /** The descriptor behind it, if there is one. */
  readonly fd?: number;
  readSync(into: Buffer): number;
  /** For long streams, so that signals are handled while it waits. */
  read(into: Buffer): Promise<number>;
}

export interface Sink {
  /** The descriptor behind it, if there is one. */
  readonly fd?: number;
  /** Done with `bytes` when it returns. */
  write(bytes: Uint8Array): void;
  isTerminal(): boolean;
}
