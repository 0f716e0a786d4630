import { builtinModules } from 'node:module';
import { isAbsolute, posix, relative, resolve } from 'node:path';
import { rolldown, type InputOptions, type OutputChunk, type OutputOptions, type Plugin } from 'rolldown';
import { esmExternalRequirePlugin } from 'rolldown/plugins';
import { licenceModule } from './notices.ts';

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
    plugins: [input.plugins, asciiOnly],
    // Node 21.7 to 22.2 lack process.getBuiltinModule, so require replaces it.
    transform: { target: TARGET, define: { 'process.getBuiltinModule': 'require', ...input.transform?.define } },
  });
  const options: OutputOptions = { format: 'cjs', minify: true, comments: false, dynamicImportInCjs: false, ...output };
  const result = await (output.dir ? build.write(options) : build.generate(options));
  await build.close();
  return result.output.filter((file) => file.type === 'chunk');
}

/**
 * Writes the library as ES modules, for users' own bundlers. Each source file stays a module of its own, since a whole
 * module is what a bundler can drop most reliably. The modules do not use `require`, which those bundlers cannot provide
 * when their own output is an ES module.
 */
export async function bundleAsModules(input: InputOptions, dir: string): Promise<void> {
  const build = await rolldown({
    platform: 'neutral',
    ...COMMON,
    ...input,
    resolve: { ...COMMON.resolve, mainFields: ['module', 'main'], conditionNames: ['node', 'import', 'default'] },
    plugins: [
      input.plugins,
      esmExternalRequirePlugin({ external: [/^node:(?!child_process)/, ...builtinModules] }),
      withoutBareImports,
      licenceImports,
    ],
    transform: { target: TARGET, ...input.transform },
  });
  await build.write({
    dir,
    format: 'es',
    preserveModules: true,
    entryFileNames: ({ facadeModuleId }) => moduleFileName(facadeModuleId ?? ''),
    comments: { annotation: true, jsdoc: false, legal: false },
  });
  await build.close();
}

/** The name has no folder called node_modules, which npm would not pack, and no character that Windows forbids. */
function moduleFileName(id: string): string {
  const path = (isAbsolute(id) ? relative('.', id) : `runtime/${id}`).replaceAll('\\', '/');
  const name = path.replace(/^.*node_modules\//, 'vendor/').replace(/^src\/|\0|\.[cm]?[jt]s$/g, '');
  return `${name.replace(/[^\w./@-]/g, '-')}.mjs`;
}

/**
 * rolldown keeps the order in which modules run with imports that name nothing. No module depends on that order, as
 * `sideEffects` in package.json declares, and esbuild warns of each such import.
 */
const withoutBareImports: Plugin = {
  name: 'without-bare-imports',
  renderChunk: (code) => code.replace(/^import "\.[^"]+";\n/gm, ''),
};

/**
 * This plugin makes each module import the licence of its package. Those are the only modules that package.json lists
 * under `sideEffects`, so a bundle has a licence once if it has any of the package's code, and otherwise not at all.
 */
const licenceImports: Plugin = {
  name: 'licence-imports',
  generateBundle(_, files) {
    const licences = new Map<string, string>();
    for (const file of Object.values(files)) {
      if (file.type !== 'chunk' || moduleIds(file).length === 0) continue;
      const { name, source } = licenceModule(file.facadeModuleId ?? '');
      const fileName = `licences/${name}.mjs`;
      licences.set(fileName, source);
      file.code = `import "${relativeImport(file.fileName, fileName)}";\n${file.code}`;
    }
    for (const [fileName, source] of licences) this.emitFile({ type: 'asset', fileName, source });
  },
};

function relativeImport(from: string, to: string): string {
  return posix.relative(posix.dirname(from), to).replace(/^(?!\.)/, './');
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
