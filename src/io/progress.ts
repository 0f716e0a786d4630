import type { Sink } from './host.ts';

const FIRST_AFTER_MS = 300;
const EVERY_MS = 100;
const CLEAR_LINE = '\r\x1b[K';

/** A Progress shows a status line once work has run for a moment. It shows nothing unless the sink is a terminal. */
export class Progress {
  readonly #sink: Sink;
  readonly #timer: NodeJS.Timeout | undefined;
  #visible = false;
  /** The caller sets this flag while something else needs the terminal. */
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

  /** Reports whether the sink is a terminal, on which progress is shown. */
  get isLive(): boolean {
    return this.#timer !== undefined;
  }

  /** Erases the status line to make room for other output. The next update draws it again. */
  clear(): void {
    if (this.#visible) this.#sink.write(Buffer.from(CLEAR_LINE));
    this.#visible = false;
  }

  stop(): void {
    clearInterval(this.#timer);
    this.clear();
  }
}
