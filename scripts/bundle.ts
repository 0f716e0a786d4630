import { builtinModules } from 'node:module';
import { resolve } from 'node:path';
import { rolldown, type InputOptions, type OutputChunk, type OutputOptions, type Plugin } from 'rolldown';
import { esmExternalRequirePlugin } from 'rolldown/plugins';

const COMMON = {
  external: ['pkcs11js'],
  // commander requires child_process for a feature that tsl does not use, so the module is loaded lazily.
  resolve: { alias: { 'node:child_process': resolve('scripts/deferred-child-process.cjs') } },
} satisfies InputOptions;
const TARGET = 'node20.19';

/**
 * Bundles the input as CommonJS, which starts faster than ES modules and can use a code cache. Returns the chunks, and
 * also writes them if `output.dir` is set.
 */
export async function bundle(input: InputOptions, output: OutputOptions): Promise<OutputChunk[]> {
  const build = await rolldown({
    platform: 'node',
    ...COMMON,
    ...input,
    plugins: [asciiOnly],
    // Node 21.7 to 22.2 lack process.getBuiltinModule, so require replaces it.
    transform: { target: TARGET, define: { 'process.getBuiltinModule': 'require', ...input.transform?.define } },
  });
  const options: OutputOptions = { format: 'cjs', minify: true, comments: false, dynamicImportInCjs: false, ...output };
  const result = await (output.dir ? build.write(options) : build.generate(options));
  await build.close();
  return result.output.filter((file) => file.type === 'chunk');
}

/**
 * Writes the library as one ES module, for users' own bundlers. The module does not use `require`, which those bundlers
 * cannot provide when their own output is an ES module.
 */
export async function bundleAsModule(input: InputOptions, file: string): Promise<void> {
  const build = await rolldown({
    platform: 'neutral',
    ...COMMON,
    ...input,
    resolve: { ...COMMON.resolve, mainFields: ['module', 'main'], conditionNames: ['node', 'import', 'default'] },
    plugins: [esmExternalRequirePlugin({ external: [/^node:(?!child_process)/, ...builtinModules] })],
    transform: { target: TARGET, ...input.transform },
  });
  await build.write({ file, format: 'es', codeSplitting: false, comments: false });
  await build.close();
}

/** Returns the IDs of the modules that contribute code to a chunk. */
export function moduleIds(chunk: OutputChunk): string[] {
  return Object.entries(chunk.modules).flatMap(([id, { renderedLength }]) => (renderedLength > 0 ? id : []));
}

/**
 * This plugin escapes all non-ASCII characters, because the launcher reads chunks as Latin-1. That encoding is the
 * fastest to read, and lets V8 store the source with one byte per character.
 */
const asciiOnly: Plugin = {
  name: 'ascii-only',
  generateBundle(_, files) {
    const escape = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
    for (const file of Object.values(files))
      if (file.type === 'chunk') file.code = file.code.replace(/[\x80-\uffff]/g, escape);
  },
};
