/** RC4, in which encryption and decryption are the same operation. It is insecure, and is here only for old formats. */
import type { CipherUpdate } from './modes.ts';

/** Starts RC4. Each call of the returned function continues the same key stream. */
export function startRc4(key: Buffer): CipherUpdate {
  const state = Uint8Array.from({ length: 256 }, (_, i) => i);
  const at = (index: number): number => state[index & 0xff] ?? 0;
  const swap = (i: number, j: number): void => {
    const first = at(i);
    state[i] = at(j);
    state[j] = first;
  };

  for (let i = 0, j = 0; i < 256; i++) {
    j = (j + at(i) + key.readUInt8(i % key.length)) & 0xff;
    swap(i, j);
  }

  let i = 0;
  let j = 0;
  return (data) => {
    const result = Buffer.alloc(data.length);
    for (let offset = 0; offset < data.length; offset++) {
      i = (i + 1) & 0xff;
      j = (j + at(i)) & 0xff;
      swap(i, j);
      result[offset] = (data[offset] ?? 0) ^ at(at(i) + at(j));
    }
    return result;
  };
}

export function rc4(key: Buffer, data: Buffer): Buffer {
  return startRc4(key)(data);
}
