/**
 * The flags that name trusted certificates. They have their own file so that a command can declare them without loading
 * the code of the trust store.
 */
import type { Flags } from '../../command.ts';

export const TRUST = {
  CAfile: { value: 'file', help: "a file of trusted certificates and CRLs (default: SSL_CERT_FILE, or the system's)" },
  CApath: {
    value: 'folder',
    help: "a folder of trusted certificates and CRLs, indexed by rehash (default: SSL_CERT_DIR, or the system's)",
  },
  CAstore: { value: 'path', help: 'a file or a folder of trusted certificates and CRLs' },
  'no-CAfile': { help: 'do not use the default file of trusted certificates' },
  'no-CApath': { help: 'do not use the default folder of trusted certificates' },
  'no-CAstore': { help: 'accepted: there is no default -CAstore to turn off' },
} as const satisfies Flags;
