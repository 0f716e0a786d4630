import { opensslCommand } from '../steps/common.ts';
import { CMS_FLAGS, RECIPIENTS, REFUSED } from './cms/flags.ts';
import { runOperation } from './cms/run.ts';

export const cms = opensslCommand({
  operands: RECIPIENTS,
  flags: CMS_FLAGS,
  // prettier-ignore
  refused: {
    ...REFUSED,
    'it supports only signed and enveloped data': [
      'digest_create', 'digest_verify', 'compress', 'uncompress', 'data_create', 'data_out',
      'EncryptedData_encrypt', 'EncryptedData_decrypt',
    ],
    'it signs content, and no precomputed hash': ['digest'],
    'certificates are named by -signer, -recip and the operands': ['cert'],
    'it has no signed receipts': [
      'sign_receipt', 'verify_receipt', 'rctform', 'receipt_request_all', 'receipt_request_first',
      'receipt_request_from', 'receipt_request_to', 'receipt_request_print',
    ],
    'it supports only recipients with RSA or EC keys, and chooses the key wrap itself': [
      'pwri_password', 'secretkey', 'secretkeyid', 'originator', 'wrap', 'aes128-wrap', 'aes192-wrap', 'aes256-wrap', 'des3-wrap',
    ],
    'it supports neither CAdES nor ASCII CRLF canonicalisation': ['cades', 'asciicrlf'],
    'it reports every decryption failure in the same way': ['debug_decrypt'],
    'cms -cmsout -outform PEM | tsl asn1parse -i shows every field': ['print', 'nameopt'],
  },
  examples: [
    'cms -sign -binary -signer certificate.pem -inkey key.pem -in file -outform DER -out file.p7s',
    'cms -verify -binary -CAfile ca.pem -in file.p7s -content file -out /dev/null',
    'cms -encrypt -binary -aes256 -in file -out file.p7m certificate.pem',
    'cms -decrypt -inkey key.pem -recip certificate.pem -in file.p7m -out file',
  ],

  run: (options, context, operands) => runOperation('cms', options, context, operands),
});
