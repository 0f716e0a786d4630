/**
 * A claim on a folder: an entry in it whose name says who made it, and which can be proved abandoned.
 *
 * On Linux it is a listening Unix socket that carries no data. The kernel closes that however its process ends, and
 * shows so to every container that shares the folder. Where there can be no socket, it is an empty file, and only the
 * process number tells. No name is used twice, so what is proved of a name stays true.
 */
import { hash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, lstatSync, openSync, readFileSync, readlinkSync, renameSync, statSync, unlinkSync } from 'node:fs';
import { connect, createServer, type Server } from 'node:net';
import { hostname, uptime } from 'node:os';
import { join } from 'node:path';
import { systemCode } from '../base/errors.ts';
import { withFile } from './chunks.ts';
import { bestEffort } from './files.ts';

export const CLAIM_NAME = /^\.tsl-lock(?:\.[0-9a-f]+){7}$/;

const IS_LINUX = process.platform === 'linux';
const tagOf = (...facts: readonly unknown[]): string => hash('sha256', JSON.stringify(facts)).slice(0, 8);

/** Each is equal for two processes that share it. */
interface ProcessIdentity {
  readonly machine: string;
  readonly boot: string;
  /** Within which a process number has a meaning. */
  readonly processes: string;
  /** Within which a socket can be reached: another mount of the same network folder has sockets of its own. */
  readonly sockets: string;
}

function identityIn(folder: string): ProcessIdentity {
  // What Linux does not tell is equal to nobody's.
  const fact = (read: () => string): string => (IS_LINUX ? (bestEffort(read) ?? randomBytes(8).toString('hex')) : '');
  const machine = tagOf(
    hostname(),
    bestEffort(() => readFileSync('/etc/machine-id', 'latin1')),
  );
  const boot = fact(() => readFileSync('/proc/sys/kernel/random/boot_id', 'latin1'));
  const namespace = fact(() => readlinkSync('/proc/self/ns/pid'));
  return {
    machine,
    boot: tagOf(boot),
    processes: tagOf(machine, boot, namespace),
    sockets: tagOf(boot, statSync(folder).dev),
  };
}

/** What the names of one process's claims start with. Tickets sort by `since`, the time at which it began to wait. */
export function newTicket(since: number): string {
  return `.tsl-lock.${since.toString(16).padStart(12, '0')}.${randomBytes(8).toString('hex')}`;
}

function parseClaim(name: string): ProcessIdentity & { readonly since: number; readonly pid: number } {
  const [since = '', , pid, machine = '', boot = '', processes = '', sockets = ''] = name.split('.').slice(2);
  return { since: parseInt(since, 16), pid: Number(pid), machine, boot, processes, sockets };
}

export const processOf = (name: string): number => parseClaim(name).pid;

/** Returns the step that withdraws it. */
export async function makeClaim(folder: string, ticket: string): Promise<() => void> {
  const { machine, boot, processes, sockets } = identityIn(folder);
  const path = join(folder, [ticket, process.pid, machine, boot, processes, sockets].join('.'));
  const server = IS_LINUX ? await listenAt(folder, path) : undefined;
  if (!server) closeSync(openSync(path, 'w'));
  return () => {
    remove(path);
    server?.close();
  };
}

/** One that cannot be removed does no harm, since it can be proved abandoned again. */
export function remove(path: string): void {
  bestEffort(() => {
    unlinkSync(path);
  });
}

/** The path of a socket may have only 107 bytes, of which a claim's name takes up to 83. */
const through = (fd: number, name: string): string => join(`/proc/self/fd/${fd}`, name);

/** A socket refuses connections until it listens, so it gets its name only then. */
async function listenAt(folder: string, path: string): Promise<Server | undefined> {
  const temporary = `.tsl-${randomBytes(8).toString('hex')}`;
  const server = createServer((socket) => socket.destroy()).unref();
  try {
    await withFile(folder, 'r', 0, (fd) =>
      once(server.listen({ path: through(fd, temporary), exclusive: true, writableAll: true }), 'listening'),
    );
    renameSync(join(folder, temporary), path);
    return server.on('error', () => undefined);
  } catch {
    server.close();
    remove(join(folder, temporary));
    return undefined;
  }
}

/** True only where its process is known to have ended. */
export async function isAbandoned(folder: string, name: string): Promise<boolean> {
  const [claim, here] = [parseClaim(name), identityIn(folder)];
  const isSocket = lstatSync(join(folder, name), { throwIfNoEntry: false })?.isSocket();
  if (isSocket && claim.sockets === here.sockets) return isRefused(folder, name);
  if (claim.processes === here.processes) return hasEnded(claim.pid);
  return claim.machine === here.machine && claim.boot !== here.boot && claim.since < Date.now() - 1000 * uptime();
}

/** A listener that is busy or stopped still has its connections queued, or turned away with EAGAIN. */
function isRefused(folder: string, name: string): Promise<boolean> {
  return withFile(folder, 'r', 0, async (fd) => {
    const socket = connect({ path: through(fd, name) });
    try {
      await once(socket, 'connect');
      return false;
    } catch (error) {
      return systemCode(error) === 'ECONNREFUSED';
    } finally {
      socket.destroy();
    }
  });
}

function hasEnded(pid: number): boolean {
  try {
    return !process.kill(pid, 0);
  } catch (error) {
    return systemCode(error) === 'ESRCH';
  }
}
