/** The salt, the key and the IV of `enc`. */
import { randomBytes } from 'node:crypto';
import { usageError } from '../../base/errors.ts';
import { parseCount, tryParseHex } from '../../base/values.ts';
import { standardIv } from '../key-wrap.ts';
import { deriveKeyAndIv, hasMagic, MAGIC } from '../password/salted.ts';
import { SALT_LENGTH } from '../password/ssleay.ts';
import { isKeyWrap, type KeyAndIv } from '../table.ts';
import { headerError } from './hints.ts';
import { withOpensslLine, type EncRequest, type KeyedRequest } from './request.ts';

const NOTHING = Buffer.alloc(0);
const LONGEST_SALT = 16;
const DEPRECATION = ['*** WARNING : deprecated key derivation used.', 'Using -iter or -pbkdf2 would be better.'];

/** Determines the salt, the key and the IV. To decrypt, it may read a header from the input. */
export async function keyRequest(request: EncRequest, input: AsyncGenerator<Buffer>): Promise<KeyedRequest> {
  const { cipher, derivation, passphrase } = request;
  const salted = { ...request, salt: NOTHING, header: NOTHING, input, ...(await prepareSalt(request, input)) };
  if (passphrase && derivation.iterations === undefined) DEPRECATION.forEach(request.notify);
  const derived = passphrase && deriveKeyAndIv(cipher, derivation, passphrase.bytes, salted.salt);
  return { ...salted, keyAndIv: keyAndIvOf(request, derived) };
}

/** As in OpenSSL, -saltlen counts only under PBKDF2, and a larger value counts as the largest. */
function saltLengthOf({ saltLength, derivation }: EncRequest): number {
  const wanted = parseCount(saltLength, '-saltlen') ?? SALT_LENGTH;
  return derivation.iterations === undefined ? SALT_LENGTH : Math.min(wanted, LONGEST_SALT);
}

async function prepareSalt(request: EncRequest, input: AsyncGenerator<Buffer>): Promise<Partial<KeyedRequest>> {
  if (!request.passphrase || !request.isSalted) return {};
  const saltLength = saltLengthOf(request);
  const headerLength = MAGIC.length + saltLength;
  if (request.hex.salt !== undefined) return { salt: parseHex(request.hex.salt, saltLength, 'salt', request) };
  if (!request.isDecryption) {
    const salt = randomBytes(saltLength);
    return { salt, header: Buffer.concat([MAGIC, salt]) };
  }
  let start = NOTHING;
  for (let next; start.length < headerLength && !(next = await input.next()).done;)
    start = Buffer.concat([start, next.value]);
  if (start.length < headerLength || !hasMagic(start)) throw withOpensslLine(...headerError(start), request);
  async function* afterHeader(): AsyncGenerator<Buffer> {
    yield start.subarray(headerLength);
    yield* input;
  }
  return { salt: start.subarray(MAGIC.length, headerLength), input: afterHeader() };
}

/**
 * Parses hex digits into exactly `length` bytes. As in OpenSSL, extra digits are dropped without being checked, and
 * missing digits are taken as zeros.
 */
function parseHex(text: string, length: number, what: 'salt' | 'key' | 'iv', request: EncRequest): Buffer {
  if (text.length > 2 * length) request.warn('hex string is too long, ignoring excess');
  if (text.length < 2 * length) request.warn('hex string is too short, padding with zero bytes to length');
  const bytes = tryParseHex(text.slice(0, 2 * length).padEnd(2 * length, '0'));
  if (bytes) return bytes;
  request.warn('non-hex digit');
  const error = usageError(`the ${what === 'iv' ? 'IV' : what} must be hex digits, with no 0x, colons or spaces`);
  throw withOpensslLine(`invalid hex ${what} value`, error, request);
}

/** Returns the key and IV to use. -K and -iv override the values that were derived from a pass phrase. */
function keyAndIvOf(request: EncRequest, derived: KeyAndIv | undefined): KeyAndIv {
  const { cipher, hex } = request;
  let iv = cipher.ivLength === 0 ? NOTHING : derived?.iv;
  if (hex.iv !== undefined) {
    if (cipher.ivLength === 0) request.warn('warning: iv not used by this cipher');
    else iv = parseHex(hex.iv, cipher.ivLength, 'iv', request);
  }
  if (isKeyWrap(cipher) && request.impliesWrapIv) iv ??= standardIv(cipher);
  if (!iv) {
    const hint = isKeyWrap(cipher) ? `the standard one is ${standardIv(cipher).toString('hex')}` : undefined;
    throw withOpensslLine('iv undefined', usageError(`with -K, ${cipher.name} needs -iv too`, hint), request);
  }
  if (derived && hex.key === undefined) return { key: derived.key, iv };
  return { key: parseHex(hex.key ?? '', cipher.keyLength, 'key', request), iv };
}

/** Returns the text that -p and -P print. */
export function keyAndIvText(request: KeyedRequest): string {
  const { key, iv } = request.keyAndIv;
  // Without a pass phrase there is no salt, but OpenSSL prints a salt line anyway.
  const salt = request.passphrase || !request.isSalted ? request.salt : Buffer.alloc(saltLengthOf(request));
  return Object.entries({ salt, key, 'iv ': iv })
    .map(([name, bytes]) => (bytes.length > 0 ? `${name}=${bytes.toString('hex').toUpperCase()}\n` : ''))
    .join('');
}
