/** Unix sockets that carry no data. The lock of a CA uses one to show that its holder is still running. */
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { systemCode } from '../base/errors.ts';

/** Listens at a path, without keeping the process alive, and returns a function that stops listening. */
export async function listenLocally(path: string): Promise<() => void> {
  const server = createServer((socket) => socket.destroy()).unref();
  await once(server.listen({ path, exclusive: true, writableAll: true }), 'listening');
  server.on('error', () => undefined);
  return () => void server.close();
}

/**
 * Reports whether the socket at a path refuses connections. A busy or stopped listener does not: connections to it are
 * queued, or fail with EAGAIN.
 */
export async function refusesConnections(path: string): Promise<boolean> {
  const socket = connect({ path });
  try {
    await once(socket, 'connect');
    return false;
  } catch (error) {
    return systemCode(error) === 'ECONNREFUSED';
  } finally {
    socket.destroy();
  }
}
