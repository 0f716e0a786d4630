/** From a caller's pass phrase to what the readers and writers take. */
import { TslError } from '../base/errors.ts';
import { Unlocker } from '../ciphers/password/unlocker.ts';
import { bytesOf } from './arguments.ts';
import type { Passphrase } from './types.ts';

export async function bytesOfPassphrase(passphrase: Passphrase | undefined): Promise<Buffer> {
  if (passphrase === undefined) throw new TslError('no-passphrase', 'a pass phrase is needed, and none was given');
  return bytesOf(typeof passphrase === 'function' ? await passphrase() : passphrase, 'the pass phrase');
}

export function unlockerOf(passphrase: Passphrase | undefined, keyPassphrase?: Passphrase): Unlocker {
  const askFor = (given: Passphrase | undefined) => async (): Promise<Buffer[]> => [await bytesOfPassphrase(given)];
  return new Unlocker({
    ask: askFor(passphrase),
    prompts: passphrase === undefined || typeof passphrase === 'function',
    isMissing: passphrase === undefined,
    askForKey: keyPassphrase === undefined ? undefined : askFor(keyPassphrase),
    keyOption: 'the option keyPassphrase',
  });
}
