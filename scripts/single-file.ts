import type { OutputChunk } from 'rolldown';

/**
 * All of the program in one file. Each chunk stands in it as a string and is compiled when first required, because
 * V8 skips a string much faster than code that it will never run.
 */
export function singleFile(chunks: readonly OutputChunk[], notices: string): string {
  const sources = chunks.map(({ fileName, code }) => `  './${fileName}': ${JSON.stringify(code)},`);
  // One character beyond ASCII would make Node decode, and V8 keep, the whole file the slow way.
  const comment = notices.replaceAll('*/', '* /').replace(/[“”]/g, '"').replaceAll('©', '(c)');
  return `#!/usr/bin/env node
/*
${comment}*/
const sources = {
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
load('./main.cjs').main().then(process.exit);
`;
}
