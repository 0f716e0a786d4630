/**
 * Mutual exclusion between processes, for which Node has no flock.
 *
 * A process puts its claim in the folders, and then lists them. It holds the lock if it finds no other live claim: of
 * two that claim at once, at least one sees the other. The younger then withdraws, so that the older gets through.
 * Nothing is ever taken over. An abandoned claim just does not count, however many processes find that out at once.
 */
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { quoted } from '../base/display.ts';
import { TslError } from '../base/errors.ts';
import { LIMITS } from '../base/limits.ts';
import { CLAIM_NAME, isAbandoned, makeClaim, newTicket, processOf, remove } from './claim.ts';
import { ioError } from './descriptors.ts';
import { guardAgainstSignals } from './signals.ts';

const POLL_MILLISECONDS = 20;

interface Contender {
  readonly folder: string;
  readonly name: string;
}

/** Runs `work` while no other process holds any of the folders. It gives up on a claim that stands for `seconds`. */
export function withLock<T>(
  folders: readonly string[],
  work: () => Promise<T>,
  seconds: number = LIMITS.lockSeconds,
): Promise<T> {
  const lock = new Lock([...new Set(folders)], seconds);
  return guardAgainstSignals(async () => {
    try {
      await lock.acquire();
      return await work();
    } finally {
      lock.withdraw();
    }
  }, lock.withdraw);
}

class Lock {
  readonly #folders: readonly string[];
  readonly #seconds: number;
  readonly #since = Date.now();
  readonly #firstSeen = new Map<string, number>();
  readonly #withdrawals: (() => void)[] = [];
  #ticket = newTicket(this.#since);

  constructor(folders: readonly string[], seconds: number) {
    this.#folders = folders;
    this.#seconds = seconds;
  }

  async acquire(): Promise<void> {
    for (let isClaimed = false; ;) {
      const rivals = await this.#rivals();
      if (isClaimed && rivals.length === 0) return;
      this.#limitWait(rivals);
      const isOldest = rivals.every(({ name }) => name > this.#ticket);
      if (!isOldest) this.withdraw();
      if (isOldest && !isClaimed) await this.#claim();
      else await sleep(POLL_MILLISECONDS * (0.5 + Math.random()));
      isClaimed = isOldest;
    }
  }

  readonly withdraw = (): void => {
    for (const withdrawal of this.#withdrawals.splice(0)) withdrawal();
    this.#ticket = newTicket(this.#since);
  };

  async #claim(): Promise<void> {
    for (const folder of this.#folders) this.#withdrawals.push(await naming(folder, makeClaim(folder, this.#ticket)));
  }

  async #rivals(): Promise<Contender[]> {
    const rivals: Contender[] = [];
    for (const folder of this.#folders) rivals.push(...(await naming(folder, liveClaims(folder, this.#ticket))));
    return rivals;
  }

  /** The time counts for each claim, so that a long queue which moves is no reason to give up. */
  #limitWait(rivals: readonly Contender[]): void {
    const now = performance.now();
    for (const { folder, name } of rivals) {
      const firstSeen = this.#firstSeen.get(name) ?? now;
      this.#firstSeen.set(name, firstSeen);
      if (now - firstSeen > 1000 * this.#seconds)
        throw new TslError(
          'io',
          `process ${processOf(name)} has kept ${quoted(folder)} locked for ${this.#seconds} seconds; nothing was changed`,
          `it may be stopped, or on another machine; if it has ended, remove ${name} from that folder`,
        );
    }
  }
}

async function liveClaims(folder: string, ownTicket: string): Promise<Contender[]> {
  const live: Contender[] = [];
  for (const name of readdirSync(folder)) {
    if (!CLAIM_NAME.test(name) || name.startsWith(ownTicket)) continue;
    if (await isAbandoned(folder, name)) remove(join(folder, name));
    else live.push({ folder, name });
  }
  return live;
}

function naming<T>(folder: string, work: Promise<T>): Promise<T> {
  return work.catch((error: unknown) => {
    throw ioError(`lock ${quoted(folder)}`, error);
  });
}
