/**
 * MD5, DES and RC2 from node-forge. Its files are imported one by one, because the whole package takes thirty times as
 * long to load.
 */
import forge, { type BlockCipher as ForgeCipher } from 'node-forge/lib/forge.js';
import 'node-forge/lib/des.js';
import 'node-forge/lib/md5.js';
import 'node-forge/lib/rc2.js';
import { xor, type BlockCipher } from './modes.ts';

export function md5(data: Buffer): Buffer {
  const digest = forge.md5.create().update(data.toString('latin1')).digest();
  return Buffer.from(digest.getBytes(), 'latin1');
}

function blockFunction(cipher: ForgeCipher): (block: Buffer) => Buffer {
  cipher.start(null);
  return (block) => {
    cipher.update(forge.util.createBuffer(block.toString('latin1')));
    return Buffer.from(cipher.output.getBytes(), 'latin1');
  };
}

/**
 * Returns DES for a key of 8 bytes, and triple DES for a key of 16 or 24 bytes. With 16 bytes, the first DES key is
 * also the third.
 */
export function des(key: Buffer): BlockCipher {
  const algorithm = key.length === 8 ? 'DES-ECB' : '3DES-ECB';
  const keys = (key.length === 8 ? key : Buffer.alloc(24, key)).toString('latin1');
  return {
    encrypt: blockFunction(forge.cipher.createCipher(algorithm, keys)),
    decrypt: blockFunction(forge.cipher.createDecipher(algorithm, keys)),
  };
}

/** Returns DESX, which XORs each block with one whitening key before DES and with another after it. */
export function desx(key: Buffer): BlockCipher {
  const inner = des(key.subarray(0, 8));
  const before = key.subarray(8, 16);
  const after = key.subarray(16);
  return {
    encrypt: (block) => xor(inner.encrypt(xor(block, before)), after),
    decrypt: (block) => xor(inner.decrypt(xor(block, after)), before),
  };
}

export function rc2(key: Buffer, effectiveBits = 8 * key.length): BlockCipher {
  return {
    encrypt: blockFunction(forge.rc2.createEncryptionCipher(key.toString('latin1'), effectiveBits)),
    decrypt: blockFunction(forge.rc2.createDecryptionCipher(key.toString('latin1'), effectiveBits)),
  };
}
