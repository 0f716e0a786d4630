// The format of fixtures/recorded.txt: each command line after "$ ", and then what it printed.

/** Makes output fit for a text file and a line-by-line difference. Anything but lines of ASCII becomes lines of hex. */
export function readableOutput(printed) {
  if (/^(?:(?!\$ )[ -~\t]*\n)*$/.test(printed)) return printed;
  return `(hex)\n${Buffer.from(printed, 'latin1')
    .toString('hex')
    .replace(/.{1,96}/g, '$&\n')}`;
}

export const formatTranscript = (runs) =>
  runs.map(([line, printed]) => `$ ${line}\n${readableOutput(printed)}`).join('');

/** Returns the output of each command line, as `readableOutput` gave it. */
export function parseTranscript(transcript) {
  const runs = transcript.split(/^\$ /m).slice(1);
  return new Map(runs.map((run) => [run.slice(0, run.indexOf('\n')), run.slice(run.indexOf('\n') + 1)]));
}
