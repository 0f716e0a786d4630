/** A PEM block under a DEK-Info header. What structure it holds shows only once it is decrypted. */
import { decryptSsleay, type DekInfo } from '../../ciphers/password/ssleay.ts';
import { isKey } from '../../keys/types.ts';
import type { Recognised } from '../codec.ts';
import { requireConsistent } from '../consistency.ts';
import { recognise } from '../registry.ts';

export function recogniseEncrypted(ciphertext: Buffer, dekInfo: DekInfo, label = ''): Recognised {
  return {
    format: 'DER',
    kind: 'private',
    labels: /^(?:(?:RSA|DSA|EC|ENCRYPTED) )?(?:PRIVATE|PUBLIC) KEY$/,
    protection: () => ({ description: `${dekInfo.cipher} under one round of MD5`, isWeak: true }),
    async decode(reading) {
      const inner = await decryptSsleay(dekInfo, ciphertext, reading.unlocker, (plaintext) => {
        const recognised = recognise(plaintext, label);
        // Noise passes for an OBJECT IDENTIFIER, and so for EC parameters, far too easily.
        return recognised?.kind === 'parameters' ? undefined : recognised;
      });
      const key = await inner.decode(reading);
      if (inner.labels?.test(label) || !isKey(key)) return key;
      reading.onMislabel?.();
      return requireConsistent(key);
    },
  };
}
