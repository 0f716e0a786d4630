/**
 * The signing flags that `x509` and `req` share. They have their own file so that printing does not load the signing
 * code.
 */
import type { Flags } from '../../command.ts';
import { DIGEST } from './load.ts';
import { KEY_INPUT } from '../flags.ts';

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
