import { parseCount } from '../../base/values.ts';
import { dataCipherNamed } from '../../ciphers/table.ts';
import { openInput } from '../../io/input.ts';
import { anyGiven, type Command, type Context } from '../command.ts';
import { opensslCommand } from '../steps/common.ts';
import { Channel } from './enc/channel.ts';
import { FLAGS, type EncOptions } from './enc/flags.ts';

const EXAMPLES = {
  base64: ['base64 -in key.der', 'base64 -d -in key.b64 -out key.der'],
  enc: [
    'enc -aes-256-cbc -pbkdf2 -in file -out file.enc',
    'enc -aes-256-cbc -pbkdf2 -d -in file.enc -out file -pass env:PASS',
    'aes-256-cbc -d -K "$KEY" -iv "$IV" -in deploy-key.enc -out deploy-key',
    'enc -base64 -in key.der',
  ],
};

/**
 * Returns the `enc` command, or `base64`, which is `enc -base64`. With `preset`, returns the command that is named
 * after that cipher, such as `aes-256-cbc`.
 */
export function encodingCommand(name: 'enc' | 'base64', preset?: string): Command {
  return opensslCommand({
    flags: FLAGS,
    refused: {
      'it has no debugging output': ['debug'],
      'it does not compress': ['z'],
      'it takes keys only as bytes': ['skeyopt', 'skeymgmt'],
    },
    examples: EXAMPLES[name],
    run: (options, context) =>
      run({ cipher: preset, ...options, a: name === 'base64' || (options.a ?? options.base64) }, context),
  });
}

async function run(options: EncOptions, context: Context): Promise<number> {
  if (options.list ?? options.ciphers) {
    context.stdout.write(Buffer.from((await import('../tools/list/algorithms.ts')).cipherFlags()));
    return 0;
  }
  const cipher = options.cipher === undefined ? undefined : dataCipherNamed(options.cipher);
  const bufsize = parseCount(options.bufsize?.replace(/k$/, '') ?? '8192', '-bufsize');
  if (options.v) context.warn(`bufsize=${options.bufsize?.endsWith('k') ? 1024 * bufsize : bufsize}`);
  if (!cipher && !options.none && anyGiven(options, 'pass', 'k', 'kfile', 'K'))
    context.warn(`warning: without a cipher, such as -aes-256-cbc, nothing is ${options.d ? 'de' : 'en'}crypted`);

  const input = openInput(options.in, context);
  try {
    const channel = new Channel(input, options, context);
    if (cipher) await (await import('./enc/crypt.ts')).crypt(cipher, channel, options, context);
    else await channel.write(channel.read());
    if (options.v && !(cipher && options.P)) {
      context.warn(`bytes read   : ${String(channel.bytesRead).padStart(8)}`);
      context.warn(`bytes written: ${String(channel.bytesWritten).padStart(8)}`);
    }
    return 0;
  } finally {
    input.close();
  }
}
