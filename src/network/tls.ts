/** A TLS client on node:tls. It reports what the server sent, and leaves all decisions about trust to its caller. */
import type { Socket } from 'node:net';
import { Duplex } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  connect,
  type CipherNameAndProtocol,
  type ConnectionOptions,
  type EphemeralKeyInfo,
  type TLSSocket,
} from 'node:tls';
import { nextTurn, pollEvents } from '../base/event-loop.ts';
import { LIMITS, overLimit } from '../base/limits.ts';
import { closedByServer, NetworkError } from './errors.ts';
import { isAlert, tlsError, type Circumstances } from './tls-failures.ts';
import { readServerMessages, type ServerMessages } from './tls-messages.ts';

/** After closing its own side, the client waits this long for the server to do the same, as OpenSSL does. */
const LINGER_MILLISECONDS = 500;

/** A Handshake holds what is known once a handshake has finished or failed. */
export interface Handshake extends ServerMessages {
  /** The certificates are in DER, in the order in which the server sent them. */
  readonly certificates: readonly Buffer[];
  /** The cipher is absent if the handshake failed before one was chosen. `since` is the first version that had it. */
  readonly cipher?: { readonly name: string; readonly since: string; readonly protocol: string };
  /** The server's key for the key exchange is absent if Node cannot describe it. */
  readonly temporaryKey?: { readonly type: string; readonly name?: string; readonly size: number };
  readonly applicationProtocol?: string;
  readonly stapledResponse?: Buffer;
  /** The traffic counts the bytes on the socket so far. */
  readonly traffic: { readonly read: number; readonly written: number };
  /** If set, the client accepted all of the server's first messages and answered them, though it may be rejected. */
  readonly hasAnswered: boolean;
  /** Unless the failure is absent, the server has not proved that it holds the certificate's key. */
  readonly failure?: NetworkError;
}

/** An Ending says how the server ended the connection: with TLS's close_notify, or by merely closing the socket. */
export type Ending = 'closed' | 'cut';

/**
 * Returns the stream between TLS and the socket. It does not pass on the socket's end, because Node would report that
 * just like a close_notify, and so hide that the data may have been cut short.
 */
function transportOver(socket: Socket): Duplex {
  // A write to a socket that the server has reset destroys it, together with any alert that explains the reset. So
  // whatever has arrived is read before each write.
  const transport = new Duplex({
    read: () => socket.resume(),
    write: (bytes: Buffer, _, done) =>
      void pollEvents().then(() =>
        socket.write(bytes, () => {
          done();
        }),
      ),
    final: (done) =>
      socket.end(() => {
        done();
      }),
  });
  socket.on('data', (bytes: Buffer) => transport.push(bytes) || socket.pause());
  return transport;
}

/** Records a handshake from the server's side. The function that it returns stops that, and reads the messages. */
function recordMessages(tls: TLSSocket, socket: Socket): () => ServerMessages {
  const chunks: Buffer[] = [];
  const start = socket.bytesRead;
  let secret: Buffer | undefined;
  const keepBytes = (bytes: Buffer): void => {
    if (socket.bytesRead - start <= LIMITS.handshakeBytes) chunks.push(bytes);
    else socket.destroy(overLimit(LIMITS.handshakeBytes, "bytes in a server's handshake"));
  };
  const keepSecret = (line: Buffer): void => {
    const [, hex] = /^SERVER_HANDSHAKE_TRAFFIC_SECRET \w+ (\w+)/.exec(line.toString()) ?? [];
    if (hex) secret = Buffer.from(hex, 'hex');
  };
  // TLS may finish the handshake as soon as it gets the bytes, so they are recorded first.
  socket.prependListener('data', keepBytes);
  tls.on('keylog', keepSecret);
  return () => {
    socket.off('data', keepBytes);
    tls.off('keylog', keepSecret);
    return readServerMessages(Buffer.concat(chunks), tls.getProtocol(), cipherOf(tls)?.standardName ?? '', secret);
  };
}

/** Node's declarations omit that the cipher can be missing. */
const cipherOf = (tls: TLSSocket): CipherNameAndProtocol | null | undefined => tls.getCipher();

/** Reads the state of a handshake. It works only once, since some versions of Node consume the chain as they return it. */
function stateOf(tls: TLSSocket, socket: Socket): Handshake {
  const certificates: Buffer[] = [];
  // Despite its name, issuerCertificate is simply the next certificate that the server sent.
  for (let next = tls.getPeerX509Certificate(); next; next = next.issuerCertificate) certificates.push(next.raw);
  const cipher = cipherOf(tls);
  const { type, name, size } = (tls.getEphemeralKeyInfo() ?? {}) as Partial<EphemeralKeyInfo>;
  return {
    certificates,
    cipher: cipher ? { name: cipher.name, since: cipher.version, protocol: tls.getProtocol() ?? 'unknown' } : undefined,
    temporaryKey: type && size ? { type, name, size } : undefined,
    applicationProtocol: typeof tls.alpnProtocol === 'string' ? tls.alpnProtocol : undefined,
    hasAnswered: Boolean(tls.getFinished()),
    traffic: { read: socket.bytesRead, written: socket.bytesWritten },
  };
}

