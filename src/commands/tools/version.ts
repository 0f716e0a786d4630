import { existsSync, mkdirSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import manifest from '../../../package.json' with { type: 'json' };
import { ignoreTslError, TslError } from '../../base/errors.ts';
import { STOCK_CONFIG } from '../../config/stock.ts';
import { ioError } from '../../io/descriptors.ts';
import { writeOutput } from '../../io/output.ts';
import { anyGiven, defineCommand, type Context } from '../command.ts';
import { compatOf } from '../steps/compat.ts';

export const version = defineCommand({
  flags: {
    v: { help: 'print the version (the default)' },
    d: { help: 'print a folder whose openssl.cnf holds the built-in settings' },
    a: { help: 'also print the versions of Node and of its OpenSSL, and the folder that -d prints' },
  },
  refused: { 'it is not a compiled program, so it has no build information': ['b', 'c', 'e', 'f', 'm', 'o', 'p', 'r'] },
  examples: ['version'],

  async run(options, context) {
    const { version: followed } = compatOf(context);
    // Other programs decide which flags to pass from the first two words of this line.
    const name =
      context.program === 'openssl'
        ? `OpenSSL ${followed}.0 (tsl ${manifest.version})`
        : `tsl ${manifest.version} (follows OpenSSL ${followed})`;
    // With -a alone, the versions are printed even if the configuration folder cannot be written.
    const folder = options.d
      ? await configFolder(context)
      : options.a && (await configFolder(context).catch(ignoreTslError));
    const lines = [
      (anyGiven(options, 'v', 'a') || !options.d) && name,
      options.a && `Node ${process.versions.node}, with OpenSSL ${process.versions.openssl}`,
      folder && `OPENSSLDIR: "${folder}"`,
    ];
    context.stdout.write(Buffer.from(`${lines.filter(Boolean).join('\n')}\n`));
    return 0;
  },
});

/**
 * Returns a folder that contains openssl.cnf. The npm package has that file in dist/. The single-file build has no
 * folder of its own, so it writes the file to the user's cache.
 */
async function configFolder(context: Context): Promise<string> {
  const script = process.argv[1] ?? '';
  const packaged = existsSync(script) ? join(dirname(realpathSync(script)), '../dist') : undefined;
  if (packaged && existsSync(join(packaged, 'tsl.cjs')) && existsSync(join(packaged, 'openssl.cnf'))) return packaged;

  const { XDG_CACHE_HOME, LOCALAPPDATA, HOME } = context.env;
  // By the XDG Base Directory Specification, a variable that is empty counts as unset.
  const cache = [XDG_CACHE_HOME, LOCALAPPDATA, HOME && join(HOME, '.cache')].find(Boolean);
  if (!cache) throw new TslError('io', 'there is no folder to keep an openssl.cnf in', 'set HOME or XDG_CACHE_HOME');
  const folder = join(cache, 'tsl');
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw ioError('make a folder for openssl.cnf', error, 'set XDG_CACHE_HOME to a folder that can be written');
  }
  await writeOutput(join(folder, 'openssl.cnf'), Buffer.from(STOCK_CONFIG), false, context);
  return folder;
}
