/** TCP connections, made directly or through an HTTP proxy, under a deadline. */
import { once } from 'node:events';
import { connect, isIP, type Socket } from 'node:net';
import { addressText, type Address } from './address.ts';
import { converse, refusal } from './dialogue.ts';
import { networkError, NetworkError } from './errors.ts';

/** Each address of a host gets this long before the next is tried. Node's default is too short for a distant server. */
const MILLISECONDS_PER_ADDRESS = 5000;
/** Node's timers overflow beyond this many milliseconds, which is about 25 days. */
const LONGEST_TIMER = 2 ** 31 - 1;

export interface Route {
  readonly server: Address;
  /** If there is a proxy, it is asked for a tunnel to the server. */
  readonly proxy?: Proxy;
  /** The family restricts a name to its IPv4 or its IPv6 addresses. */
  readonly family?: 4 | 6;
}

export interface Proxy extends Address {
  /** The credentials are "user:password", for basic authentication (RFC 7617). */
  readonly credentials?: Buffer;
}

interface Deadline {
  /** The signal closes the socket once the time is up. */
  readonly signal: AbortSignal;
  /** Removes the time limit from the rest of the work. */
  readonly lift: () => void;
}

/** Connects to the server, passes the socket to `use`, and closes it afterwards. All of that may take `seconds`. */
export async function withSocket<T>(
  route: Route,
  seconds: number,
  use: (socket: Socket, deadline: Deadline) => Promise<T>,
): Promise<T> {
  const controller = new AbortController();
  const expire = (): void => {
    controller.abort(new NetworkError(`Operation timed out after ${seconds} ${seconds === 1 ? 'second' : 'seconds'}`));
  };
  const timer = setTimeout(expire, Math.min(1000 * seconds, LONGEST_TIMER));
  const lift = (): void => {
    clearTimeout(timer);
  };
  let socket: Socket | undefined;
  try {
    socket = await openSocket(route, controller.signal);
    return await use(socket, { signal: controller.signal, lift });
  } finally {
    socket?.destroy();
    lift();
  }
}

async function openSocket({ server, proxy, family }: Route, signal: AbortSignal): Promise<Socket> {
  const { host, port } = proxy ?? server;
  if (family && isIP(host) && isIP(host) !== family) throw new NetworkError(`${host} is not an IPv${family} address`);
  const socket = connect({
    host,
    port,
    family,
    signal,
    noDelay: true,
    autoSelectFamilyAttemptTimeout: MILLISECONDS_PER_ADDRESS,
  });
  // Whoever waits for the socket learns of its errors. Without a listener, one that came in between would end the process.
  socket.on('error', () => undefined);
  try {
    await once(socket, 'connect');
    if (proxy) await openTunnel(socket, server, proxy);
    return socket;
  } catch (error) {
    socket.destroy();
    throw networkError(`connect to ${addressText(server)}${proxy ? ` through ${addressText(proxy)}` : ''}`, error);
  }
}

/** Asks a proxy for a tunnel (RFC 9110 section 9.3.6). */
function openTunnel(socket: Socket, server: Address, { credentials }: Proxy): Promise<void> {
  return converse(socket, async (dialogue) => {
    dialogue.writeLine(
      `CONNECT ${addressText(server)} HTTP/1.0`,
      `Host: ${addressText(server)}`,
      ...(credentials ? [`Proxy-Authorization: Basic ${credentials.toString('base64')}`] : []),
      '',
    );
    // Interim responses may come first, except 101, which leaves HTTP. Neither they nor a success have a body, whatever
    // their headers say (RFC 9112 section 6.3).
    for (;;) {
      const status = await dialogue.readLine();
      const [, code] = /^HTTP\/1\.\d\s+(?!101)([12]\d\d)(?:\s|$)/.exec(status) ?? [];
      if (!code) throw refusal(status, 'proxy');
      await dialogue.readLines((line) => line === '');
      if (code.startsWith('2')) return;
    }
  });
}
