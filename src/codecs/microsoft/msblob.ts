/**
 * The key blobs of Microsoft's CryptoAPI. Numbers are little-endian, and the bit length fixes their sizes.
 *
 *     BLOBHEADER  type (6 public, 7 private), version 2, 2 reserved bytes, ALG_ID
 *     "RSA1"      bit length, e, n
 *     "RSA2"      bit length, e, n, p, q, dp, dq, qInv, d
 *     "DSS1"      bit length, p, q, g, y, DSSSEED
 *     "DSS2"      bit length, p, q, g, x, DSSSEED
 */
import { bitLength, byteLength, fromBytes, toBytes } from '../../base/bigint.ts';
import { damaged } from '../../base/errors.ts';
import { enforceLimit, LIMITS } from '../../base/limits.ts';
import { dsaPrivateKey } from '../../keys/complete.ts';
import type { DsaKey, Key, RsaKey } from '../../keys/model.ts';
import { ByteReader } from '../byte-reader.ts';
import { cannotHold, twoPrimeSecret } from '../codec.ts';

export const BLOB_HEADER_LENGTH = 8;
const PUBLIC_BLOB = 6;
const PRIVATE_BLOB = 7;
const VERSION = 2;
const CALG_RSA_KEYX = 0xa400;
const CALG_DSS_SIGN = 0x2200;
const Q_LENGTH = 20;
/** A DSSSEED is a counter followed by a seed. A counter of -1 means that the seed is absent. */
const NO_SEED = Buffer.alloc(24, 0xff);

type Field = readonly [value: bigint, length: number];

export function decodeMsblob(bytes: Buffer): Key {
  const reader = new ByteReader(bytes, 'key blob');
  const number = (length: number): bigint => fromBytes(Buffer.from(reader.take(length)).reverse());
  reader.take(BLOB_HEADER_LENGTH);
  const magic = reader.take(4).toString('latin1');
  const bits = reader.uint32LE();
  enforceLimit(bits, LIMITS.integerBits, 'bits in one integer');
  const fullLength = Math.ceil(bits / 8);
  const halfLength = Math.ceil(bits / 16);

  if (magic === 'RSA1' || magic === 'RSA2') {
    const key: RsaKey = { type: 'rsa', e: number(4), n: number(fullLength) };
    if (magic === 'RSA1') return key;
    const crt = {
      p: number(halfLength),
      q: number(halfLength),
      dp: number(halfLength),
      dq: number(halfLength),
      qInv: number(halfLength),
    };
    return { ...key, secret: { ...crt, d: number(fullLength), others: [] } };
  }
  if (magic !== 'DSS1' && magic !== 'DSS2') throw damaged('its key blob is neither RSA nor DSS version 2');
  const parameters = { type: 'dsa', p: number(fullLength), q: number(Q_LENGTH), g: number(fullLength) } as const;
  const key = magic === 'DSS1' ? { ...parameters, y: number(fullLength) } : dsaPrivateKey(parameters, number(Q_LENGTH));
  reader.take(NO_SEED.length);
  return key;
}

/** Encodes an RSA or DSA key as a key blob. `format` is the format to name in an error if the key does not fit. */
export function encodeMsblob(key: RsaKey | DsaKey, format = 'MSBLOB'): Buffer {
  const [algorithm, magic, modulus, fields] =
    key.type === 'rsa'
      ? [CALG_RSA_KEYX, 'RSA', key.n, rsaFields(key, format)]
      : [CALG_DSS_SIGN, 'DSS', key.p, dsaFields(key, format)];
  const header = Buffer.alloc(BLOB_HEADER_LENGTH + 8);
  header.set([key.secret ? PRIVATE_BLOB : PUBLIC_BLOB, VERSION]);
  header.writeUInt32LE(algorithm, 4);
  header.write(`${magic}${key.secret ? 2 : 1}`, 8, 'latin1');
  header.writeUInt32LE(bitLength(modulus), 12);
  const numbers = fields.map(([value, length]) => {
    if (byteLength(value) > length) throw cannotHold(format, 'primes of unequal size, or a number above the modulus');
    return toBytes(value, length).subarray(0, length).reverse();
  });
  return Buffer.concat([header, ...numbers, ...(key.type === 'dsa' ? [NO_SEED] : [])]);
}

function rsaFields({ n, e, secret }: RsaKey, format: string): Field[] {
  if (bitLength(e) > 32) throw cannotHold(format, 'a public exponent of more than 32 bits');
  const publicFields: Field[] = [
    [e, 4],
    [n, byteLength(n)],
  ];
  if (!secret) return publicFields;
  const { d, p, q, dp, dq, qInv } = twoPrimeSecret(secret, format);
  const halfLength = Math.ceil(bitLength(n) / 16);
  return [...publicFields, ...[p, q, dp, dq, qInv].map((value): Field => [value, halfLength]), [d, byteLength(n)]];
}

function dsaFields({ p, q, g, y, secret }: DsaKey, format: string): Field[] {
  if (bitLength(q) !== 8 * Q_LENGTH) throw cannotHold(format, `a DSA key whose q has ${bitLength(q)} bits, not 160`);
  if (bitLength(p) % 8 !== 0) throw cannotHold(format, 'a DSA key whose p does not fill whole bytes');
  const fullLength = byteLength(p);
  return [[p, fullLength], [q, Q_LENGTH], [g, fullLength], secret ? [secret.x, Q_LENGTH] : [y, fullLength]];
}
