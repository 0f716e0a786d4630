/**
 * The signing flags that `x509` and `req` share. They have their own file so that printing does not load the signing
 * code.
 */
import type { Flags } from '../../command.ts';
import { DIGEST } from './load.ts';
import { KEY_INPUT } from '../flags.ts';

export const SIGNING = {
  subj: { value: 'name', group: 'subject', help: 'the subject, as /C=US/O=Example/CN=example.org' },
  days: { value: 'count', help: 'how long a certificate is valid (default: 30)' },
  not_before: {
    value: 'time',
    help: 'when it becomes valid, as YYYYMMDDHHMMSSZ, YYMMDDHHMMSSZ or today (the default)',
  },
  not_after: { value: 'time', help: 'when it expires, in place of -days' },
  set_serial: { value: 'number', help: 'the serial number, in decimal or 0x hex (default: random)' },
  copy_extensions: {
    value: 'mode',
    choices: ['none', 'copy', 'copyall'],
    help: 'whether extensions go from a request to its certificate',
  },
  CA: { value: 'file', help: 'sign as this CA' },
  CAkey: { value: 'file', help: "the CA's private key (default: in the file of -CA)" },
  keyform: { ...KEY_INPUT.inform, help: 'demand this format of the key, which is otherwise detected' },
  ...DIGEST,
  sigopt: { value: 'name:value', repeats: true, help: 'a setting of the signature, such as rsa_padding_mode:pss' },
} as const satisfies Flags;
