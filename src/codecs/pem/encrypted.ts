/** PEM blocks that have a DEK-Info header. The structure in such a block is known only after decryption. */
import { decryptSsleay, type DekInfo } from '../../ciphers/password/ssleay.ts';
import { isKey } from '../../keys/types.ts';
import type { RecognisedItem } from '../codec.ts';
import { requireConsistent } from '../consistency.ts';
import { recognise } from '../registry.ts';

/** Returns an encrypted PEM block as an item, which is taken for a private key until it is decrypted. */
export function recogniseEncrypted(ciphertext: Buffer, dekInfo: DekInfo, label = ''): Omit<RecognisedItem, 'format'> {
  return {
    kind: 'private',
    labels: /^(?:(?:RSA|DSA|EC|ENCRYPTED) )?(?:PRIVATE|PUBLIC) KEY$/,
    protection: () => ({ description: `${dekInfo.cipher} under one round of MD5`, weaknesses: ['derivation'] }),
    async decode(options) {
      const inner = await decryptSsleay(dekInfo, ciphertext, options.unlocker, (plaintext) => {
        const recognised = recognise(plaintext, label);
        // The output of a wrong key too easily looks like an OBJECT IDENTIFIER, and so like EC parameters.
        return recognised?.kind === 'parameters' ? undefined : recognised;
      });
      const key = await inner.decode(options);
      if (inner.labels?.test(label) || !isKey(key)) return key;
      options.onMislabel?.();
      return requireConsistent(key);
    },
  };
}
