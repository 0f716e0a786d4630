/** The PEM writer (RFC 7468). The PEM reader is in reading/. */
import { encodeLines } from '../../base/base64.ts';
import { cipherNamed } from '../../ciphers/table.ts';
import type { Key } from '../../keys/model.ts';
import { nonEmptyPassphrase, type EncodeOptions } from '../codec.ts';
import { encodeStructure, type LabelledDer } from '../der/encode.ts';

/** Wraps bytes in a PEM block. Any `headers` must include the blank line that ends them. */
export function armor({ label, bytes }: LabelledDer, { headers = '', width = 64 } = {}): Buffer {
  const begin = `-----BEGIN ${label}-----\n${headers}`;
  const end = `-----END ${label}-----\n`;
  // The base64 is written in its final place, since a CRL may be too large to copy.
  let block = Buffer.alloc(0);
  encodeLines(bytes, width, (size) => {
    block = Buffer.alloc(begin.length + size + end.length);
    return block.subarray(begin.length, begin.length + size);
  });
  block.write(begin, 'latin1');
  block.write(end, block.length - end.length, 'latin1');
  return block;
}

export async function encodePem(key: Key, options: EncodeOptions): Promise<Buffer> {
  const { label, bytes, needsPemEncryption } = await encodeStructure(key, options);
  if (!needsPemEncryption || !options.encryption) return armor({ label, bytes });

  const { encryptSsleay, requireSsleayCipher } = await import('../../ciphers/password/ssleay.ts');
  const cipher = requireSsleayCipher(cipherNamed(options.encryption.algorithm));
  const { dekInfo, ciphertext } = await encryptSsleay(cipher, await nonEmptyPassphrase(options), bytes);
  const headers = `Proc-Type: 4,ENCRYPTED\nDEK-Info: ${dekInfo.cipher},${dekInfo.iv}\n\n`;
  return armor({ label, bytes: ciphertext }, { headers });
}
