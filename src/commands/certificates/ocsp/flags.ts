import { usageError } from '../../../base/errors.ts';
import { LIMITS } from '../../../base/limits.ts';
import type { Flags, Options } from '../../command.ts';
import { DIGEST } from '../../steps/certificates/flags.ts';
import { REFUSED_VERIFICATION, VERIFICATION } from '../../steps/certificates/verification.ts';
import { KEY_INPUT } from '../../steps/flags.ts';

/** certbot looks for this message, to tell the syntax of -header from that of OpenSSL 1.0. */
function requireEqualsSign(header: string): void {
  if (!header.includes('=')) throw usageError('Missing = in header key=value', 'write -header Host=ocsp.example.org');
}

/** By default the responder's clock may differ from ours by this many seconds, as in OpenSSL. */
export const CLOCK_SKEW_SECONDS = 300;

/** These flags describe the responder that -index turns on. */
export const RESPONDER = {
  CA: { value: 'file', help: 'the certificates of the CAs that the index belongs to' },
  rsigner: { value: 'file', help: 'the certificate that signs the response' },
  rkey: { value: 'file', help: "the signer's private key (default: read from the -rsigner file)" },
  passin: KEY_INPUT.passin,
  rother: { value: 'file', help: 'additional certificates to put in the response' },
  rmd: { value: 'digest', help: "the digest of the response's signature (default: sha256)" },
  rsigopt: { value: 'name:value', repeats: true, help: 'a signature option, such as rsa_padding_mode:pss' },
  ndays: { value: 'count', help: 'the number of days until the next update (default: no next update)' },
  nmin: { value: 'count', help: 'the number of minutes until the next update, added to -ndays' },
  resp_key_id: { help: 'name the signer by the hash of its key, and not by its subject' },
  resp_no_certs: { help: 'put no certificates in the response' },
  badsig: { help: "spoil the response's signature, to test a client" },
} as const satisfies Flags;

export const FLAGS = {
  issuer: { value: 'file', repeats: true, help: 'the issuer of the certificates that are named after this flag' },
  cert: { value: 'file', repeats: true, help: 'ask about this certificate' },
  serial: { value: 'number', repeats: true, help: 'ask about this serial number, in decimal or in hex after 0x' },
  digest: {
    ...DIGEST.digest,
    help: 'the digest that identifies the issuer for each later -cert and -serial (default: -sha1)',
  },
  nonce: { group: 'nonce', help: 'put a fresh nonce in the request (the default, except with -reqin)' },
  no_nonce: { group: 'nonce', help: 'put no nonce in the request' },
  reqin: { value: 'file', help: 'read the request from this DER file' },
  reqout: { value: 'file', help: 'write the request to this file, in DER' },

  url: { value: 'url', help: 'send the request to the responder at this http or https URL' },
  host: { value: 'host:port', help: 'send the request to this responder over plain HTTP' },
  path: { value: 'path', help: "the path on the responder's host (default: /)" },
  // Scripts search the help for key=value, to tell this syntax from that of OpenSSL 1.0.
  header: { value: 'key=value', repeats: true, check: requireEqualsSign, help: 'add an HTTP header to the request' },
  proxy: { value: 'host:port', help: 'reach the responder through this HTTP proxy' },
  timeout: {
    value: 'seconds',
    help: `give up on the responder after this many seconds; 0 means never (default: ${LIMITS.connectSeconds})`,
  },
  respin: { value: 'file', help: 'read the response from this DER file' },
  respout: { value: 'file', help: 'write the response to this file, in DER, unless it is forged or out of date' },

  index: { value: 'file', help: 'answer the request from this index.txt of a CA, and ask no responder' },
  ...RESPONDER,

  out: { value: 'file', help: 'write the text output to this file (default: standard output)' },
  text: { help: 'print the request and the response as text' },
  req_text: { help: 'print the request as text' },
  resp_text: { help: 'print the response as text' },

  noverify: { help: "check neither the response's signature nor its nonce" },
  verify_other: {
    value: 'file',
    help: "additional certificates in which to look for the response's signer and its chain",
  },
  trust_other: { help: 'trust a signer from -verify_other to answer for any certificate, without checking its chain' },
  VAfile: { value: 'file', help: 'the same as -verify_other with -trust_other' },
  no_intern: { help: 'do not look for the signer among the certificates in the response' },
  status_age: { value: 'seconds', help: 'reject a certificate status that is older than this many seconds' },
  validity_period: {
    value: 'seconds',
    help: `how far the responder's clock may differ from the local clock (default: ${CLOCK_SKEW_SECONDS})`,
  },
  ...VERIFICATION,
} as const satisfies Flags;

export type OcspOptions = Options<typeof FLAGS>;

// prettier-ignore
export const REFUSED = {
  ...REFUSED_VERIFICATION,
  'it listens on no network, and answers only the request that its flags give': ['port', 'nrequest', 'multi', 'ignore_err'],
  'it answers under the digest that the request uses': ['rcid'],
  'it signs no requests': ['signer', 'signkey', 'sign_other', 'no_certs'],
  'it checks the signer either fully or, with -noverify, not at all': [
    'no_signature_verify', 'no_cert_verify', 'no_cert_checks', 'no_chain', 'no_explicit',
  ],
  'it uses a proxy only if -proxy names one': ['no_proxy'],
};
