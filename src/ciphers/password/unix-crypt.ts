/**
 * The password hashes of /etc/shadow and htpasswd files: FreeBSD's MD5-crypt with its variants, and Ulrich Drepper's
 * "Unix crypt using SHA-256 and SHA-512". Their steps depend on the length of the password, but not on its bytes.
 */
import { hash, randomInt } from 'node:crypto';
import { asByteString, toByteString, type ByteString } from '../../base/byte-string.ts';
import { usageError } from '../../base/errors.ts';
import { enforceLimit, LIMITS } from '../../base/limits.ts';

export interface CryptScheme {
  /** A hash starts with this prefix. */
  readonly prefix: string;
  readonly digest: 'md5' | 'sha256' | 'sha512';
  /** A longer salt is cut to this many bytes. */
  readonly saltLength: number;
  /** The bytes of the final digest are encoded in this order, starting with the least significant. */
  readonly order: readonly number[];
}

const MD5 = { digest: 'md5', saltLength: 8, order: [12, 6, 0, 13, 7, 1, 14, 8, 2, 15, 9, 3, 5, 10, 4, 11] } as const;

/** The schemes are named as the flags of `passwd` name them. */
// prettier-ignore
export const CRYPT_SCHEMES = {
  1: { prefix: '$1$', ...MD5 },
  apr1: { prefix: '$apr1$', ...MD5 },
  aixmd5: { prefix: '', ...MD5 },
  5: { prefix: '$5$', digest: 'sha256', saltLength: 16, order: [
    20, 10, 0, 11, 1, 21, 2, 22, 12, 23, 13, 3, 14, 4, 24, 5, 25, 15, 26, 16, 6, 17, 7, 27, 8, 28, 18, 29, 19, 9, 30, 31,
  ] },
  6: { prefix: '$6$', digest: 'sha512', saltLength: 16, order: [
    42, 21, 0, 1, 43, 22, 23, 2, 44, 45, 24, 3, 4, 46, 25, 26, 5, 47, 48, 27, 6, 7, 49, 28, 29, 8, 50, 51, 30, 9, 10, 52, 31,
    32, 11, 53, 54, 33, 12, 13, 55, 34, 35, 14, 56, 57, 36, 15, 16, 58, 37, 38, 17, 59, 60, 39, 18, 19, 61, 40, 41, 20, 62, 63,
  ] },
} as const satisfies Record<string, CryptScheme>;

const ALPHABET = './0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz';
const MD5_ROUNDS = 1000;
const SHA_ROUNDS = { least: 1000, default: 5000 };
const NOTHING = Buffer.alloc(0);

/** A CryptSetting holds everything that determines a hash, apart from the password. */
export interface CryptSetting {
  readonly scheme: CryptScheme;
  readonly salt: Buffer;
  /** The number of rounds is undefined unless the user chose it, in which case the hash states it. */
  readonly rounds?: number;
}

export function randomSetting(scheme: CryptScheme): CryptSetting {
  const characters = Array.from({ length: scheme.saltLength }, () => ALPHABET.charCodeAt(randomInt(ALPHABET.length)));
  return { scheme, salt: Buffer.from(characters) };
}

/** Parses a salt. In the SHA schemes it may start with "rounds=N$", and too small an N is raised to the minimum. */
export function parseSetting(scheme: CryptScheme, text: ByteString): CryptSetting {
  const cut = (salt: string): Buffer => Buffer.from(salt.slice(0, scheme.saltLength), 'latin1');
  if (scheme.digest === 'md5') return { scheme, salt: cut(text) };
  const [stated = '', digits] = /^rounds=(\d*)\$/.exec(text) ?? [];
  if (!stated && text.startsWith('rounds='))
    throw usageError('the salt must have the form rounds=NUMBER$SALT', 'single quotes keep the $ from the shell');
  if (text === stated) throw usageError('the salt is empty');
  const rounds = digits === undefined ? undefined : Math.max(Number(digits), SHA_ROUNDS.least);
  enforceLimit(rounds ?? 0, LIMITS.cryptRounds, 'rounds for one password');
  return { scheme, salt: cut(text.slice(stated.length)), rounds };
}

/** Returns the hash of a password, as a password file holds it. */
export function crypt(password: Buffer, setting: CryptSetting): ByteString {
  const { scheme, salt, rounds } = setting;
  const digest = scheme.digest === 'md5' ? md5Crypt(password, setting) : shaCrypt(password, setting);
  const statedRounds = rounds === undefined ? '' : `rounds=${rounds}$`;
  return asByteString(`${scheme.prefix}${statedRounds}${toByteString(salt)}$${encode(digest, scheme.order)}`);
}

type Hash = (...parts: readonly Buffer[]) => Buffer;

function hashOf({ digest }: CryptScheme): Hash {
  return (...parts) => hash(digest, Buffer.concat(parts), 'buffer');
}

/** Repeats or cuts a digest to the given length. */
const fill = (length: number, digest: Buffer): Buffer => Buffer.alloc(length, digest);

/** Returns one of two values for each bit of a length, starting with the least significant bit. */
function forEachBit(length: number, ifSet: Buffer, ifClear: Buffer): Buffer[] {
  const parts: Buffer[] = [];
  for (let rest = length; rest > 0; rest >>= 1) parts.push(rest & 1 ? ifSet : ifClear);
  return parts;
}

function md5Crypt(password: Buffer, { scheme, salt }: CryptSetting): Buffer {
  const H = hashOf(scheme);
  const alternate = H(password, salt, password);
  const lengthBits = forEachBit(password.length, Buffer.of(0), password.subarray(0, 1));
  const start = H(password, Buffer.from(scheme.prefix), salt, fill(password.length, alternate), ...lengthBits);
  return stretch(H, start, password, salt, MD5_ROUNDS);
}

/** The letters are the names that the specification gives to these values. */
function shaCrypt(password: Buffer, { scheme, salt, rounds = SHA_ROUNDS.default }: CryptSetting): Buffer {
  const H = hashOf(scheme);
  const B = H(password, salt, password);
  const A = H(password, salt, fill(password.length, B), ...forEachBit(password.length, B, password));
  const P = fill(password.length, H(...Array<Buffer>(password.length).fill(password)));
  const S = fill(salt.length, H(...Array<Buffer>(16 + A.readUInt8(0)).fill(salt)));
  return stretch(H, A, P, S, rounds);
}

/** Runs the loop that makes all the schemes slow. */
function stretch(H: Hash, start: Buffer, password: Buffer, salt: Buffer, rounds: number): Buffer {
  let state = start;
  for (let round = 0; round < rounds; round++) {
    const middle = [round % 3 === 0 ? NOTHING : salt, round % 7 === 0 ? NOTHING : password];
    state = round % 2 === 1 ? H(password, ...middle, state) : H(state, ...middle, password);
  }
  return state;
}

/** Encodes a digest six bits at a time, as one little-endian number whose bytes stand in the given order. */
function encode(digest: Buffer, order: readonly number[]): string {
  const number = order.reduceRight((higher, index) => (higher << 8n) | BigInt(digest.readUInt8(index)), 0n);
  const digit = (_: unknown, place: number): string => ALPHABET.charAt(Number((number >> BigInt(6 * place)) & 63n));
  return Array.from({ length: Math.ceil((8 * digest.length) / 6) }, digit).join('');
}
