/** One HTTP POST. It follows no redirect and uses no proxy from the environment, so it reaches only the given address. */
import { once } from 'node:events';
import { request, validateHeaderName, validateHeaderValue, type ClientRequest, type IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { collectChunks } from '../base/collect.ts';
import { quoted, shown } from '../base/display.ts';
import { usageError } from '../base/errors.ts';
import { addressText, serverNameOf, type Address, type Url } from './address.ts';
import { closedByServer, networkError, NetworkError } from './errors.ts';
import { openSocket, withDeadline } from './tcp.ts';

export type Header = readonly [name: string, value: string];

export interface Post {
  readonly url: Url;
  readonly proxy?: Address;
  /** A header replaces any earlier one of the same name, including those that are sent by default. */
  readonly headers: readonly Header[];
  readonly body: Buffer;
  /** The whole exchange may take this long. */
  readonly seconds: number;
  /** This function throws if the reply has grown too large. */
  readonly enforceSize: (bytes: number) => void;
}

/** Parses a header of the form KEY=VALUE. The value is never shown, since it may be a credential. */
export function parseHeader(text: string): Header {
  const [, name = '', value = ''] = /^([^=]*)=([^]*)$/.exec(text) ?? [];
  try {
    validateHeaderName(name);
    validateHeaderValue(name, value);
  } catch {
    throw usageError('a header must have the form KEY=VALUE, on one line', 'write -header Host=ocsp.example.org');
  }
  return [name, value];
}

/**
 * Sends a request, and returns the body of the reply. As in OpenSSL, the certificate of an https server is not checked,
 * so the caller must authenticate the body itself.
 */
export function post(message: Post): Promise<Buffer> {
  const { url, proxy } = message;
  // A proxy forwards a plain request itself, and needs a tunnel only for TLS.
  const route = url.usesTls ? { server: url, proxy } : { server: proxy ?? url };
  return withDeadline(message.seconds, async ({ signal }) => {
    const socket = await openSocket(route, signal);
    try {
      const body = await readBody(await send(message, socket), message.enforceSize);
      // A reply without a length ends when the socket closes, which a time-out causes too.
      signal.throwIfAborted();
      return body;
    } catch (error) {
      throw networkError(`get an answer from ${addressText(url)}`, signal.aborted ? signal.reason : error);
    } finally {
      socket.destroy();
    }
  });
}

async function send({ url, proxy, headers, body }: Post, socket: Socket): Promise<IncomingMessage> {
  const stream = url.usesTls
    ? connectTls({ socket, servername: serverNameOf(url.host), rejectUnauthorized: false, ca: [] })
    : socket;
  const authority = addressText(url).replace(url.usesTls ? /:443$/ : /:80$/, '');
  const outgoing = request({
    method: 'POST',
    path: proxy && !url.usesTls ? `http://${authority}${url.path}` : url.path,
    headers: { Host: authority, Connection: 'close', 'Content-Length': body.length },
    createConnection: () => stream,
    // Some responders end their lines with a bare LF. The strict parser guards shared connections, and this is none.
    insecureHTTPParser: true,
  });
  for (const [name, value] of headers) outgoing.setHeader(name, value);
  // An error that comes after the headers also ends the body, and is reported from there.
  outgoing.on('error', () => undefined).end(body);
  const [reply] = (await Promise.race([once(outgoing, 'response'), closedEarly(outgoing)])) as [IncomingMessage];
  return reply;
}

/** Rejects once a request has closed. That happens without a response or an error if the server switches protocols. */
async function closedEarly(outgoing: ClientRequest): Promise<never> {
  await once(outgoing, 'close');
  throw closedByServer();
}

async function readBody(reply: IncomingMessage, enforceSize: Post['enforceSize']): Promise<Buffer> {
  const { statusCode = 0, statusMessage = '', headers } = reply;
  if (statusCode !== 200) {
    const hint = headers.location && `tsl follows no redirect; this one leads to ${quoted(headers.location)}`;
    throw new NetworkError(`the server answered with HTTP status ${statusCode} ${shown(statusMessage)}`, hint);
  }
  enforceSize(Number(headers['content-length'] ?? 0));
  return collectChunks(reply, enforceSize);
}
