/**
 * Writes dist/:
 *
 *     lib/             the program and the library, in chunks that load on use, with their code caches
 *     tsl.cjs          all of the program in one file
 *     types/           the library's declarations
 *     tsl.1, NOTICES   the man page, and the licences of what is bundled
 */
import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import { bundle, moduleIds } from './bundle.ts';
import { writeDeclarations } from './declarations.ts';
import { notices } from './notices.ts';
import { manPage } from './reference.ts';

/** What a plain conversion needs. In one chunk it loads quicker than in the twenty that it would fall into. */
const CONVERSION = /[\\/]src[\\/]commands[\\/](?:rsa|dsa)\.ts$/;

rmSync('dist', { recursive: true, force: true });

const [worker] = await bundle({ input: 'src/generate/worker.ts' }, {});
const shared = { transform: { define: { WORKER_SOURCE: JSON.stringify(worker.code) } } };

await bundle(
  { ...shared, preserveEntrySignatures: 'allow-extension', input: { main: 'src/cli/main.ts', index: 'src/index.ts' } },
  {
    dir: 'dist/lib',
    entryFileNames: '[name].cjs',
    chunkFileNames: '[name].cjs',
    codeSplitting: {
      groups: [
        { name: 'main', test: /[\\/]src[\\/](?:cli[\\/]main|commands[\\/]command)\.ts$/, priority: 2 },
        { name: 'keys', test: CONVERSION, priority: 1 },
      ],
    },
  },
);

const [single] = await bundle({ ...shared, input: 'src/cli/main.ts' }, { codeSplitting: false });
const licences = notices(moduleIds(single));
writeFileSync('dist/NOTICES', licences);
writeFileSync(
  'dist/tsl.cjs',
  `#!/usr/bin/env node\n/*\n${licences.replaceAll('*/', '* /')}*/\n${single.code}\nexports.main().then(process.exit);\n`,
);
chmodSync('dist/tsl.cjs', 0o755);

writeFileSync('dist/tsl.1', await manPage());
writeDeclarations('src/index.ts', 'dist/types');
// In a plain Node, since V8 accepts a cache only under the flags that it was made with.
execFileSync(process.execPath, ['scripts/warm-cache.cjs'], {
  stdio: 'pipe',
  env: { ...process.env, NODE_OPTIONS: '', TSL_COMPAT: '' },
});
