import { argon2d, argon2i, argon2id, type ArgonOpts } from '@noble/hashes/argon2.js';

const FLAVOURS = { argon2d, argon2i, argon2id };

export type Argon2Flavour = keyof typeof FLAVOURS;

export default function argon2(
  flavour: Argon2Flavour,
  passphrase: Uint8Array,
  salt: Uint8Array,
  options: ArgonOpts,
): Uint8Array {
  return FLAVOURS[flavour](passphrase, salt, options);
}
