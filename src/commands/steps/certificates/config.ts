/** Finding and reading a configuration file. */
import { existsSync, readdirSync, statSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { byteStringOfText, textOfByteString } from '../../../base/byte-string.ts';
import { shown } from '../../../base/display.ts';
import { TslError } from '../../../base/errors.ts';
import type { Config } from '../../../config/config.ts';
import { parseConfig, type ConfigFile } from '../../../config/parse.ts';
import { STOCK_CONFIG } from '../../../config/stock.ts';
import { ioError } from '../../../io/descriptors.ts';
import { inputName } from '../../../io/input.ts';
import { plainText } from '../../../reading/unwrappers/characters.ts';
import type { Context } from '../../command.ts';
import { readProtected } from '../inputs.ts';
import { configureProviders } from '../keys/providers.ts';
import { argumentBytes } from '../values.ts';

const HAS_SYSTEM_PROVIDERS = new WeakSet<Context>();

function readFile(path: string, context: Context): ConfigFile {
  return { name: inputName(path), text: plainText(readProtected(path, context)) };
}

/**
 * Reads the file, or the folder of files, that an .include directive names. Like OpenSSL, it ignores a path that does
 * not exist, because distributions include optional files.
 */
function readIncluded(given: string, folder: string | undefined, context: Context): ConfigFile[] {
  const base = context.env.OPENSSL_CONF_INCLUDE ?? folder;
  const path = base && !isAbsolute(given) ? join(base, given) : given;
  try {
    if (!existsSync(path)) return [];
    if (!statSync(path).isDirectory()) return [readFile(path, context)];
    return readdirSync(path)
      .filter((name) => /.\.(?:cnf|conf)$/i.test(name))
      .sort()
      .map((name) => join(path, name))
      .filter((file) => existsSync(file) && !statSync(file).isDirectory())
      .map((file) => readFile(file, context));
  } catch (error) {
    throw ioError(`read ${inputName(path)}`, error);
  }
}

/** Parses a configuration, resolving its environment variables and its .include directives. */
export function parseConfigText(file: ConfigFile, context: Context): Config {
  return parseConfig(file, {
    environment(name) {
      const value = Object.hasOwn(context.env, name) ? context.env[name] : undefined;
      return value === undefined ? undefined : argumentBytes(value, context);
    },
    include: (path, folder) => readIncluded(textOfByteString(path), folder && textOfByteString(folder), context),
  });
}

/**
 * Loads the configuration from `path`, or else from OPENSSL_CONF, or else the built-in one. An empty path gives an
 * empty configuration. As in OpenSSL, loading a configuration applies its settings for providers, on top of those
 * from OPENSSL_CONF.
 */
export function loadConfig(path: string | undefined, context: Context): Config {
  const chosen = path ?? context.env.OPENSSL_CONF;
  const builtIn = {
    name: 'the built-in configuration',
    text: byteStringOfText(chosen === undefined ? STOCK_CONFIG : ''),
  };
  const config = parseConfigText(chosen ? readFile(chosen, context) : builtIn, context);
  if (chosen === context.env.OPENSSL_CONF) HAS_SYSTEM_PROVIDERS.add(context);
  applySystemProviders(context);
  configureProviders(config, context);
  return config;
}

/**
 * Loads OPENSSL_CONF for the settings of OpenSSL's library, if it names a file that exists. As in OpenSSL, a fault in
 * the file does not stop the command.
 */
export function loadSystemConfig(context: Context): Config | undefined {
  const path = context.env.OPENSSL_CONF;
  try {
    return path && existsSync(path) ? parseConfigText(readFile(path, context), context) : undefined;
  } catch (error) {
    if (!(error instanceof TslError)) throw error;
    context.warn(`warning: tsl ignores OPENSSL_CONF: ${error.message}`);
    return undefined;
  }
}

/** Applies the settings for providers from OPENSSL_CONF, once in an invocation. */
export function applySystemProviders(context: Context): void {
  if (HAS_SYSTEM_PROVIDERS.has(context)) return;
  HAS_SYSTEM_PROVIDERS.add(context);
  const config = loadSystemConfig(context);
  if (config) configureProviders(config, context);
}

/** Prints the routine line that says which configuration `loadConfig` uses. */
export function announceConfig(path: string | undefined, context: Context): void {
  context.notify(`Using configuration from ${shown(path ?? context.env.OPENSSL_CONF ?? 'the built-in settings')}`);
}
