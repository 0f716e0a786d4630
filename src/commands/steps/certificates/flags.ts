/** The flags that certificate commands share. A command can declare them without loading the code that obeys them. */
import { DIGEST_NAMES, findDigest } from '../../../digests/table.ts';
import type { Flags } from '../../command.ts';
import { KEY_INPUT, PEM_OR_DER_FILES, PRINTING } from '../flags.ts';

export const ITEM_FILES = { ...PEM_OR_DER_FILES, noout: PRINTING.noout } as const;

export const NAME_OPTIONS = {
  nameopt: {
    value: 'options',
    repeats: true,
    help: 'how names are printed: oneline (the default, unless TSL_COMPAT=3.5), RFC2253, multiline, utf8, -esc_msb, ...',
  },
} as const satisfies Flags;

export const DATE_STYLES = ['rfc_822', 'iso_8601'] as const;

export const DIGEST = {
  digest: {
    value: 'digest',
    family: { names: () => DIGEST_NAMES, includes: (name: string) => findDigest(name) !== undefined },
    help: 'the digest, named as a flag: -sha256, -sha512, ...',
  },
} as const satisfies Flags;

/** `x509` and `req` share these flags. */
export const SIGNING = {
  subj: { value: 'name', group: 'subject', help: 'the subject, as /C=US/O=Example/CN=example.org' },
  days: { value: 'count', help: 'the number of days that the certificate is valid (default: 30)' },
  not_before: {
    value: 'time',
    help: "the certificate's start date, as YYYYMMDDHHMMSSZ, YYMMDDHHMMSSZ or today (the default)",
  },
  not_after: { value: 'time', help: "the certificate's expiry date, in place of -days" },
  set_serial: { value: 'number', help: 'the serial number, in decimal or 0x hex (default: random)' },
  copy_extensions: {
    value: 'mode',
    choices: ['none', 'copy', 'copyall'],
    help: 'whether to copy extensions from the request to the certificate',
  },
  CA: { value: 'file', help: 'sign as the CA whose certificate is in this file' },
  CAkey: { value: 'file', help: "the CA's private key (default: read from the -CA file)" },
  keyform: { ...KEY_INPUT.inform, help: 'require this key format, which is otherwise detected' },
  ...DIGEST,
  sigopt: { value: 'name:value', repeats: true, help: 'a signature option, such as rsa_padding_mode:pss' },
} as const satisfies Flags;

/** These flags name trusted certificates. */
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
