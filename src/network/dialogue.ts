/** An exchange of requests and replies: with a proxy, with a server that has STARTTLS, or with an HTTP server. */
import type { Socket } from 'node:net';
import { toByteString, type ByteString } from '../base/byte-string.ts';
import { quotedBytes } from '../base/display.ts';
import { enforceLimit, LIMITS } from '../base/limits.ts';
import { closedByServer, NetworkError } from './errors.ts';

/** A Dialogue reads from a socket by lines or by counts of bytes, up to a limit. */
export class Dialogue {
  readonly #socket: Socket;
  readonly #chunks: AsyncIterator<Buffer, unknown>;
  readonly #enforceSize: (bytes: number) => void;
  #unread: Buffer = Buffer.alloc(0);
  #received = 0;

  /** `enforceSize` is given the number of bytes received so far. */
  constructor(socket: Socket, enforceSize: (bytes: number) => void) {
    this.#socket = socket;
    this.#enforceSize = enforceSize;
    this.#chunks = socket.iterator({ destroyOnReturn: false });
  }

  write(bytes: Buffer): void {
    this.#socket.write(bytes);
  }

  writeLine(...lines: readonly string[]): void {
    this.write(Buffer.from(lines.map((line) => `${line}\r\n`).join('')));
  }

  /** Returns the bytes that have not been read, as soon as they are enough or the server has closed the connection. */
  async peek(isEnough: (unread: Buffer) => boolean): Promise<Buffer> {
    while (!isEnough(this.#unread)) {
      const next = await this.#chunks.next();
      if (next.done) break;
      this.#enforceSize((this.#received += next.value.length));
      this.#unread = Buffer.concat([this.#unread, next.value]);
    }
    return this.#unread;
  }

  async read(count: number): Promise<Buffer> {
    if ((await this.peek(({ length }) => length >= count)).length < count) throw closedByServer();
    const bytes = this.#unread.subarray(0, count);
    this.#unread = this.#unread.subarray(count);
    return bytes;
  }

  /** Reads one line, and returns it without its line ending. */
  async readLine(): Promise<ByteString> {
    const end = (await this.peek((unread) => unread.includes('\n'))).indexOf('\n');
    if (end < 0) throw closedByServer();
    return toByteString(await this.read(end + 1)).replace(/\r?\n$/, '');
  }

  /** Reads lines up to one that `isLast` accepts. It returns that line, and all the lines. */
  async readLines(isLast: (line: ByteString) => boolean): Promise<{ last: ByteString; all: ByteString[] }> {
    const all: ByteString[] = [];
    for (;;) {
      const last = await this.readLine();
      all.push(last);
      if (isLast(last)) return { last, all };
    }
  }

  /** Stops reading, and gives any bytes that were not read back to the socket. */
  async finish(): Promise<void> {
    await this.#chunks.return?.();
    if (this.#unread.length > 0) this.#socket.unshift(this.#unread);
  }
}

/** Runs a dialogue that precedes TLS, and leaves the socket ready for its next user. */
export async function converse<T>(socket: Socket, work: (dialogue: Dialogue) => Promise<T>): Promise<T> {
  const dialogue = new Dialogue(socket, (bytes) => {
    enforceLimit(bytes, LIMITS.greetingBytes, 'bytes from a server before TLS starts');
  });
  const result = await work(dialogue);
  await dialogue.finish();
  return result;
}

/** Returns the error for a line that is not the expected answer. */
export function refusal(line: ByteString, speaker: 'server' | 'proxy' = 'server'): NetworkError {
  return new NetworkError(`the ${speaker} answered ${quotedBytes(line)}`);
}
