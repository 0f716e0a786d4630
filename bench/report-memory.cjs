// The benchmark preloads this file, which prints the peak memory of the process when it exits. It prefers VmHWM,
// because on Linux maxRSS would include the parent's memory at the time of the fork.
const { existsSync, readFileSync, writeSync } = require('node:fs');

process.on('exit', () => {
  const status = existsSync('/proc/self/status') ? readFileSync('/proc/self/status', 'utf8') : '';
  const kibibytes = /VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS;
  writeSync(2, `peak ${Math.round(kibibytes * 1.024)}`);
});
