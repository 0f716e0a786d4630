import { usageError } from '../../base/errors.ts';
import { toBytes } from '../../base/bigint.ts';
import { LIMITS } from '../../base/limits.ts';
import { tryParseInteger, parseCount } from '../../base/values.ts';
import { F4, generateRsaKey, rsaOptions } from '../../generate/rsa.ts';
import { opensslCommand, RANDOM_STATE } from '../steps/common.ts';
import { compatOf } from '../steps/compat.ts';
import { PRIVATE_OUTPUT, VERBOSE } from '../steps/flags.ts';
import { withProgress, prepareEncryption } from '../steps/keys/generation.ts';
import { Passphrases } from '../steps/passphrases.ts';
import { Output } from '../steps/save.ts';

export const genrsa = opensslCommand({
  operands: { '[numbits]': 'the size of the modulus (default: 2048)' },
  flags: {
    ...PRIVATE_OUTPUT,
    F4: { group: 'exponent', help: 'use the public exponent 65537 (the default)' },
    f4: { group: 'exponent', help: 'the same as -F4' },
    3: { group: 'exponent', help: 'use the public exponent 3' },
    primes: { value: 'count', help: 'the number of primes (default: 2)' },
    ...VERBOSE,
    ...RANDOM_STATE,
  },
  usesProviderSettings: true,
  examples: ['genrsa -out key.pem 3072', 'genrsa -aes256 -out key.pem 4096'],

  async run(options, context, [numbits]) {
    // numbits may be the second half of an unquoted pass phrase, so this error message does not show it.
    const [, maxBits] = LIMITS.generatedBits.RSA;
    if (options.passout !== undefined && (tryParseInteger(numbits ?? '0') ?? Infinity) > maxBits)
      throw usageError(`the value of numbits must be at most ${maxBits}, and a whole number`);
    const keyOptions = rsaOptions(
      parseCount(numbits, 'numbits'),
      options[3] ? 3n : F4,
      parseCount(options.primes, '-primes'),
    );
    const output = new Output(options, context).requireWritable();
    const passphrases = new Passphrases(options, context);
    const structure = compatOf(context).generated;
    await prepareEncryption(options, structure, passphrases);

    const key = await withProgress('RSA key', keyOptions.bits, options, context, (listener) =>
      generateRsaKey(keyOptions, listener),
    );
    if (options.verbose) context.notify(`e is ${keyOptions.e} (0x${toBytes(keyOptions.e).toString('hex')})`);
    await output.addKey(key, { structure }, passphrases);
    return output.commit();
  },
});
