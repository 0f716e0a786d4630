import { usageError } from '../../base/errors.ts';
import { MiB } from '../../base/limits.ts';
import { parseCount } from '../../base/values.ts';
import { scryptMemory } from '../../ciphers/password/kdf.ts';
import { newEncryptionScheme, type EncryptionOptions } from '../../ciphers/password/pbe.ts';
import { findPbes1, PBES1_ALGORITHMS } from '../../ciphers/password/pbes1.ts';
import { pbes2CipherNamed } from '../../ciphers/table.ts';
import { DIGESTS } from '../../digests/table.ts';
import type { Context, Flags, Options } from '../command.ts';
import { opensslCommand, RANDOM_STATE } from '../steps/common.ts';
import { compatOf, OPENSSL_DERIVATION } from '../steps/compat.ts';
import { KEY_INPUT, KEY_OUTPUT, PEM_OR_DER, pickFlag } from '../steps/flags.ts';
import { loadKey } from '../steps/load.ts';
import { Passphrases } from '../steps/passphrases.ts';
import { Output } from '../steps/save.ts';

const OPENSSL_SCRYPT_MEMORY = 32 * MiB;

const SCHEME = {
  v1: {
    value: 'scheme',
    group: 'scheme',
    choices: PBES1_ALGORITHMS.map(({ name }) => name),
    help: 'encrypt with an old scheme',
  },
  v2: { value: 'cipher', group: 'scheme', help: 'encrypt with PBES2 and this cipher (default: aes256)' },
  v2prf: {
    value: 'prf',
    choices: DIGESTS.flatMap(({ hmac }) => hmac?.name ?? []),
    help: "PBKDF2's pseudorandom function (default: hmacWithSHA256)",
  },
  iter: { value: 'count', group: 'iterations', help: 'iterations of the key derivation' },
  noiter: { group: 'iterations', help: 'use one iteration in the key derivation' },
  saltlen: { value: 'bytes', help: 'length of the salt (default: 16, or 8 with -v1 or with TSL_COMPAT set to 1 or 3)' },
  scrypt: { help: 'derive the key with scrypt' },
  scrypt_N: { value: 'number', help: "scrypt's cost (default: 16384)" },
  scrypt_r: { value: 'number', help: "scrypt's block size (default: 8)" },
  scrypt_p: { value: 'number', help: "scrypt's parallelism (default: 1)" },
} as const satisfies Flags;

export const pkcs8 = opensslCommand({
  flags: {
    ...KEY_INPUT,
    ...pickFlag('the key'),
    out: KEY_OUTPUT.out,
    outform: { ...KEY_OUTPUT.outform, choices: PEM_OR_DER },
    passout: KEY_OUTPUT.passout,
    topk8: {
      help: 'write PKCS#8, encrypted unless -nocrypt is given; without this flag the key is written in the clear',
    },
    nocrypt: { help: 'do not encrypt the output' },
    traditional: { help: "without -topk8, write the key in its algorithm's own structure, not PKCS#8" },
    ...SCHEME,
    ...RANDOM_STATE,
  },
  usesProviderSettings: true,
  examples: [
    'pkcs8 -topk8 -in key.pem -out encrypted.p8',
    'pkcs8 -topk8 -nocrypt -in key.pem -outform DER -out key.der',
    'pkcs8 -in encrypted.p8 -traditional',
  ],

  async run(options, context) {
    const { topk8, nocrypt } = options;
    const output = new Output(
      { ...options, traditional: topk8 ? undefined : options.traditional },
      context,
      PEM_OR_DER,
    );
    const encryption = topk8 && !nocrypt ? chooseScheme(options, context) : undefined;
    if (!topk8 && !nocrypt && (options.v1 ?? options.v2 ?? options.scrypt)) {
      context.warn('warning: without -topk8 the key is written in the clear, as in OpenSSL');
    }
    const passphrases = new Passphrases(options, context);
    const key = await loadKey(options, 'private', context, passphrases);

    // Without -topk8, OpenSSL 3.0 writes the traditional structure in DER.
    const structure = !topk8 && output.format === 'DER' ? 'traditional' : 'pkcs8';
    await output.addKey(key, { structure, encryption, prompt: 'Enter Encryption Password:' }, passphrases);
    return output.commit();
  },
});

function chooseScheme(options: Options<typeof SCHEME>, context: Context): EncryptionOptions {
  const { v1, v2, scrypt_N, scrypt_r, scrypt_p } = options;
  const scrypt =
    (options.scrypt ?? scrypt_N ?? scrypt_r ?? scrypt_p) === undefined
      ? undefined
      : {
          N: parseCount(scrypt_N ?? '16384', '-scrypt_N'),
          r: parseCount(scrypt_r ?? '8', '-scrypt_r'),
          p: parseCount(scrypt_p ?? '1', '-scrypt_p'),
        };
  const isPbes1 = v1 !== undefined && findPbes1(v1) !== undefined;
  if (isPbes1 && (scrypt ?? options.v2prf))
    throw usageError('a -v1 scheme has its own key derivation, and takes neither -scrypt nor -v2prf');
  const defaults = isPbes1 ? OPENSSL_DERIVATION : compatOf(context);
  const choice: EncryptionOptions = {
    algorithm: v1 ?? pbes2CipherNamed(v2 ?? 'aes256').name,
    iterations: options.noiter ? 1 : (parseCount(options.iter, '-iter') ?? defaults.iterations),
    prf: options.v2prf,
    scrypt,
    saltLength: parseCount(options.saltlen, '-saltlen') ?? defaults.saltLength,
  };
  // This call rejects an invalid choice before the user is asked for any pass phrase.
  newEncryptionScheme(choice);
  if (scrypt && scryptMemory(scrypt) > OPENSSL_SCRYPT_MEMORY)
    context.warn('warning: OpenSSL will not open this key, since its scrypt cost takes more than 32 MiB');
  return choice;
}
