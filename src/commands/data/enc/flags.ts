import { cipherNames, dataCiphers, isCipherName, wrapCiphers } from '../../../ciphers/table.ts';
import { DIGEST_NAMES } from '../../../digests/table.ts';
import type { Flags, Options } from '../../command.ts';
import { RANDOM_STATE } from '../../steps/common.ts';
import { KEY_INPUT, PRIVATE_OUTPUT } from '../../steps/flags.ts';

export const FLAGS = {
  in: KEY_INPUT.in,
  out: PRIVATE_OUTPUT.out,
  e: { group: 'direction', help: 'encrypt or encode (the default)' },
  d: { group: 'direction', help: 'decrypt or decode' },
  cipher: {
    value: 'cipher',
    family: { names: () => cipherNames([...dataCiphers(), ...wrapCiphers()]), includes: isCipherName },
    help: 'the cipher, named as a flag: -aes-256-cbc, -chacha20, -des3, ...',
  },
  none: { help: 'use no cipher, unless one is named (the default)' },
  list: { help: 'list the ciphers' },
  ciphers: { help: 'the same as -list' },
  base64: { help: 'write base64, or with -d read it' },
  a: { help: 'the same as -base64' },
  A: { help: 'write base64 as one line with no newline; decoding takes lines of any length' },
  pass: { value: 'source', help: 'pass phrase: pass:TEXT, env:NAME, file:PATH, fd:NUMBER or stdin' },
  k: { value: 'text', group: 'pass phrase', help: 'the pass phrase, given directly on the command line' },
  kfile: { value: 'file', group: 'pass phrase', help: "the pass phrase is this file's first line, up to 127 bytes" },
  pbkdf2: { help: 'derive the key with PBKDF2, and not with one round of the digest' },
  iter: { value: 'count', help: 'the PBKDF2 iteration count; implies -pbkdf2 (default: 10000)' },
  md: {
    value: 'digest',
    choices: DIGEST_NAMES,
    help: 'the digest that derives the key (default: sha256; OpenSSL 1.0 had md5)',
  },
  salt: { group: 'salting', help: 'use a salt, kept in a header of the file (the default)' },
  nosalt: { group: 'salting', help: 'use no salt and no header' },
  S: { value: 'hex', help: 'use this salt, and no header' },
  saltlen: { value: 'bytes', help: 'the length of the salt under PBKDF2, at most 16 (default: 8)' },
  K: { value: 'hex', help: 'the raw key, in hex' },
  iv: { value: 'hex', help: 'the IV, in hex' },
  nopad: { help: 'neither add nor remove padding' },
  p: { group: 'printing', help: 'print the salt, key and IV' },
  P: { group: 'printing', help: 'print the salt, key and IV, and exit without encrypting or decrypting' },
  v: { help: 'report the bytes read and written' },
  bufsize: { value: 'bytes', help: 'accepted: the buffer size does not change the result' },
  ...RANDOM_STATE,
} as const satisfies Flags;

export type EncOptions = Options<typeof FLAGS>;
