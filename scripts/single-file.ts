import { readFileSync } from 'node:fs';
import type { OutputChunk } from 'rolldown';

/**
 * Returns a script that contains the chunks, defines `load` for them and ends with the code in `start`. Each chunk is
 * embedded as a string and compiled when first required, because V8 skips a string much faster than unused code.
 */
function inlineChunks(chunks: readonly OutputChunk[], start: string): string {
  const sources = chunks.map(({ fileName, code }) => `  './${fileName}': ${JSON.stringify(code)},`);
  return `const sources = {
${sources.join('\n')}
};
const loaded = new Map();
function load(id) {
  if (!id.startsWith('./')) return require(id);
  if (!loaded.has(id)) {
    loaded.set(id, Object.create(null));
    require('node:vm').compileFunction(sources[id], ['exports', 'require'], { filename: id })(loaded.get(id), load);
  }
  return loaded.get(id);
}
${start}
`;
}

/** Returns the code from the launcher that rejects an old version of Node. */
function versionCheck(): string {
  const check = /^const \[major[^]*?^}$/m.exec(readFileSync('bin/tsl.cjs', 'utf8'))?.[0];
  if (!check) throw new Error('bin/tsl.cjs has no check of the version');
  return check;
}

/** Returns the whole program as one script, with the licence notices in a comment at the top. */
export function singleFile(chunks: readonly OutputChunk[], notices: string): string {
  // A single non-ASCII character would make Node decode the whole file, and V8 store it, in a slower way.
  const comment = notices.replaceAll('*/', '* /').replace(/[“”]/g, '"');
  return `#!/usr/bin/env node\n/*\n${comment}*/\n${versionCheck()}\n${inlineChunks(chunks, "load('./main.cjs').main().then(process.exit);")}`;
}
