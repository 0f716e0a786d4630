import { usageError } from '../../base/errors.ts';
import { Settings } from '../../base/values.ts';
import { DIGEST_NAMES } from '../../digests/table.ts';
import { isSameDestination } from '../../io/destination.ts';
import type { Key } from '../../keys/model.ts';
import { agreementSettings, sharedSecret } from '../../operations/agreement.ts';
import { rsaDecrypt, rsaEncrypt } from '../../operations/rsa-encryption.ts';
import { encryptionPadding } from '../../operations/rsa-padding.ts';
import { requireRsaKey } from '../../operations/rsa-primitives.ts';
import { encodeInForm, signatureForm, verifyInForm } from '../../operations/signatures/forms.ts';
import { hashScheme, signInput, verifyInput, type SignatureRequest } from '../../operations/signatures/request.ts';
import { rsaRecover } from '../../operations/signatures/rsa.ts';
import { anyGiven, type Context, type Flags, type Options } from '../command.ts';
import { opensslCommand } from '../steps/common.ts';
import { compatOf } from '../steps/compat.ts';
import { KEY_INPUT, SIGNATURE_FORM } from '../steps/flags.ts';
import { readProtected } from '../steps/inputs.ts';
import { loadKey } from '../steps/load.ts';
import { Output } from '../steps/save.ts';
import { accumulateInput } from './accumulate.ts';
import { KEY_AND_DATA, loadInkey, throwOperationError, readData, resultOutput } from './pkeyutl/files.ts';

const FLAGS = {
  sign: { group: 'operation', help: 'sign a digest, or with -rawin a message (the default)' },
  verify: { group: 'operation', help: 'check the signature in -sigfile' },
  verifyrecover: { group: 'operation', help: 'check an RSA signature, and write what was signed' },
  encrypt: { group: 'operation', help: 'encrypt a short input with an RSA key' },
  decrypt: { group: 'operation', help: 'decrypt with an RSA key' },
  derive: { group: 'operation', help: 'derive the secret shared with -peerkey, by ECDH, X25519 or X448' },
  encap: { group: 'operation', help: 'make a secret for the holder of an ML-KEM key, and write its ciphertext' },
  decap: { group: 'operation', help: 'recover the secret from an ML-KEM ciphertext, such as -encap writes' },
  secret: { value: 'file', help: 'the output file for the secret of -encap or -decap' },
  rawin: { help: 'the input is the message, not its digest; implied by -digest and by keys that take no digest' },
  digest: { value: 'name', choices: DIGEST_NAMES, help: 'the digest for -rawin (default: sha256)' },
  sigfile: { value: 'file', help: 'the signature to verify' },
  ...SIGNATURE_FORM,
  peerkey: { value: 'file', help: "the other party's public key" },
  peerform: { ...KEY_INPUT.inform, help: 'require this format for the -peerkey file, which is otherwise detected' },
  pkeyopt: {
    value: 'name:value',
    repeats: true,
    help: 'an algorithm option: digest, rsa_padding_mode (pkcs1, oaep, pss or none), rsa_pss_saltlen, rsa_mgf1_md, rsa_oaep_md, rsa_oaep_label, ecdh_cofactor_mode, context-string or deterministic',
  },
  ...KEY_AND_DATA,
} as const satisfies Flags;

type PkeyutlOptions = Options<typeof FLAGS> & { readonly engine?: string };

export const pkeyutl = opensslCommand({
  flags: FLAGS,
  refused: {
    'it works with keys, and has no key derivation functions': ['kdf', 'kdflen', 'pkeyopt_passin'],
    'its algorithms take no configuration, and run in no engine': ['config', 'engine_impl'],
    'it encapsulates with ML-KEM, which has one operation': ['kemop'],
  },
  examples: [
    'pkeyutl -sign -rawin -inkey key.pem -in file -out file.sig',
    'pkeyutl -verify -rawin -pubin -inkey public.pem -in file -sigfile file.sig',
    'pkeyutl -encrypt -pubin -inkey public.pem -pkeyopt rsa_padding_mode:oaep -in secret -out secret.enc',
    'pkeyutl -derive -inkey key.pem -peerkey peer.pem -out secret',
    'pkeyutl -encap -pubin -inkey ml-kem-public.pem -out ciphertext -secret secret',
  ],

  async run(options, context) {
    checkCombination(options);
    const key = await loadInkey(options, !anyGiven(options, 'verify', 'verifyrecover', 'encrypt', 'encap'), context);
    if (anyGiven(options, 'encap', 'decap')) return runKem(key, options, context);
    if (!options.verify) {
      const isSecret = options.decrypt ?? options.derive ?? false;
      return resultOutput(await compute(key, options, context), isSecret, options, context).commit();
    }
    const form = signatureForm(options.sigform, key);
    const check = (signature: Buffer): Promise<boolean> => verifyInput(key, requestOf(options, context), signature);
    const isVerified = await verifyInForm(form, readProtected(options.sigfile, context), check, context.warn);
    const output = new Output({ out: options.out }, context);
    output.addText(isVerified ? 'Signature Verified Successfully\n' : 'Signature Verification Failure\n');
    return output.commit(isVerified ? 0 : 1);
  },
});

