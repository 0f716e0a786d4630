/** The rows of the formats of SSH programs. */
import { isUtf8 } from 'node:buffer';
import type { Private } from '../../keys/model.ts';
import type { SshKey } from '../openssh/keys.ts';
import { parsePpk } from '../text/parse.ts';
import { contentAfter, continuesAfter, dropbearKey, sshPrivateKey, sshPublicKey } from '../trailers.ts';
import { firstBytes, type FormatRows } from './row.ts';

const SSH_KEYS = ['RSA', 'DSA', 'P-256', 'P-384', 'P-521', 'Ed25519'] as const;

const PUTTY = {
  isText: true,
  keys: [...SSH_KEYS, 'Ed448'],
  only: 'private',
  cipher: 'chosen',
  takesComment: true,
} as const;

const ppk = (): Promise<typeof import('../text/ppk.ts')> => import('../text/ppk.ts');
const dropbear = (): Promise<typeof import('../openssh/dropbear.ts')> => import('../openssh/dropbear.ts');

/**
 * A Dropbear key is a public key followed by the secret numbers, or else one Ed25519 field of twice the length. Any
 * binary data after the public key counts, so that a damaged length cannot make a private key pass for a public one.
 */
function isDropbearKey(bytes: Buffer): boolean {
  const start = bytes.toString('latin1', 0, 32);
  if (!/^\0\0\0[^](?:ssh-(?:rsa|dss|ed25519)|ecdsa-sha2-nistp\d{3})(?!-cert)/.test(start)) return false;
  if (start.startsWith('ssh-ed25519\0\0\0\x40', 4)) return true;
  const rest = contentAfter(sshPublicKey, bytes);
  return rest !== undefined && (rest.includes(0) || !isUtf8(rest));
}

export const SSH_FORMATS = {
  OPENSSH: {
    title: "OpenSSH's private key and public key line",
    isText: true,
    keys: SSH_KEYS,
    cipher: 'chosen',
    encryption: 'bcrypt with AES or 3DES. GCM and ChaCha20 are only read',
    takesComment: true,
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
      if (!/^\0\0\0[^](?:ssh|ecdsa|sk)-/.test(firstBytes(bytes)) || isDropbearKey(bytes)) return undefined;
      const structure = bytes.subarray(0, 64).includes('-cert-v01@') ? 'OpenSSH certificate' : undefined;
      return {
        kind: 'public',
        structure,
        description: structure && `an ${structure}`,
        hasTrailer: structure !== undefined || continuesAfter(sshPublicKey, bytes),
        decode: async () => (await codec()).decodeSshPublicKey(bytes),
      };
    },
    encode: async (key: SshKey, options) => (await import('../openssh/file.ts')).encodeOpenssh(key, options),
  },
  RFC4716: {
    title: 'The SSH2 public key file, as SFTP servers ask for it',
    isText: true,
    keys: SSH_KEYS,
    only: 'public',
    takesComment: true,
    variantOf: 'OPENSSH',
    encode: async (key, options) => (await import('../openssh/rfc4716.ts')).encodeRfc4716(key, options),
  },
  PPK: {
    ...PUTTY,
    title: "PuTTY's `.ppk`, version 3",
    encryption: 'AES-256 and a MAC, with Argon2',
    recognise(bytes) {
      const file = parsePpk(bytes);
      if (!file) return undefined;
      return {
        kind: 'private',
        protection: async () => (await ppk()).protectionOfPpk(file),
        decode: async (options) => (await ppk()).decodePpk(file, options),
      };
    },
    encode: async (key: Private<SshKey>, options) => (await ppk()).encodePpk(key, 3, options),
  },
  PPK2: {
    ...PUTTY,
    title: "PuTTY's `.ppk`, version 2",
    encryption: '**Weak**: AES-256 and a MAC, with one round of SHA-1',
    variantOf: 'PPK',
    encode: async (key: Private<SshKey>, options) => (await ppk()).encodePpk(key, 2, options),
  },
  DROPBEAR: {
    title: "Dropbear's private key",
    keys: SSH_KEYS,
    only: 'private',
    recognise(bytes) {
      if (!isDropbearKey(bytes)) return undefined;
      return {
        kind: 'private',
        hasTrailer: continuesAfter(dropbearKey, bytes),
        decode: async () => (await dropbear()).decodeDropbear(bytes),
      };
    },
    encode: async (key: Private<SshKey>) => (await dropbear()).encodeDropbear(key),
  },
} as const satisfies FormatRows;
