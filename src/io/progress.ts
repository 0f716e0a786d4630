import type { Sink } from './host.ts';

const FIRST_AFTER_MS = 300;
const EVERY_MS = 100;
const CLEAR_LINE = '\r\x1b[K';

/** One line on a terminal that shows how work is going, once it has lasted. Elsewhere it shows nothing. */
export class Progress {
  readonly #sink: Sink;
  readonly #timer: NodeJS.Timeout | undefined;
  #visible = false;
  /** Set while something else needs the terminal. */
  paused = false;

  constructor(sink: Sink, describe: () => string) {
    this.#sink = sink;
    if (!sink.isTerminal()) return;
    const start = Date.now();
    this.#timer = setInterval(() => {
      const elapsed = Date.now() - start;
      if (this.paused || elapsed < FIRST_AFTER_MS) return;
      sink.write(Buffer.from(`${CLEAR_LINE}${describe()}, ${(elapsed / 1000).toFixed(1)} s`));
      this.#visible = true;
    }, EVERY_MS);
  }

  get isLive(): boolean {
    return this.#timer !== undefined;
  }

  /** Frees the line for other output. It comes back by itself. */
  clear(): void {
    if (this.#visible) this.#sink.write(Buffer.from(CLEAR_LINE));
    this.#visible = false;
  }

  stop(): void {
    clearInterval(this.#timer);
    this.clear();
  }
}
