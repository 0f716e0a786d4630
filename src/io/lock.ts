/**
 * Mutual exclusion between processes, implemented here because Node has no flock.
 *
 * A process puts its claim in the folders, and then lists them. It holds the lock if it finds no other live claim: if
 * two processes claim at once, at least one sees the other. The one that began to wait later then withdraws, so that
 * the earlier one proceeds. A lock is never taken over. An abandoned claim is simply ignored, which is safe however
 * many processes discover it at once.
 */
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { quoted } from '../base/display.ts';
import { TslError } from '../base/errors.ts';
import { LIMITS } from '../base/limits.ts';
import { CLAIM_NAME, isAbandoned, makeClaim, newTicket, claimPid, removeClaim } from './claim.ts';
import { withIoError } from './descriptors.ts';
import { guardAgainstSignals } from './signals.ts';

const POLL_MILLISECONDS = 20;

interface Contender {
  readonly folder: string;
  readonly name: string;
}

/** Runs `work` while holding the lock on all the folders. It throws if another claim blocks it for `seconds`. */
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
      const contenders = await this.#contenders();
      if (isClaimed && contenders.length === 0) return;
      this.#enforceTimeout(contenders);
      const isOldest = contenders.every(({ name }) => name > this.#ticket);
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
    for (const folder of this.#folders)
      this.#withdrawals.push(await withIoError(`lock ${quoted(folder)}`, makeClaim(folder, this.#ticket)));
  }

  async #contenders(): Promise<Contender[]> {
    const contenders: Contender[] = [];
    for (const folder of this.#folders)
      contenders.push(...(await withIoError(`lock ${quoted(folder)}`, liveClaims(folder, this.#ticket))));
    return contenders;
  }

  /** Throws if one claim has blocked for too long. Each is timed separately, so a long queue that moves is no error. */
  #enforceTimeout(contenders: readonly Contender[]): void {
    const now = performance.now();
    for (const { folder, name } of contenders) {
      const firstSeen = this.#firstSeen.get(name) ?? now;
      this.#firstSeen.set(name, firstSeen);
      if (now - firstSeen > 1000 * this.#seconds)
        throw new TslError(
          'io',
          `process ${claimPid(name)} has kept ${quoted(folder)} locked for ${this.#seconds} seconds; nothing was changed`,
          `it may be stopped, or on another machine; if it has ended, remove ${name} from that folder`,
        );
    }
  }
}

async function liveClaims(folder: string, ownTicket: string): Promise<Contender[]> {
  const live: Contender[] = [];
  for (const name of readdirSync(folder)) {
    if (!CLAIM_NAME.test(name) || name.startsWith(ownTicket)) continue;
    if (await isAbandoned(folder, name)) removeClaim(join(folder, name));
    else live.push({ folder, name });
  }
  return live;
}
