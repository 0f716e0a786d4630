/** The key derivation of PKCS#12 (RFC 7292 appendix B). */
import { isUtf8 } from 'node:buffer';
import { iterateDigest, type Digest } from '../../digests/table.ts';

const PURPOSES = { key: 1, iv: 2, mac: 3 } as const;

export interface Pkcs12Derivation {
  readonly digest: Digest;
  readonly salt: Buffer;
  readonly iterations: number;
}

/** The ways in which programs have turned a pass phrase into the BMPString of appendix B.1, the right one first. */
export function bmpEncodings(passphrase: Buffer): [Buffer, ...Buffer[]] {
  const encode = (charset: BufferEncoding): Buffer =>
    Buffer.from(`${passphrase.toString(charset)}\0`, 'utf16le').swap16();
  // OpenSSL before 1.1 widened each byte, whatever the character set.
  const bytewise = encode('latin1');
  // An absent pass phrase differs from an empty one: it lacks the terminator too.
  if (passphrase.length === 0) return [bytewise, passphrase];
  return isUtf8(passphrase) && !encode('utf8').equals(bytewise) ? [encode('utf8'), bytewise] : [bytewise];
}

/** Appendix B.2. */
export function derivePkcs12(
  { digest, salt, iterations }: Pkcs12Derivation,
  password: Buffer,
  purpose: keyof typeof PURPOSES,
  length: number,
): Buffer {
  const v = digest.blockSize;
  const fillBlocks = (bytes: Buffer): Buffer =>
    bytes.length ? Buffer.alloc(v * Math.ceil(bytes.length / v), bytes) : bytes;
  const input = Buffer.concat([Buffer.alloc(v, PURPOSES[purpose]), fillBlocks(salt), fillBlocks(password)]);
  let output = Buffer.alloc(0);
  while (output.length < length) {
    const block = iterateDigest(digest, input, iterations);
    output = Buffer.concat([output, block]);
    const addend = Buffer.alloc(v, block);
    for (let offset = v; offset < input.length; offset += v) addPlusOne(input.subarray(offset, offset + v), addend);
  }
  return output.subarray(0, length);
}

/** target = target + addend + 1, big-endian, dropping the last carry. */
function addPlusOne(target: Buffer, addend: Buffer): void {
  for (let i = target.length - 1, carry = 1; i >= 0; i--, carry >>= 8) {
    carry += target.readUInt8(i) + addend.readUInt8(i);
    target[i] = carry & 0xff;
  }
}
