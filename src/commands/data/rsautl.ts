import { usageError } from '../../base/errors.ts';
import { digestNamed } from '../../digests/table.ts';
import type { RsaKey } from '../../keys/model.ts';
import { rsaDecrypt, rsaEncrypt, type RsaPadding } from '../../operations/rsa-encryption.ts';
import { rsaRecover, rsaSign } from '../../operations/signatures/rsa.ts';
import type { Flags, Options } from '../command.ts';
import { opensslCommand } from '../steps/common.ts';
import { requireType } from '../steps/load.ts';
import { KEY_AND_DATA, loadInkey, throwOperationError, readData, resultOutput } from './pkeyutl/files.ts';

const FLAGS = {
  sign: { group: 'operation', help: 'sign a short input directly, without hashing it' },
  verify: { group: 'operation', help: 'check a signature, and write what was signed (the default)' },
  encrypt: { group: 'operation', help: 'encrypt a short input' },
  decrypt: { group: 'operation', help: 'decrypt the input with the private key' },
  pkcs: { group: 'padding', help: 'pad as in PKCS#1 v1.5 (the default)' },
  oaep: { group: 'padding', help: 'pad by OAEP with SHA-1, for encryption' },
  raw: { group: 'padding', help: 'do not pad' },
  ...KEY_AND_DATA,
} as const satisfies Flags;

export const rsautl = opensslCommand({
  flags: FLAGS,
  refused: { 'FIPS 186-5 has withdrawn the padding of X9.31': ['x931'] },
  examples: [
    'rsautl -encrypt -oaep -pubin -inkey public.pem -in secret -out secret.enc',
    'rsautl -decrypt -oaep -inkey key.pem -in secret.enc',
    'rsautl -verify -pubin -inkey public.pem -in file.sig -asn1parse',
  ],

  async run(options, context) {
    context.notify("The command rsautl was deprecated in version 3.0. Use 'pkeyutl' instead.");
    if (options.oaep && !(options.encrypt ?? options.decrypt))
      throw usageError('only -encrypt and -decrypt take -oaep');
    const key = requireType(await loadInkey(options, options.sign ?? options.decrypt ?? false, context), 'rsa');
    const isDecryption = options.decrypt ?? false;
    const result = compute(key, readData(options, context), options) ?? throwOperationError('RSA', isDecryption);
    return resultOutput(result, isDecryption, options, context).commit();
  },
});

function compute(key: RsaKey, input: Buffer, options: Options<typeof FLAGS>): Buffer | undefined {
  const { sign, encrypt, decrypt, oaep, raw } = options;
  if (!(encrypt ?? decrypt)) return (sign ? rsaSign : rsaRecover)(key, { isUnpadded: raw }, input);
  const digest = digestNamed('sha1');
  const padding: RsaPadding = oaep ? { mode: 'oaep', digest, maskDigest: digest } : { mode: raw ? 'none' : 'pkcs1' };
  return (encrypt ? rsaEncrypt : rsaDecrypt)(key, padding, input);
}
