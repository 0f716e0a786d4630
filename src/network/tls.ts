/** A TLS client on node:tls. It reports what the server sent, and leaves all decisions about trust to its caller. */
import type { Socket } from 'node:net';
import { Duplex } from 'node:stream';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { connect, type CipherNameAndProtocol, type EphemeralKeyInfo, type TLSSocket } from 'node:tls';
import { NetworkError } from './errors.ts';
import { isAlert, tlsError, type Circumstances } from './tls-failures.ts';
import type { PreparedSettings } from './tls-settings.ts';

/** After closing its own side, the client waits this long for the server to do the same, as OpenSSL does. */
const LINGER_MILLISECONDS = 500;

/** A Handshake holds what is known once a handshake has finished or failed. */
export interface Handshake {
  /** The certificates are in DER, in the order in which the server sent them. */
  readonly certificates: readonly Buffer[];
  /** The cipher is absent if the handshake failed before one was chosen. `since` is the first version that had it. */
  readonly cipher?: { readonly name: string; readonly since: string; readonly protocol: string };
  /** The server's key for the key exchange is absent if Node cannot describe it. */
  readonly temporaryKey?: { readonly type: string; readonly name?: string; readonly size: number };
  readonly applicationProtocol?: string;
  readonly stapledResponse?: Buffer;
  /** The traffic counts the bytes on the socket so far. */
  readonly traffic?: { readonly read: number; readonly written: number };
  /** Unless the failure is absent, the server has not proved that it holds the certificate's key. */
  readonly failure?: NetworkError;
}

/** An Ending says how the server ended the connection: with TLS's close_notify, or by merely closing the socket. */
export type Ending = 'closed' | 'cut';

/**
 * Returns a stream that passes bytes to and from a socket, but not the socket's end. Node would report that end just
 * like a close_notify, and so hide that the data may have been cut short.
 */
function withoutEnd(socket: Socket): Duplex {
  const stream = new Duplex({
    read: () => socket.resume(),
    write: (bytes: Buffer, _, done) =>
      socket.write(bytes, () => {
        done();
      }),
    final: (done) =>
      socket.end(() => {
        done();
      }),
  });
  socket.on('data', (bytes: Buffer) => stream.push(bytes) || socket.pause());
  return stream;
}

/** Reads the state of a handshake. It works only once, since some versions of Node consume the chain as they return it. */
function stateOf(tls: TLSSocket, socket: Socket): Handshake {
  const certificates: Buffer[] = [];
  // Despite its name, issuerCertificate is simply the next certificate that the server sent.
  for (let next = tls.getPeerX509Certificate(); next; next = next.issuerCertificate) certificates.push(next.raw);
  // Node's declarations omit that both can be missing.
  const cipher = tls.getCipher() as CipherNameAndProtocol | null | undefined;
  const { type, name, size } = (tls.getEphemeralKeyInfo() ?? {}) as Partial<EphemeralKeyInfo>;
  return {
    certificates,
    cipher: cipher ? { name: cipher.name, since: cipher.version, protocol: tls.getProtocol() ?? 'unknown' } : undefined,
    temporaryKey: type && size ? { type, name, size } : undefined,
    applicationProtocol: typeof tls.alpnProtocol === 'string' ? tls.alpnProtocol : undefined,
    traffic: { read: socket.bytesRead, written: socket.bytesWritten },
  };
}

export class TlsClient {
  /** This promise resolves when the handshake has finished or failed. */
  readonly handshake: Promise<Handshake>;
  /** This promise resolves when the server sends its first session ticket, which may be never. */
  readonly ticket: Promise<unknown>;

  readonly #socket: Socket;
  readonly #tls: TLSSocket;
  readonly #circumstances: Circumstances;
  /** This promise resolves with the first error, or with nothing if the socket just ends. */
  readonly #interruption: Promise<Error | undefined>;

  /** Starts a handshake on a socket, which the caller must destroy in the end. */
  constructor(socket: Socket, { options, hasClientCertificate }: PreparedSettings) {
    const tls = connect({ ...options, socket: withoutEnd(socket) });
    this.#socket = socket;
    this.#tls = tls;
    this.#circumstances = { firstBytes: Buffer.alloc(0), hasServerCertificate: false, hasClientCertificate };
    socket.once('data', (bytes: Buffer) => (this.#circumstances.firstBytes = bytes));
    this.ticket = new Promise((resolve) => tls.once('session', resolve));
    this.#interruption = new Promise((resolve) => {
      tls.on('error', resolve);
      // One more turn of the event loop lets TLS finish with the last bytes, which may hold an alert.
      const settle = (): unknown => setImmediate(resolve, socket.errored ?? undefined);
      socket.once('end', settle).once('close', settle);
      if (socket.destroyed) settle();
    });
    this.handshake = this.#watchHandshake();
  }

  async #watchHandshake(): Promise<Handshake> {
    const tls = this.#tls;
    let stapledResponse: Buffer | undefined;
    tls.once('OCSPResponse', (response: Buffer | null) => (stapledResponse = response ?? undefined));
    const [state, error] = await new Promise<[Handshake, Error | undefined]>((resolve) => {
      let state: Handshake | undefined;
      // The state is read within the event, because Node discards that of a failed handshake right afterwards.
      const finish = (error?: Error): void => {
        resolve([(state ??= stateOf(tls, this.#socket)), error]);
      };
      tls.once('secureConnect', finish).once('error', finish);
      void this.#interruption.then((error) => {
        finish(error ?? new NetworkError('the server closed the connection'));
      });
    });
    this.#circumstances.hasServerCertificate = state.certificates.length > 0;
    return {
      ...state,
      stapledResponse,
      failure: error && tlsError('SSL handshake failure', error, this.#circumstances),
    };
  }

  /** Sends bytes, and waits while the server is slow to take them. A failure is reported by `receive`. */
  async send(bytes: Buffer): Promise<void> {
    if (!this.#tls.write(bytes)) await new Promise((resolve) => this.#tls.once('drain', resolve));
  }

  /** Passes what the server sends to `use`, until the server ends the connection. */
  receive(use: (bytes: Buffer) => void): Promise<Ending> {
    const closed = new Promise<Ending>((resolve, reject: (error: Error) => void) => {
      this.#tls.once('end', () => {
        resolve('closed');
      });
      this.#tls.on('data', (bytes: Buffer) => {
        try {
          use(bytes);
        } catch (error) {
          reject(error as Error);
        }
      });
    });
    const interrupted = this.#interruption.then(async (error): Promise<Ending> => {
      // What arrived before the interruption is delivered within one turn of the event loop.
      await nextTurn();
      if (error) throw this.#explain(error);
      return 'cut';
    });
    return Promise.race([closed, interrupted]);
  }

  /**
   * Sends close_notify, and discards whatever still arrives. It throws if that is an alert, since in TLS 1.3 a server
   * rejects the client's certificate only after the client has finished its handshake.
   */
  async close(): Promise<void> {
    const closed = new Promise((resolve) => this.#tls.once('end', resolve));
    const flushed = new Promise((resolve) => this.#tls.once('finish', resolve));
    this.#tls.removeAllListeners('data').end().resume();
    const lingered = flushed.then(() => sleep(LINGER_MILLISECONDS, undefined, { ref: false }));
    const result = await Promise.race([closed, lingered, this.#interruption]);
    if (result instanceof Error && isAlert(result)) throw this.#explain(result);
  }

  #explain(error: Error): NetworkError {
    return tlsError('the connection failed', error, this.#circumstances);
  }
}
