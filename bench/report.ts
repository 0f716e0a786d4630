/** Measures one piece of work beside its peers, prints its row of the table, and keeps the verdicts on its targets. */
import { onLts } from './lts.ts';
import { meanTimes, peakMemory, type CommandLine } from './measure.ts';

const PEERS = ['OpenSSL 3.0', 'OpenSSL 3.5', 'Node alone'] as const;
type Peer = (typeof PEERS)[number];

/** A Target is the most that tsl's time may be, as a multiple of a peer's. So 1 / 3 means three times as fast. */
export type Target = readonly [peer: Peer, ratio: number];

export interface Work {
  readonly title: string;
  readonly runs: number;
  readonly ours: CommandLine;
  readonly peers: Partial<Record<Peer, CommandLine>>;
  /** This function runs before each measured process. */
  readonly before?: () => void;
  readonly targets?: readonly Target[];
  /** The target for peak memory is in MB. */
  readonly memoryTarget?: number;
}

const verdicts: string[] = [];

const duration = (ms: number): string =>
  ms < 1000 ? `${ms.toFixed(ms < 100 ? 1 : 0)} ms` : `${(ms / 1000).toFixed(1)} s`;

function ratioText(ratio: number, digits: number): string {
  return ratio > 1 ? `${ratio.toFixed(digits)}× slower` : `${(1 / ratio).toFixed(digits)}× faster`;
}

const printRow = (cells: readonly string[]): void => {
  console.log(`| ${cells.join(' | ')} |`);
};

export function printHeading(): void {
  const titles = ['Work', 'Runs', 'tsl', 'tsl on the LTS', 'Memory', ...PEERS];
  printRow(titles);
  printRow(titles.map(() => '---'));
}

export function judge(title: string, result: string, target: string, isMet: boolean): void {
  verdicts.push(`- ${isMet ? 'met' : 'MISSED'}: ${title}: ${result} (target: ${target})`);
  if (!isMet) process.exitCode = 1;
}

/** Returns tsl's mean time, in milliseconds. */
export function report({ title, runs, ours, peers, before, targets = [], memoryTarget }: Work): number {
  const lts = onLts(ours);
  const [time = NaN, ...others] = meanTimes([ours, ...Object.values(peers), ...(lts ? [lts] : [])], runs, before);
  const times = new Map(Object.keys(peers).map((peer, i) => [peer, others[i] ?? NaN]));
  before?.();
  const memory = peakMemory(ours);
  const cells = PEERS.map((peer) => {
    const theirs = times.get(peer);
    return theirs === undefined ? '' : `${duration(theirs)} (${ratioText(time / theirs, 1)})`;
  });
  printRow([
    title,
    String(runs),
    duration(time),
    lts ? duration(others.at(-1) ?? NaN) : '',
    `${memory.toFixed(0)} MB`,
    ...cells,
  ]);

  for (const [peer, most] of targets) {
    const ratio = time / (times.get(peer) ?? NaN);
    judge(title, `${ratioText(ratio, 2)} than ${peer}`, ratioText(most, 2), ratio <= most);
  }
  if (memoryTarget) judge(title, `${memory.toFixed(0)} MB`, `under ${memoryTarget} MB`, memory < memoryTarget);
  return time;
}

export function printVerdicts(): void {
  console.log(`\nTargets:\n${verdicts.join('\n')}`);
}
