import { truncated } from '../base/errors.ts';

/** A ByteReader reads a binary record from front to back, and throws rather than read past its end. */
export class ByteReader {
  #rest: Buffer;
  readonly #what: string;

  /** `what` names the record in messages. */
  constructor(bytes: Buffer, what: string) {
    this.#rest = bytes;
    this.#what = what;
  }

  /** The rest holds the bytes that have not been read. */
  get rest(): Buffer {
    return this.#rest;
  }

  take(length: number): Buffer {
    if (length > this.#rest.length) throw truncated(`its ${this.#what} ends early`);
    const taken = this.#rest.subarray(0, length);
    this.#rest = this.#rest.subarray(length);
    return taken;
  }

  uint32LE(): number {
    return this.take(4).readUInt32LE();
  }

  uint32BE(): number {
    return this.uintBE(4);
  }

  uintBE(size: number): number {
    return this.take(size).readUIntBE(0, size);
  }

  /** Reads bytes that follow their big-endian length of `size` bytes. SSH calls them a string, and TLS a vector. */
  string(size = 4): Buffer {
    return this.take(this.uintBE(size));
  }
}
