/** The rows of the formats of SSH programs. */
import { parsePpk } from '../text/parse.ts';
import { continuesAfter, sshPrivateKey, sshPublicKey } from '../trailers.ts';
import { firstBytes, type FormatRows } from './row.ts';

const SSH_KEYS = ['RSA', 'DSA', 'P-256', 'P-384', 'P-521', 'Ed25519'] as const;

export const SSH_FORMATS = {
  OPENSSH: {
    title: "OpenSSH's private key and public key line",
    isText: true,
    keys: SSH_KEYS,
    cipher: 'chosen',
    encryption: 'bcrypt with AES or 3DES. GCM and ChaCha20 are only read',
    recognise(bytes) {
      const codec = (): Promise<typeof import('../openssh/file.ts')> => import('../openssh/file.ts');
      if (firstBytes(bytes).startsWith('openssh-key-v1\0')) {
        return {
          kind: 'private',
          labels: /^OPENSSH PRIVATE KEY$/,
          hasTrailer: continuesAfter(sshPrivateKey, bytes),
          protection: async () => (await codec()).protectionOfSshKey(bytes),
          decode: async (options) => (await codec()).decodeSshPrivateKey(bytes, options),
        };
      }
      if (!/^\0\0\0[^](?:ssh|ecdsa|sk)-/.test(firstBytes(bytes))) return undefined;
      const description = bytes.subarray(0, 64).includes('-cert-v01@') ? 'an OpenSSH certificate' : undefined;
      return {
        kind: 'public',
        description,
        // A Dropbear private key starts with its public key, in this encoding.
        hasTrailer: description !== undefined || continuesAfter(sshPublicKey, bytes),
        decode: async () => (await codec()).decodeSshPublicKey(bytes),
      };
    },
    encode: async (key, options) => (await import('../openssh/file.ts')).encodeOpenssh(key, options),
  },
  PPK: {
    title: "PuTTY's `.ppk`, versions 2 and 3",
    isText: true,
    keys: [...SSH_KEYS, 'Ed448'],
    only: 'private',
    encryption: 'AES-256 and a MAC, with Argon2. Version 2 is **weak**: one round of SHA-1',
    recognise(bytes) {
      const file = parsePpk(bytes);
      const codec = (): Promise<typeof import('../text/ppk.ts')> => import('../text/ppk.ts');
      return (
        file && {
          kind: 'private',
          protection: async () => (await codec()).protectionOfPpk(file),
          decode: async (options) => (await codec()).decodePpk(file, options),
        }
      );
    },
  },
} as const satisfies FormatRows;
