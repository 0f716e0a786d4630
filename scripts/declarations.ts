import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import ts from 'typescript';

/** This line precedes each import of Node's types, so that they are used if installed but are not required. */
const TS_IGNORE = '// @ts-ignore\n';

/** Writes CommonJS declaration files for `entry`, and for only those modules that the declarations refer to. */
export function writeDeclarations(entry: string, folder: string): void {
  const pending = new Set([resolve(entry)]);
  for (const path of pending) {
    const source = ts.sys.readFile(path) ?? '';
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
    writeFileSync(target, outputText.replaceAll(".ts';", ".cjs';").replace(/^(?=import .* 'node:)/gm, TS_IGNORE));
  }
}
