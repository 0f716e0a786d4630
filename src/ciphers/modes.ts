/** The modes of NIST SP 800-38A, for the 64-bit block ciphers that node:crypto does not offer. */

export type Direction = 'encrypt' | 'decrypt';
export type BlockCipher = Readonly<Record<Direction, (block: Buffer) => Buffer>>;

const BLOCK_SIZE = 8;

/** As long as `data`, which may be the shorter. */
export function xor(data: Buffer, mask: Buffer): Buffer {
  const result = Buffer.allocUnsafe(data.length);
  for (let i = 0; i < data.length; i++) result[i] = data.readUInt8(i) ^ mask.readUInt8(i);
  return result;
}

export function runMode(
  mode: 'cbc' | 'cfb' | 'ofb',
  cipher: BlockCipher,
  direction: Direction,
  iv: Buffer,
  data: Buffer,
): Buffer {
  const result = Buffer.alloc(data.length);
  let feedback = iv;
  for (let offset = 0; offset < data.length; offset += BLOCK_SIZE) {
    const input = data.subarray(offset, offset + BLOCK_SIZE);
    let output: Buffer;
    if (mode === 'ofb') {
      feedback = cipher.encrypt(feedback);
      output = xor(input, feedback);
    } else {
      if (mode === 'cfb') output = xor(input, cipher.encrypt(feedback));
      else if (direction === 'encrypt') output = cipher.encrypt(xor(input, feedback));
      else output = xor(cipher.decrypt(input), feedback);
      feedback = direction === 'encrypt' ? output : input;
    }
    output.copy(result, offset);
  }
  return result;
}
