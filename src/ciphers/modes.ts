/** The modes of NIST SP 800-38A, for the 64-bit block ciphers that node:crypto does not offer. */

export type Direction = 'encrypt' | 'decrypt';
export type BlockCipher = Readonly<Record<Direction, (block: Buffer) => Buffer>>;

const BLOCK_SIZE = 8;

/** Returns `data` XOR `mask`. The result has the length of `data`, which may be shorter than the mask. */
export function xor(data: Buffer, mask: Buffer): Buffer {
  const result = Buffer.allocUnsafe(data.length);
  for (let i = 0; i < data.length; i++) result[i] = data.readUInt8(i) ^ mask.readUInt8(i);
  return result;
}

/**
 * A CipherUpdate passes the next data through a cipher in progress. It takes whole blocks, except that the last call
 * may take a partial block in a mode that needs no padding.
 */
export type CipherUpdate = (data: Buffer) => Buffer;

/** Starts a block cipher in a mode of operation. The returned function keeps the chaining state between calls. */
export function startMode(
  mode: 'cbc' | 'ecb' | 'cfb' | 'ofb',
  cipher: BlockCipher,
  direction: Direction,
  iv: Buffer,
): CipherUpdate {
  let feedback = iv;
  const step = (input: Buffer): Buffer => {
    if (mode === 'ecb') return cipher[direction](input);
    if (mode === 'ofb') return xor(input, (feedback = cipher.encrypt(feedback)));
    let output: Buffer;
    if (mode === 'cfb') output = xor(input, cipher.encrypt(feedback));
    else if (direction === 'encrypt') output = cipher.encrypt(xor(input, feedback));
    else output = xor(cipher.decrypt(input), feedback);
    feedback = direction === 'encrypt' ? output : Buffer.from(input);
    return output;
  };
  return (data) => {
    const result = Buffer.alloc(data.length);
    for (let offset = 0; offset < data.length; offset += BLOCK_SIZE)
      step(data.subarray(offset, offset + BLOCK_SIZE)).copy(result, offset);
    return result;
  };
}
