/** Runs the test files and folders that the arguments name, or else all tests but those of other platforms. */
import { spawnSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';

const testsIn = (folder: string): string[] =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.test.ts'))
    .map((name) => join(folder, name))
    .sort();

const paths = process.argv.slice(2);
const files =
  paths.length > 0
    ? paths.flatMap((path) => (statSync(path, { throwIfNoEntry: false })?.isDirectory() ? testsIn(path) : path))
    : testsIn('test').filter((path) => !path.startsWith(join('test', 'platforms')));
if (files.length === 0) throw new Error(`there is no test in ${paths.join(' ')}`);

// One more file runs than there are cores, since some tests wait. Extra roots would slow down every start of Node.
const flags = ['--import', 'tsx', '--test', `--test-concurrency=${availableParallelism() + 1}`, '--test-reporter=spec'];
const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
process.exitCode = spawnSync(process.execPath, [...flags, ...files], { stdio: 'inherit', env }).status ?? 1;
