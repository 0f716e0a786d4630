// Servers on loopback, in the test's own process, and a way to run a client without blocking them.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import { splitWords } from '../../src/commands/tools/batch/lines.ts';
import { env, text } from './index.ts';

/** Starts a server that lasts as long as the test, and returns its address. */
export async function listen(t, server) {
  const sockets = new Set();
  server.on('connection', (socket) => sockets.add(socket.on('error', () => {})));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.after(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return `127.0.0.1:${server.address().port}`;
}

export const serveTcp = (t, onSocket) => listen(t, createServer(onSocket));

/** The certificate of the fixtures' server, with its intermediate CA. */
export const serverIdentity = () => ({ key: text('rsa.pem'), cert: text('server.crt') + text('intermediate.crt') });

/** Makes a TLS server which, by default, reads and discards its input. */
export function tlsServer(options = {}, onSocket = (socket) => socket.resume()) {
  const settings = { ...serverIdentity(), ...options };
  // Node sends no close_notify for a socket that is ended within this event, so the handler runs a little later.
  return createTlsServer(settings, (socket) =>
    setImmediate(
      onSocket,
      socket.on('error', () => {}),
    ),
  );
}

export const serveTls = (t, options?, onSocket?) => listen(t, tlsServer(options, onSocket));

/** Returns an address on loopback at which nothing listens any more. */
export async function closedPort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return `127.0.0.1:${port}`;
}

/** Runs a program while this process serves it. If `stdin` is null, the program's input stays open. */
export async function runBeside(program, line, stdin = '') {
  const args = typeof line === 'string' ? splitWords(line) : line;
  const child = spawn(program, args, { env: { ...env, http_proxy: undefined }, timeout: 60_000 });
  const result = { status: undefined, stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'])
    child[name].on('data', (bytes) => (result[name] += bytes.toString('latin1')));
  child.stdin.on('error', () => {});
  if (stdin !== null) child.stdin.end(stdin, 'latin1');
  [result.status] = await once(child, 'close');
  return result;
}
