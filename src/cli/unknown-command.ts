import { unsupportedReason } from '../ciphers/table.ts';
import { printable, quoted } from '../base/display.ts';
import { TslError, usageError } from '../base/errors.ts';
import { writePreservingStatus } from '../io/descriptors.ts';
import type { Host } from '../io/host.ts';
import { findEntry } from './catalog.ts';
import { closest } from '../base/suggest.ts';
import { endsInReturn, returnError } from './line-endings.ts';

const OPENSSL_ONLY = `ciphers cmp dh engine errstr fipsinstall gendh info kdf mac
  nseq prime s_server s_time sess_id skeyutl speed
  spkac srp storeutl ts`.split(/\s+/);

/** Returns the error for an unknown command. It starts with OpenSSL's words, because scripts match them. */
export function unknownCommand(name: string, commands: readonly string[]): TslError {
  // Only the first word is shown, since a whole command line passed as one argument may contain a pass phrase.
  const message = `Invalid command ${quoted(name.replace(/(?<=[\s=:])[^]+/, '...'))}`;
  if (endsInReturn(name)) return returnError(`${message}: it`);
  const overview = 'tsl help lists the commands';
  if (OPENSSL_ONLY.includes(name)) {
    return new TslError('unsupported', `${message}: OpenSSL has it, but tsl does not have it`, overview);
  }
  const refusal = unsupportedReason(name);
  if (refusal) return new TslError('unsupported', `${message}: that cipher ${refusal}`, 'aes256 is the usual choice');
  const suggestion = closest(name, [...commands, 'md5', 'sha1', 'sha256', 'sha512', 'aes-256-cbc']);
  return usageError(message, suggestion ? `did you mean ${suggestion}?` : overview);
}

/** Answers `no-COMMAND`, with which a script asks whether a command is missing. Returns 0 if it is, and 1 if not. */
export async function answerNoCommand(question: string, host: Host): Promise<number> {
  const name = question.slice('no-'.length);
  const exists = (await findEntry(name)) !== undefined;
  return writePreservingStatus(exists ? 1 : 0, () => {
    host.stdout.write(Buffer.from(`${printable(exists ? name : question)}\n`));
  });
}
