/** OCSP over HTTP. It follows no redirect and uses no proxy from the environment, so it reaches only the given address. */
import { validateHeaderName, validateHeaderValue } from 'node:http';
import { connect as connectTls } from 'node:tls';
import { usageError } from '../base/errors.ts';
import { enforceOcspLimit } from '../base/limits.ts';
import { addressText, serverNameOf, type Address, type Url } from './address.ts';
import { Dialogue } from './dialogue.ts';
import { networkError } from './errors.ts';
import { readBody } from './http-reply.ts';
import { withSocket } from './tcp.ts';

export type Header = readonly [name: string, value: string];

export interface Post {
  readonly url: Url;
  readonly proxy?: Address;
  /** All of these headers are sent, and they replace any default header of the same name. */
  readonly headers: readonly Header[];
  readonly body: Buffer;
  /** The whole exchange may take this long. */
  readonly seconds: number;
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
  return withSocket(route, message.seconds, async (socket, { signal }) => {
    try {
      const stream = url.usesTls
        ? connectTls({ socket, servername: serverNameOf(url.host), rejectUnauthorized: false, ca: [] })
        : socket;
      // The reader learns of errors. Without a listener, one that came after the reply would end the process.
      stream.on('error', () => undefined).write(requestBytes(message));
      const body = await readBody(new Dialogue(stream, enforceOcspLimit));
      // A reply without a length may end when the socket closes, which a time-out causes too.
      signal.throwIfAborted();
      return body;
    } catch (error) {
      throw networkError(`get an answer from ${addressText(url)}`, signal.aborted ? signal.reason : error);
    }
  });
}

function requestBytes({ url, proxy, headers, body }: Post): Buffer {
  const authority = addressText(url).replace(url.usesTls ? /:443$/ : /:80$/, '');
  const target = proxy && !url.usesTls ? `http://${authority}${url.path}` : url.path;
  const given = new Set(headers.map(([name]) => name.toLowerCase()));
  const defaults = {
    Host: authority,
    Connection: 'close',
    'Content-Type': 'application/ocsp-request',
    'Content-Length': `${body.length}`,
  };
  const all = [...Object.entries(defaults).filter(([name]) => !given.has(name.toLowerCase())), ...headers];
  const head = `POST ${target} HTTP/1.1\r\n${all.map(([name, value]) => `${name}: ${value}\r\n`).join('')}\r\n`;
  return Buffer.concat([Buffer.from(head, 'latin1'), body]);
}
