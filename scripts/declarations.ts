import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import ts from 'typescript';
import { ALL_FORMATS, OUTPUT_FORMATS } from '../src/codecs/registry.ts';

/** This line precedes each import of Node's types, so that they are used if installed but are not required. */
const TS_IGNORE = '// @ts-ignore\n';

/** The names of the formats are inferred from the registry's rows. Only the names are published, and not the rows. */
const REGISTRY = resolve('src/codecs/registry.ts');
const FORMAT_TYPES = Object.entries({ Format: ALL_FORMATS, OutputFormat: OUTPUT_FORMATS })
  .map(([type, names]) => `export type ${type} = '${names.join("' | '")}';\n`)
  .join('');

/** Writes CommonJS declaration files for `entry`, and for only those modules that the declarations refer to. */
export function writeDeclarations(entry: string, folder: string): void {
  const pending = new Set([resolve(entry)]);
  for (const path of pending) {
    const source = path === REGISTRY ? FORMAT_TYPES : (ts.sys.readFile(path) ?? '');
    const { outputText, diagnostics = [] } = ts.transpileDeclaration(source, {
      fileName: path,
      reportDiagnostics: true,
    });
    if (diagnostics[0])
      throw new Error(`${path}: ${ts.flattenDiagnosticMessageText(diagnostics[0].messageText, '\n')}`);
    for (const { fileName } of ts.preProcessFile(outputText).importedFiles)
      if (fileName.startsWith('.')) pending.add(resolve(dirname(path), fileName));
    const target = join(folder, relative('src', path)).replace(/\.ts$/, '.d.cts');
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(target, outputText.replaceAll(".ts'", ".cjs'").replace(/^(?=import .* 'node:)/gm, TS_IGNORE));
  }
}
