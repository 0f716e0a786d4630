import { rolldown, type InputOptions, type OutputChunk, type OutputOptions, type Plugin } from 'rolldown';

/** Writes CommonJS, which starts quicker than ES modules and can take a code cache. Without a folder, only returns it. */
export async function bundle(input: InputOptions, output: OutputOptions): Promise<OutputChunk[]> {
  const build = await rolldown({
    platform: 'node',
    external: ['pkcs11js'],
    ...input,
    plugins: [lazyImports, plainExports, shortcuts, asciiOnly],
    transform: { target: 'node20.19', ...input.transform },
  });
  const options: OutputOptions = { format: 'cjs', minify: true, comments: false, dynamicImportInCjs: false, ...output };
  const result = await (output.dir ? build.write(options) : build.generate(options));
  await build.close();
  return result.output.filter((file) => file.type === 'chunk');
}

export function moduleIds(chunk: OutputChunk): string[] {
  return Object.entries(chunk.modules).flatMap(([id, { renderedLength }]) => (renderedLength > 0 ? id : []));
}

/**
 * Defers the built-in modules that take milliseconds to load, and the chunk `seldom`, until one of their exports is
 * used. A plain conversion needs none of them, though our modules and commander's import them.
 */
const lazyImports: Plugin = {
  name: 'lazy-imports',
  renderChunk: (code) =>
    code.replace(
      /require\("(?:node:(?:crypto|child_process|worker_threads|tty|os|util|process|buffer|v8)|\.\/seldom\.cjs)"\)/g,
      'new Proxy({}, { get: (_, name) => $&[name] })',
    ),
};

/** No export is ever reassigned, so chunks need not pay for a getter on each. */
const plainExports: Plugin = {
  name: 'plain-exports',
  renderChunk: (code) =>
    code.replace(
      /Object\.defineProperty\(exports, (["'][\w$]+["']), \{\s*enumerable: true,\s*get: function ?\(\) \{\s*return ([\w$]+);\s*\}\s*\}\)/g,
      'exports[$1] = $2',
    ),
};

/** Two spots in asn1js that cost more than the work around them. Each replacement means what it replaces. */
const SHORTCUTS = [
  // Spelled as a range, this pattern does not page in ICU's tables at every start.
  { module: /asn1js[\\/]build/, from: '/\\p{Cs}/u', to: '/[\\ud800-\\udfff]/u' },
  // Called five times for each element, nearly always with what is a plain view already.
  {
    module: /buffer-source\.js$/,
    from: 'function toUint8Array(data) {',
    to: 'function toUint8Array(data) { if (data?.constructor === Uint8Array) return data;',
  },
];

const shortcuts: Plugin = {
  name: 'shortcuts',
  transform: (code, id) =>
    SHORTCUTS.reduce((result, { module, from, to }) => (module.test(id) ? result.replace(from, to) : result), code),
};

/** The launcher reads chunks as Latin-1, which is quickest and lets V8 keep the source at one byte to a character. */
const asciiOnly: Plugin = {
  name: 'ascii-only',
  generateBundle(_, files) {
    const escape = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
    for (const file of Object.values(files))
      if (file.type === 'chunk') file.code = file.code.replace(/[\x80-\uffff]/g, escape);
  },
};
