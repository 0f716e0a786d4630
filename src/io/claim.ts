/**
 * A claim on a folder is an entry whose name identifies the process that made it, and which can be proved abandoned.
 *
 * On Linux a claim is a listening Unix socket that carries no data. The kernel closes the socket however its process
 * ends, and every container that shares the folder can see that. If no socket can be made, the claim is an empty file,
 * and only the process ID shows whether its owner still runs. No name is used twice, so a claim that has been proved
 * abandoned stays abandoned.
 */
import { hash, randomBytes } from 'node:crypto';
import { closeSync, lstatSync, openSync, readFileSync, readlinkSync, renameSync, statSync, unlinkSync } from 'node:fs';
import { hostname, uptime } from 'node:os';
import { join } from 'node:path';
import { bestEffort } from '../base/best-effort.ts';
import { systemCode } from '../base/errors.ts';
import { listenLocally, refusesConnections } from '../network/local.ts';
import { withFile } from './chunks.ts';

export const CLAIM_NAME = /^\.tsl-lock(?:\.[0-9a-f]+){7}$/;

const IS_LINUX = process.platform === 'linux';
const shortHash = (...facts: readonly unknown[]): string => hash('sha256', JSON.stringify(facts)).slice(0, 8);

/**
 * A ProcessIdentity holds short hashes of where a process runs. Processes that share a scope have the same hash for it.
 */
interface ProcessIdentity {
  readonly machine: string;
  readonly boot: string;
  /** A process ID is meaningful only within one machine, boot and PID namespace. */
  readonly processes: string;
  /** A socket is reachable only within one boot and device: another mount of a network folder has its own sockets. */
  readonly sockets: string;
}

function identityIn(folder: string): ProcessIdentity {
  // A value that Linux does not reveal is replaced by a random one, which matches no other process.
  const onLinux = (read: () => string): string =>
    IS_LINUX ? (bestEffort(read) ?? randomBytes(8).toString('hex')) : '';
  const machine = shortHash(
    hostname(),
    bestEffort(() => readFileSync('/etc/machine-id', 'latin1')),
  );
  const boot = onLinux(() => readFileSync('/proc/sys/kernel/random/boot_id', 'latin1'));
  const namespace = onLinux(() => readlinkSync('/proc/self/ns/pid'));
  return {
    machine,
    boot: shortHash(boot),
    processes: shortHash(machine, boot, namespace),
    sockets: shortHash(boot, statSync(folder).dev),
  };
}

/**
 * Returns a new ticket, the prefix of the names of one process's claims. Tickets sort by `since`, the time at which the
 * process began to wait.
 */
export function newTicket(since: number): string {
  return `.tsl-lock.${since.toString(16).padStart(12, '0')}.${randomBytes(8).toString('hex')}`;
}

function parseClaim(name: string): ProcessIdentity & { readonly since: number; readonly pid: number } {
  const [since = '', , pid, machine = '', boot = '', processes = '', sockets = ''] = name.split('.').slice(2);
  return { since: parseInt(since, 16), pid: Number(pid), machine, boot, processes, sockets };
}

/** Returns the ID of the process that made a claim. */
export const claimPid = (name: string): number => parseClaim(name).pid;

/** Puts a claim in the folder, and returns a function that withdraws it. */
export async function makeClaim(folder: string, ticket: string): Promise<() => void> {
  const { machine, boot, processes, sockets } = identityIn(folder);
  const path = join(folder, [ticket, process.pid, machine, boot, processes, sockets].join('.'));
  const stopListening = IS_LINUX ? await listenAt(folder, path) : undefined;
  if (!stopListening) closeSync(openSync(path, 'w'));
  return () => {
    removeClaim(path);
    stopListening?.();
  };
}

/** Removes a claim if possible. A claim that remains does no harm, since it can be proved abandoned again. */
export function removeClaim(path: string): void {
  bestEffort(() => {
    unlinkSync(path);
  });
}

/**
 * Returns a short path through the folder's descriptor. A socket's path is limited to 107 bytes, and a claim's name
 * takes up to 83.
 */
const pathViaDescriptor = (fd: number, name: string): string => join(`/proc/self/fd/${fd}`, name);

/**
 * Creates a listening socket at `path`, and returns a function that closes it, or undefined on failure. A socket refuses
 * connections until it listens, so it starts under a temporary name.
 */
async function listenAt(folder: string, path: string): Promise<(() => void) | undefined> {
  const temporary = `.tsl-${randomBytes(8).toString('hex')}`;
  let stopListening: (() => void) | undefined;
  try {
    stopListening = await withFile(folder, 'r', 0, (fd) => listenLocally(pathViaDescriptor(fd, temporary)));
    renameSync(join(folder, temporary), path);
    return stopListening;
  } catch {
    stopListening?.();
    removeClaim(join(folder, temporary));
    return undefined;
  }
}

/** Reports whether the process that made a claim is known to have ended. */
export async function isAbandoned(folder: string, name: string): Promise<boolean> {
  const claim = parseClaim(name);
  const here = identityIn(folder);
  const isSocket = lstatSync(join(folder, name), { throwIfNoEntry: false })?.isSocket();
  if (isSocket && claim.sockets === here.sockets)
    return withFile(folder, 'r', 0, (fd) => refusesConnections(pathViaDescriptor(fd, name)));
  if (claim.processes === here.processes) return hasEnded(claim.pid);
  return claim.machine === here.machine && claim.boot !== here.boot && claim.since < Date.now() - 1000 * uptime();
}

function hasEnded(pid: number): boolean {
  try {
    return !process.kill(pid, 0);
  } catch (error) {
    return systemCode(error) === 'ESRCH';
  }
}
