/** The prompt on the controlling terminal. No other module changes the terminal's mode. */
import { closeSync, openSync, writeSync } from 'node:fs';
import { isatty, ReadStream } from 'node:tty';
import { TslError } from '../base/errors.ts';
import { guardAgainstSignals } from '../io/signals.ts';

const [INPUT, OUTPUT] = process.platform === 'win32' ? ['\\\\.\\CONIN$', '\\\\.\\CONOUT$'] : ['/dev/tty', '/dev/tty'];
// prettier-ignore
const KEY = {
  interrupt: 0x03, end: 0x04, backspace: 0x08, newline: 0x0a, enter: 0x0d,
  eraseLine: 0x15, eraseWord: 0x17, suspend: 0x1a, quit: 0x1c, delete: 0x7f,
} as const;

type Outcome = Buffer | 'SIGINT' | 'SIGQUIT' | 'ended';

/** Keystrokes that arrived together with an earlier answer wait here, as when two lines are pasted. */
let typedAhead: number[] = [];

const STDIN = 0;
const STDERR = 2;

/**
 * Opens the controlling terminal. After `su -c` or `setsid` there is none, so it falls back to standard input if that
 * is a terminal.
 */
function openTerminal(): { input: ReadStream; output: number } | undefined {
  try {
    return { output: openSync(OUTPUT, 'r+'), input: new ReadStream(openSync(INPUT, 'r+')) };
  } catch {
    return isatty(STDIN) ? { input: new ReadStream(STDIN), output: STDERR } : undefined;
  }
}

/** Prompts for a line with echo off, and returns undefined if the process has no terminal. */
export async function askOnTerminal(prompt: string): Promise<Buffer | undefined> {
  const terminal = openTerminal();
  if (!terminal) return undefined;
  const { input, output } = terminal;
  const restore = (): void => void input.setRawMode(false);
  let outcome: Outcome;
  try {
    outcome = await guardAgainstSignals(() => {
      input.setRawMode(true);
      writeSync(output, prompt);
      return readLine(input);
    }, restore);
  } finally {
    restore();
    input.destroy();
    writeSync(output, '\n');
    if (output !== STDERR) closeSync(output);
  }
  // In raw mode Ctrl-C sends no signal. The terminal would have signalled the whole process group, including a calling
  // script, so do that here.
  if (outcome === 'SIGINT' || outcome === 'SIGQUIT')
    process.kill(process.platform === 'win32' ? process.pid : 0, outcome);
  if (typeof outcome === 'string') throw new TslError('no-passphrase', 'no pass phrase was entered');
  return outcome;
}

function readLine(input: ReadStream): Promise<Outcome> {
  const line: number[] = [];
  return new Promise((resolve) => {
    const take = (keys: readonly number[]): boolean =>
      keys.some((key, i) => {
        const outcome = applyKey(key, line);
        if (!outcome) return false;
        typedAhead = keys.slice(key === KEY.enter && keys[i + 1] === KEY.newline ? i + 2 : i + 1);
        input.pause();
        resolve(outcome);
        return true;
      });
    if (take(typedAhead.splice(0))) return;
    input.on('data', (keys: Buffer) => take([...keys]));
    for (const event of ['end', 'error'])
      input.on(event, () => {
        resolve('ended');
      });
  });
}

/** Applies a keystroke to `line`, and returns an outcome if the key ends the input. */
function applyKey(key: number, line: number[]): Outcome | undefined {
  if (key === KEY.enter || key === KEY.newline) return Buffer.from(line);
  if (key === KEY.interrupt) return 'SIGINT';
  if (key === KEY.quit) return 'SIGQUIT';
  if (key === KEY.suspend) return undefined;
  if (key === KEY.end) return line.length === 0 ? 'ended' : undefined;
  if (key === KEY.eraseLine) line.length = 0;
  else if (key === KEY.eraseWord) line.length = Buffer.from(line).toString('latin1').trimEnd().lastIndexOf(' ') + 1;
  else if (key !== KEY.backspace && key !== KEY.delete) line.push(key);
  // Erase one UTF-8 character, which starts at the last byte that is not a continuation byte.
  else
    line.length = Math.max(
      0,
      line.findLastIndex((byte) => (byte & 0xc0) !== 0x80),
    );
  return undefined;
}
