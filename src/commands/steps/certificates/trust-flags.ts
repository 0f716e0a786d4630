/**
 * The flags that name trusted certificates. They have their own file so that a command can declare them without loading
 * the code of the trust store.
 */
import type { Flags } from '../../command.ts';

export const TRUST = {
  CAfile: { value: 'file', help: "trusted certificates, and CRLs (default: SSL_CERT_FILE, or the system's)" },
  CApath: { value: 'folder', help: "a folder of them, after rehash (default: SSL_CERT_DIR, or the system's)" },
  CAstore: { value: 'path', help: 'a file or a folder of them' },
  'no-CAfile': { help: 'use no default file' },
  'no-CApath': { help: 'use no default folder' },
  'no-CAstore': { help: 'accepted: there is no default store' },
} as const satisfies Flags;