/**
 * A TlsClient runs one handshake, and then waits for `proceed`. Until then it holds back its last messages, which in
 * TLS 1.3 include the client's certificate.
 */
export class TlsClient {
  /** This promise resolves when the handshake has finished or failed. */
  readonly handshake: Promise<Handshake>;
  /** This promise resolves when the server sends its first session ticket, which may be never. */
  readonly ticket: Promise<unknown>;

  readonly #socket: Socket;
  readonly #transport: Duplex;
  readonly #tls: TLSSocket;
  readonly #circumstances: Circumstances;
  /** This promise resolves with the first error, or with 'cut' if the socket just ends. */
  readonly #interruption: Promise<Error | 'cut'>;

  /** Starts a handshake on a socket, which the caller must destroy in the end. */
  constructor(socket: Socket, options: ConnectionOptions) {
    this.#socket = socket;
    this.#transport = transportOver(socket);
    this.#tls = connect({ ...options, socket: this.#transport });
    this.#circumstances = {
      firstBytes: Buffer.alloc(0),
      hasServerCertificate: false,
      hasClientCertificate: !!options.cert,
    };
    socket.once('data', (bytes: Buffer) => (this.#circumstances.firstBytes = bytes));
    this.ticket = new Promise((resolve) => this.#tls.once('session', resolve));
    this.#interruption = new Promise((resolve) => {
      this.#tls.on('error', resolve);
      // One more turn of the event loop lets TLS finish with the last bytes, which may hold an alert.
      const settle = (): unknown => setImmediate(resolve, socket.errored ?? 'cut');
      socket.once('end', settle).once('close', settle);
      if (socket.destroyed) settle();
    });
    this.handshake = this.#watchHandshake();
  }

  #watchHandshake(): Promise<Handshake> {
    const tls = this.#tls;
    let stapledResponse: Buffer | undefined;
    let state: Handshake | undefined;
    const readMessages = recordMessages(tls, this.#socket);
    // The state must be read within the event, because Node discards that of a failed handshake right afterwards.
    const readState = (): Handshake => {
      state ??= { ...stateOf(tls, this.#socket), ...readMessages(), stapledResponse };
      this.#circumstances.hasServerCertificate = state.certificates.length > 0;
      return state;
    };
    return new Promise((resolve) => {
      const fail = (error: Error | 'cut'): void => {
        const cause = error === 'cut' ? closedByServer() : error;
        resolve({ ...readState(), failure: tlsError('SSL handshake failure', cause, this.#circumstances) });
      };
      tls.once('OCSPResponse', (response: Buffer | null) => (stapledResponse = response ?? undefined));
      tls.once('secureConnect', () => {
        this.#transport.cork();
        this.#requireSameServer(readState().certificates[0]);
        resolve(readState());
      });
      tls.once('error', fail);
      void this.#interruption.then(fail);
    });
  }

  /** A server may start another handshake in TLS 1.2. The verdict on the first holds only for the same certificate. */
  #requireSameServer(certificate: Buffer | undefined): void {
    this.#tls.on('secureConnect', () => {
      if (this.#tls.isSessionReused() || (certificate && this.#tls.getPeerX509Certificate()?.raw.equals(certificate)))
        return;
      this.#tls.removeAllListeners('data').removeAllListeners('end');
      this.#socket.destroy(new NetworkError('the server changed its certificate in a renegotiation'));
    });
  }

  /** Completes the handshake, once the caller has accepted the server. */
  proceed(): void {
    this.#transport.uncork();
  }

  /** Sends bytes, and waits while the server is slow to take them. A failure is reported by `receive` or `close`. */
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
    const interrupted = this.#interruption.then(async (cause) => {
      // What arrived before the interruption is delivered within one turn of the event loop.
      await nextTurn();
      if (cause !== 'cut') throw this.#explain(cause);
      return cause;
    });
    return Promise.race([closed, interrupted]);
  }

  /**
   * Sends close_notify, and discards whatever still arrives. It throws if that is an alert, since in TLS 1.3 a server
   * rejects the client's certificate only after the client has finished its handshake. It also throws if what was sent
   * could not be written.
   */
  async close(): Promise<void> {
    const closed = new Promise((resolve) => this.#tls.once('end', resolve));
    const flushed = new Promise((resolve) => this.#tls.once('finish', resolve));
    this.#tls.removeAllListeners('data').end().resume();
    const lingered = flushed.then(() => sleep(LINGER_MILLISECONDS, undefined, { ref: false }));
    const result = await Promise.race([closed, lingered, this.#interruption]);
    if (result instanceof Error && (isAlert(result) || ('syscall' in result && result.syscall === 'write')))
      throw this.#explain(result);
  }

  #explain(error: Error): NetworkError {
    return tlsError('the connection failed', error, this.#circumstances);
  }
}
