import bcrypt from 'bcrypt-pbkdf';

export default function bcryptPbkdf(
  passphrase: Uint8Array,
  salt: Uint8Array,
  rounds: number,
  length: number,
): Uint8Array {
  const derived = new Uint8Array(length);
  if (bcrypt.pbkdf(passphrase, passphrase.length, salt, salt.length, derived, length, rounds) !== 0)
    throw new RangeError('bcrypt-pbkdf refused its arguments');
  return derived;
}
