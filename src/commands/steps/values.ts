/** Parsers for the flag values that depend on the host or on the registry of formats. */
import { toByteString, type ByteString } from '../../base/byte-string.ts';
import { quoted } from '../../base/display.ts';
import { usageError } from '../../base/errors.ts';
import { parseChoice } from '../../base/values.ts';
import { findFormat, type Format } from '../../codecs/registry.ts';
import type { Host } from '../../io/host.ts';

/**
 * Returns the raw bytes of an argument or an environment variable, which is the form that names and configurations use.
 */
export function argumentBytes(text: string, host: Host): ByteString {
  const bytes = host.bytesOf(text);
  if (!bytes) throw usageError('an argument or a variable is not UTF-8, and its bytes are lost');
  return toByteString(bytes);
}

/** Parses the value of a format flag. A structure such as PKCS#8 is rejected with a hint on how to write it. */
export function parseFormat<T extends Format>(text: string, choices: readonly T[], flag: string): T {
  if (/^(?:p|pkcs#?)[18]$/i.test(text)) {
    const hint = 'pkcs8 -topk8 writes PKCS#8, with -nocrypt in the clear; rsa -traditional writes PKCS#1';
    throw usageError(`${quoted(text)} is a structure, and ${flag} takes an encoding such as PEM or DER`, hint);
  }
  return choices.find((format) => format === findFormat(text)) ?? parseChoice(text, choices, flag);
}

/** Converts the value of a flag that may be absent, as `argumentBytes` does. */
export function optionalArgumentBytes(text: string | undefined, host: Host): ByteString | undefined {
  return text === undefined ? undefined : argumentBytes(text, host);
}
