import { rolldown, type InputOptions, type OutputChunk, type OutputOptions, type Plugin } from 'rolldown';

/** Writes CommonJS, which starts quicker than ES modules and can take a code cache. Without a path, only returns it. */
export async function bundle(input: InputOptions, output: OutputOptions): Promise<[OutputChunk, ...unknown[]]> {
  const build = await rolldown({
    platform: 'node',
    external: ['pkcs11js'],
    ...input,
    transform: { target: 'node20.19', ...input.transform },
  });
  const options: OutputOptions = { format: 'cjs', minify: true, comments: false, dynamicImportInCjs: false, ...output };
  const result = await ((output.dir ?? output.file) ? build.write(options) : build.generate(options));
  await build.close();
  return result.output;
}

export function moduleIds(chunk: OutputChunk): string[] {
  return Object.entries(chunk.modules).flatMap(([id, { renderedLength }]) => (renderedLength > 0 ? id : []));
}

/**
 * Defers the built-in modules that take milliseconds to load until one of their exports is used. A plain conversion
 * needs none of them, though our modules and commander's import them.
 */
export const lazyBuiltins: Plugin = {
  name: 'lazy-builtins',
  renderChunk: (code) =>
    code.replace(
      /require\("node:(?:crypto|child_process|worker_threads|tty|os)"\)/g,
      'new Proxy({}, { get: (_, name) => $&[name] })',
    ),
};
