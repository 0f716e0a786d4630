/** A TLS connection from start to end: TCP, any proxy, any STARTTLS and the handshake, under one deadline. */
import { startTls, type Greeting, type Starttls } from './starttls.ts';
import { openSocket, withDeadline, type Route } from './tcp.ts';
import type { PreparedSettings } from './tls-settings.ts';
import { TlsClient, type Handshake } from './tls.ts';

export interface TlsRequest {
  readonly route: Route;
  readonly settings: PreparedSettings;
  readonly starttls?: Starttls;
  /** Everything up to the end of the handshake may take this long. After that, there is no time limit. */
  readonly seconds: number;
  /** This function is called once there is a socket to the server. */
  readonly onConnected: () => void;
}

export interface TlsConnection {
  readonly client: TlsClient;
  /** The handshake may have failed, and then still tells which certificates the server sent. */
  readonly handshake: Handshake;
  readonly greeting: Greeting;
}

/** Connects, passes the connection to `use`, and closes the socket afterwards. */
export function withTlsConnection<T>(request: TlsRequest, use: (connection: TlsConnection) => Promise<T>): Promise<T> {
  const { route, settings, starttls } = request;
  return withDeadline(request.seconds, async ({ signal, lift }) => {
    const socket = await openSocket(route, signal);
    try {
      request.onConnected();
      const greeting = starttls ? await startTls(socket, starttls) : undefined;
      const client = new TlsClient(socket, settings);
      const handshake = await client.handshake;
      lift();
      return await use({ client, handshake, greeting });
    } finally {
      socket.destroy();
    }
  });
}
