/** The key derivation of PKCS#12 (RFC 7292 appendix B). */
import { isUtf8 } from 'node:buffer';
import { iterateDigest, type Digest } from '../../digests/table.ts';

const PURPOSES = { key: 1, iv: 2, mac: 3 } as const;

export interface Pkcs12Derivation {
  readonly digest: Digest;
  readonly salt: Buffer;
  readonly iterations: number;
}

/**
 * Returns each encoding that programs have used to turn a pass phrase into the BMPString of RFC 7292 appendix B.1. The
 * standard encoding comes first.
 */
export function bmpEncodings(passphrase: Buffer): [Buffer, ...Buffer[]] {
  const encode = (charset: BufferEncoding): Buffer =>
    Buffer.from(`${passphrase.toString(charset)}\0`, 'utf16le').swap16();
  // OpenSSL before 1.1 widened each byte to a character, whatever the character set.
  const bytewise = encode('latin1');
  // An absent pass phrase is encoded differently from an empty one: it lacks even the terminator.
  if (passphrase.length === 0) return [bytewise, passphrase];
  return isUtf8(passphrase) && !encode('utf8').equals(bytewise) ? [encode('utf8'), bytewise] : [bytewise];
}

/** Derives a key, an IV or a MAC key from an encoded pass phrase, as in RFC 7292 appendix B.2. */
export async function derivePkcs12(
  { digest, salt, iterations }: Pkcs12Derivation,
  password: Buffer,
  purpose: keyof typeof PURPOSES,
  length: number,
): Promise<Buffer> {
  const v = digest.blockSize;
  const fillBlocks = (bytes: Buffer): Buffer =>
    bytes.length ? Buffer.alloc(v * Math.ceil(bytes.length / v), bytes) : bytes;
  const input = Buffer.concat([Buffer.alloc(v, PURPOSES[purpose]), fillBlocks(salt), fillBlocks(password)]);
  let output = Buffer.alloc(0);
  while (output.length < length) {
    const block = await iterateDigest(digest, input, iterations);
    output = Buffer.concat([output, block]);
    const addend = Buffer.alloc(v, block);
    for (let offset = v; offset < input.length; offset += v) addPlusOne(input.subarray(offset, offset + v), addend);
  }
  return output.subarray(0, length);
}

/** Sets target to target + addend + 1. The numbers are big-endian, and the last carry is dropped. */
function addPlusOne(target: Buffer, addend: Buffer): void {
  for (let i = target.length - 1, carry = 1; i >= 0; i--, carry >>= 8) {
    carry += target.readUInt8(i) + addend.readUInt8(i);
    target[i] = carry & 0xff;
  }
}
