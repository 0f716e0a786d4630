/** RC4, which encrypts and decrypts alike. It is broken, and here for old formats only. */
export function rc4(key: Buffer, data: Buffer): Buffer {
  const state = Buffer.from(Array.from({ length: 256 }, (_, i) => i));
  const at = (index: number): number => state.readUInt8(index & 0xff);
  const swap = (i: number, j: number): void => {
    [state[i], state[j]] = [at(j), at(i)];
  };

  for (let i = 0, j = 0; i < 256; i++) {
    j = (j + at(i) + key.readUInt8(i % key.length)) & 0xff;
    swap(i, j);
  }

  const result = Buffer.alloc(data.length);
  for (let offset = 0, i = 0, j = 0; offset < data.length; offset++) {
    i = (i + 1) & 0xff;
    j = (j + at(i)) & 0xff;
    swap(i, j);
    result[offset] = data.readUInt8(offset) ^ at(at(i) + at(j));
  }
  return result;
}