function checkCombination(options: PkeyutlOptions): void {
  const { verify, derive, sigfile, peerkey } = options;
  const readsMessage = anyGiven(options, 'rawin', 'digest');
  const isOtherOperation = anyGiven(options, 'verifyrecover', 'encrypt', 'decrypt', 'derive', 'encap', 'decap');
  if (readsMessage && isOtherOperation) throw usageError('only -sign and -verify take -rawin and -digest');
  if (options.sigform !== undefined && isOtherOperation) throw usageError('only -sign and -verify take -sigform');
  if (options.secret !== undefined && !anyGiven(options, 'encap', 'decap'))
    throw usageError('only -encap and -decap take -secret');
  if ((verify ?? false) !== (sigfile !== undefined)) throw usageError('to verify, give -verify together with -sigfile');
  if ((derive ?? false) !== (peerkey !== undefined)) throw usageError('to derive, give -derive together with -peerkey');
}

function requestOf(options: PkeyutlOptions, context: Context): SignatureRequest {
  return {
    settings: options.pkeyopt,
    digest: options.digest,
    isMessage: options.rawin ?? false,
    isReversed: options.rev ?? false,
    read: () => readData(options, context),
    stream: (accumulator) => accumulateInput(options.in, accumulator, context),
  };
}

async function compute(key: Key, options: PkeyutlOptions, context: Context): Promise<Buffer> {
  const request = requestOf(options, context);
  if (options.derive) {
    const { peerkey, peerform, engine } = options;
    const peer = await loadKey({ in: peerkey, inform: peerform, engine, pick: false }, 'public', context);
    return sharedSecret(key, peer, agreementSettings(key, new Settings('-pkeyopt', options.pkeyopt)));
  }
  if (options.encrypt ?? options.decrypt) {
    const rsa = requireRsaKey(key, options.encrypt ? 'encrypt' : 'decrypt');
    const padding = encryptionPadding('-pkeyopt', options.pkeyopt, context.warn);
    if (options.encrypt) return rsaEncrypt(rsa, padding, request.read());
    return rsaDecrypt(rsa, padding, request.read()) ?? throwOperationError('Public Key', true);
  }
  if (options.verifyrecover) {
    const rsa = requireRsaKey(key, 'recover what was signed');
    const signed = rsaRecover(rsa, hashScheme(rsa, request, 'verify'), request.read());
    return signed ?? throwOperationError('Public Key', false);
  }
  const form = signatureForm(options.sigform, key);
  return encodeInForm(form, await signInput(key, request, compatOf(context)));
}

/** Runs -encap or -decap, which may have a second output for the secret. */
async function runKem(key: Key, options: PkeyutlOptions, context: Context): Promise<number> {
  const { decapsulate, encapsulate } = await import('../../operations/encapsulation.ts');
  const { out, secret: secretPath } = options;
  new Settings('-pkeyopt', options.pkeyopt).finish('key encapsulation');
  if (!options.encap) {
    if (out !== undefined && secretPath !== undefined) throw usageError('-decap has one result: give -secret or -out');
    const secret = await decapsulate(key, readData(options, context));
    return resultOutput(secret, true, { ...options, out: secretPath ?? out }, context).commit();
  }
  if (secretPath === undefined) throw usageError('-encap needs -secret, to name a file for the shared secret');
  if (isSameDestination(secretPath, out, context)) throw usageError('the file of -secret is that of -out');
  const { ciphertext, secret } = await encapsulate(key);
  const secretOutput = resultOutput(secret, true, { out: secretPath }, context);
  return secretOutput.commit(0, [resultOutput(ciphertext, false, options, context)]);
}
