import { usageError } from '../../base/errors.ts';
import type { Catalog, Command } from '../command.ts';
import { opensslCommand } from '../steps/common.ts';
import {
  CIPHER_COMMANDS,
  cipherAlgorithms,
  columns,
  DIGEST_COMMANDS,
  digestAlgorithms,
  publicKeyAlgorithms,
} from './list/algorithms.ts';

export function listCommand(catalog: Catalog): Command {
  return opensslCommand({
    flags: {
      commands: { help: 'list the commands' },
      'standard-commands': { help: 'the same as -commands' },
      'digest-commands': { help: 'list the digests that are commands' },
      'cipher-commands': { help: 'list the ciphers that are commands' },
      'digest-algorithms': { help: 'list the digests, with their aliases and OIDs' },
      'cipher-algorithms': { help: 'list the ciphers, with their aliases and OIDs' },
      'public-key-algorithms': { help: 'list the types of key' },
      1: { help: 'list commands one to a line' },
    },
    refused: {
      'it lists only commands, ciphers, digests and types of key': `asymcipher-algorithms decoders disabled encoders
        engines kdf-algorithms kem-algorithms key-exchange-algorithms key-managers mac-algorithms objects providers
        public-key-methods random-generators random-instances signature-algorithms store-loaders all-algorithms
        all-tls-groups skey-managers tls-groups tls-signature-algorithms tls1_2 tls1_3`.split(/\s+/),
      'its lists cannot be filtered or made more detailed': ['select', 'verbose'],
      'tsl help COMMAND lists its flags': ['options'],
    },
    examples: ['list -commands', 'list -1 -cipher-commands', 'list -digest-algorithms'],

    run(options, context) {
      const table = (names: readonly string[]): string =>
        options[1] ? `${names.join('\n')}\n` : columns(names, 4, 18);
      // The lists are printed in OpenSSL's order, regardless of the order of the flags.
      const lists = [
        (options.commands ?? options['standard-commands']) && table([...catalog.keys()].sort()),
        options['digest-commands'] && table(DIGEST_COMMANDS),
        options['digest-algorithms'] && digestAlgorithms(),
        options['cipher-commands'] && table(CIPHER_COMMANDS),
        options['cipher-algorithms'] && cipherAlgorithms(),
        options['public-key-algorithms'] && publicKeyAlgorithms(),
      ].filter((list) => list !== undefined);
      if (lists.length === 0 && !options[1])
        throw usageError('tsl list needs a flag that says what to list', 'try -commands; see tsl help list');
      context.stdout.write(Buffer.from(lists.join('')));
      return Promise.resolve(0);
    },
  });
}
