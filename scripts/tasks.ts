import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { bundle } from './bundle.ts';

const SUFFIX = '.task.ts';

/** Bundles each task of a worker thread into a constant for the build to define: `slh-dsa.task.ts` gives SLH_DSA_TASK. */
export async function taskSources(): Promise<Record<string, string>> {
  const sources: Record<string, string> = {};
  for (const path of readdirSync('src', { recursive: true, encoding: 'utf8' })) {
    if (!path.endsWith(SUFFIX)) continue;
    const [chunk] = await bundle({ input: join('src', path) }, { exports: 'named' });
    sources[`${basename(path, SUFFIX).toUpperCase().replaceAll('-', '_')}_TASK`] = JSON.stringify(chunk?.code);
  }
  return sources;
}
