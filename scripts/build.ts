/**
 * The build script, which writes these files to dist/:
 *
 *     lib/             the program and the library, in chunks that load on use, with their code caches
 *     esm/             the library again, as ES modules for bundlers
 *     tsl.cjs          all of the program in one file
 *     openssl.cnf      the built-in configuration, for programs that read it
 *     types/           the library's declarations
 *     tsl.1            the man page
 *     NOTICES          the licences of what is bundled
 *     tsl.cdx.json     the same packages, for scanners
 */
import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import { STOCK_CONFIG } from '../src/config/stock.ts';
import { taskSources } from './tasks.ts';
import { bundle, bundleAsModules, moduleIds } from './bundle.ts';
import { writeDeclarations } from './declarations.ts';
import { billOfMaterials, bundledPackages, notices } from './notices.ts';
import { manPage } from './reference.ts';
import { singleFile } from './single-file.ts';

const inSource = (paths: string): RegExp => new RegExp(`/src/(?:${paths})\\.ts$`.replaceAll('/', '[\\\\/]'));

/**
 * These groups let a plain conversion load two chunks, which is quicker than loading twenty. The chunks are `main` and
 * `keys`, each with everything that it imports.
 */
const GROUPS = [
  { name: 'main', test: inSource('cli/main|commands/command'), priority: 2 },
  { name: 'keys', test: inSource('commands/keys/[rd]sa'), priority: 1 },
];

rmSync('dist', { recursive: true, force: true });

const names = { entryFileNames: '[name].cjs', chunkFileNames: '[name].cjs' };

const [worker] = await bundle({ input: 'src/generate/worker.ts' }, names);

const withThreads = { transform: { define: { WORKER_SOURCE: JSON.stringify(worker?.code) } }, plugins: [taskSources] };

const chunks = await bundle(
  {
    input: { main: 'src/cli/main.ts', index: 'src/library/index.ts' },
    preserveEntrySignatures: 'allow-extension',
    ...withThreads,
  },
  { ...names, dir: 'dist/lib', codeSplitting: { groups: GROUPS } },
);

await bundleAsModules({ input: 'src/library/index.ts', ...withThreads }, 'dist/esm');

const packages = bundledPackages(chunks.flatMap(moduleIds));
writeFileSync('dist/tsl.cdx.json', billOfMaterials(packages));
const licences = notices(packages);
writeFileSync('dist/NOTICES', licences);
writeFileSync(
  'dist/tsl.cjs',
  singleFile(
    chunks.filter(({ name }) => name !== 'index'),
    licences,
  ),
);
chmodSync('dist/tsl.cjs', 0o755);

writeFileSync('dist/openssl.cnf', STOCK_CONFIG);
writeFileSync('dist/tsl.1', await manPage());
writeDeclarations('src/library/index.ts', 'dist/types');
// The caches are made in a Node without options, since V8 accepts a cache only under the flags it was made with.
execFileSync(process.execPath, ['scripts/warm-cache.cjs'], {
  stdio: 'pipe',
  env: { ...process.env, NODE_OPTIONS: '', NODE_COMPILE_CACHE: '', TSL_COMPAT: '' },
});
