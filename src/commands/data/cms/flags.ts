/** The flags of cms and smime. */
import { MESSAGE_FORMATS } from '../../../cms/message.ts';
import { DIGEST_NAMES } from '../../../digests/table.ts';
import type { Flags, Options } from '../../command.ts';
import { REFUSED_VERIFICATION, VERIFICATION } from '../../steps/certificates/verification.ts';
import { RANDOM_STATE } from '../../steps/common.ts';
import { CIPHER, KEY_INPUT, keyAccessFlags } from '../../steps/flags.ts';

const OPERATIONS = {
  sign: { group: 'operation', help: 'sign the input' },
  verify: { group: 'operation', help: 'check the signatures and their certificates, and then write the content' },
  encrypt: { group: 'operation', help: 'encrypt the input for recipients with RSA keys, or (in cms only) EC keys' },
  decrypt: { group: 'operation', help: 'decrypt a message' },
} as const satisfies Flags;

const SHARED = {
  in: KEY_INPUT.in,
  inform: {
    value: 'format',
    choices: MESSAGE_FORMATS,
    help: 'require this format for the input message, which is otherwise detected',
  },
  out: { value: 'file', help: 'output file (default: standard output)' },
  outform: { value: 'format', choices: MESSAGE_FORMATS, help: 'format of a message that is written (default: SMIME)' },
  binary: { help: 'take the content as it is, and do not make its line ends CRLF' },
  text: { help: 'add a text/plain header to the content; when verifying or decrypting, require and remove it' },
  crlfeol: { help: 'end the lines of S/MIME headers with CRLF' },
  stream: { group: 'lengths', help: 'write BER with indefinite lengths, and the content in chunks' },
  indef: { group: 'lengths', help: 'the same as -stream' },
  noindef: { group: 'lengths', help: 'write DER with definite lengths, the opposite of -stream (the default)' },
  to: { value: 'address', help: 'write a To header' },
  from: { value: 'address', help: 'write a From header' },
  subject: { value: 'text', help: 'write a Subject header' },

  signer: {
    value: 'file',
    repeats: true,
    help: "a signer's certificate; with -verify, the output file for the signers' certificates",
  },
  inkey: { value: 'file', repeats: true, help: 'the private key, if it is not in the -signer or -recip file' },
  keyform: KEY_INPUT.inform,
  ...keyAccessFlags("the key, or a recipient's certificate,"),
  certfile: {
    value: 'file',
    help: 'more certificates to include in the message; with -verify, where to look for signers first',
  },
  md: { value: 'digest', choices: DIGEST_NAMES, help: 'the digest to sign with (default: sha256)' },
  nodetach: { help: 'put the content inside the signed structure' },
  noattr: { help: 'sign the content itself, without signed attributes such as the signing time' },
  no_signing_time: { help: 'leave out the signing time attribute' },
  nosmimecap: { help: 'leave out the S/MIME capabilities attribute, which lists ciphers' },
  nocerts: { help: "leave out the signers' certificates" },

  content: { value: 'file', help: 'the content of a detached signature' },
  noverify: { help: "check the signatures, but not the signers' certificates" },
  nointern: { help: 'look for signers only in -certfile, and not in the message' },

  recip: { value: 'file', repeats: true, help: 'the certificate of the recipient who decrypts' },
  cipher: {
    ...CIPHER.cipher,
    help: 'encrypt with the cipher named as a flag: -aes256, ... (default: -des3, or -aes256 with TSL_COMPAT=3.5)',
  },
} as const satisfies Flags;

const CHAIN_VERIFICATION = {
  ...VERIFICATION,
  purpose: {
    ...VERIFICATION.purpose,
    help: "the purpose that a signer's certificate must be valid for (default: smimesign)",
  },
  ...RANDOM_STATE,
} as const satisfies Flags;

export const CMS_FLAGS = {
  ...OPERATIONS,
  cmsout: { group: 'operation', help: 'convert a message, without checking it' },
  ...SHARED,
  recip: { ...SHARED.recip, help: 'the certificate of a recipient to encrypt for, or of the one who decrypts' },
  keyopt: {
    value: 'name:value',
    repeats: true,
    help: 'for the -signer or -recip before it: rsa_padding_mode (pss or oaep), rsa_pss_saltlen, rsa_oaep_md, rsa_oaep_label, rsa_mgf1_md, ecdh_kdf_md, ecdh_cofactor_mode',
  },
  keyid: { help: 'name certificates by subject key identifier, and not by issuer and serial number' },
  econtent_type: { value: 'oid', help: 'the type of the content that is signed (default: data)' },
  certsout: { value: 'file', help: 'write the certificates in the message to this file' },
  noout: { help: 'with -cmsout: do not write the message' },
  verify_retcode: { help: "when verification fails, exit with 32 plus the number of the certificate's error" },
  ...CHAIN_VERIFICATION,
} as const satisfies Flags;

export const SMIME_FLAGS = {
  ...OPERATIONS,
  pk7out: { group: 'operation', help: 'write the PKCS#7 structure of a message in PEM, without checking it' },
  ...SHARED,
  nochain: { help: "do not use the certificates in the message to build the signer's chain" },
  ...CHAIN_VERIFICATION,
} as const satisfies Flags;

/** MessageOptions holds the options of either command, cms or smime. */
export type MessageOptions = Options<typeof CMS_FLAGS & typeof SMIME_FLAGS> & { readonly engine?: string };

export const RECIPIENTS = { '[certificate...]': "the recipients' certificates, for -encrypt" };

/** Both commands refuse these flags of OpenSSL's, which are listed under the reason. */
export const REFUSED = {
  ...REFUSED_VERIFICATION,
  'it reports success only for signatures that it has checked': ['nosigs', 'no_content_verify', 'no_attr_verify'],
  'it adds no signer to a message; sign with several -signer at once': ['resign'],
  'it loads no modules, and takes no settings for messages': ['config'],
};
