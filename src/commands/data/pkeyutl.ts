import { TslError, usageError } from '../../base/errors.ts';
import { MiB } from '../../base/limits.ts';
import { Settings } from '../../base/values.ts';
import { DIGEST_NAMES } from '../../digests/table.ts';
import { streamInput } from '../../io/input.ts';
import type { Key, RsaKey } from '../../keys/model.ts';
import { describeKey } from '../../keys/types.ts';
import { sharedSecret } from '../../operations/agreement.ts';
import { rsaDecrypt, rsaEncrypt } from '../../operations/rsa-encryption.ts';
import { signatureForm } from '../../operations/signatures/forms.ts';
import { signsWithDigest } from '../../operations/signatures/key-types.ts';
import { signer, verifier, type Accumulator } from '../../operations/signatures/message.ts';
import { signHash, verifyHash } from '../../operations/signatures/precomputed-hash.ts';
import { rsaRecover } from '../../operations/signatures/rsa.ts';
import { anyGiven, type Context, type Flags, type Options } from '../command.ts';
import { opensslCommand } from '../steps/common.ts';
import { compatOf } from '../steps/compat.ts';
import { KEY_INPUT, SIGNATURE_FORM } from '../steps/flags.ts';
import { forbidOverwrite, readProtected } from '../steps/inputs.ts';
import { loadKey } from '../steps/load.ts';
import { Passphrases } from '../steps/passphrases.ts';
import { Output } from '../steps/save.ts';
import { KEY_AND_DATA, loadInkey, throwOperationError, readData, writeResult } from './pkeyutl/files.ts';
import { agreementSettings, encryptionPadding, messageScheme, hashScheme } from './pkeyutl/settings.ts';

const LONGEST_DIGEST = 64;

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
    if (anyGiven(options, 'encap', 'decap')) return (await import('./pkeyutl/kem.ts')).runKem(key, options, context);
    if (!options.verify) {
      const isSecret = options.decrypt ?? options.derive ?? false;
      return writeResult(await compute(key, options, context), isSecret, options, context);
    }
    const isVerified = await verify(key, options, context);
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

async function compute(key: Key, options: PkeyutlOptions, context: Context): Promise<Buffer> {
  if (options.derive)
    return sharedSecret(
      key,
      await loadPeer(options, context),
      agreementSettings(key, new Settings('-pkeyopt', options.pkeyopt)),
    );
  if (options.encrypt)
    return rsaEncrypt(requireRsaKey(key, 'encrypt'), encryptionPadding(options, context), readData(options, context));
  if (options.decrypt) {
    const message = rsaDecrypt(
      requireRsaKey(key, 'decrypt'),
      encryptionPadding(options, context),
      readData(options, context),
    );
    return message ?? throwOperationError('Public Key', true);
  }
  if (options.verifyrecover) {
    const rsa = requireRsaKey(key, 'recover what was signed');
    const signed = rsaRecover(rsa, hashScheme(rsa, options, 'verify'), readData(options, context));
    return signed ?? throwOperationError('Public Key', false);
  }
  const form = signatureForm(options.sigform, key);
  const signature = isOverMessage(key, options)
    ? await processMessage(signer(key, messageScheme(key, options, compatOf(context))), options, context)
    : await signHash(key, hashScheme(key, options, compatOf(context)), readDigest(options, context));
  return form.encode(signature);
}

async function verify(key: Key, options: PkeyutlOptions, context: Context): Promise<boolean> {
  const form = signatureForm(options.sigform, key);
  const given = readProtected(options.sigfile, context);
  const signature = form.decode(given);
  const isVerified = isOverMessage(key, options)
    ? await processMessage(verifier(key, messageScheme(key, options, 'verify'), signature), options, context)
    : await verifyHash(key, hashScheme(key, options, 'verify'), readDigest(options, context), signature);
  const hint = !isVerified && form.hintFor(given);
  if (hint) context.warn(`hint: ${hint}`);
  return isVerified;
}

/**
 * Reports whether the input of a signature is the message. As in OpenSSL 3.5, -rawin is implied where nothing else
 * fits.
 */
function isOverMessage(key: Key, options: PkeyutlOptions): boolean {
  const isMessage = anyGiven(options, 'rawin', 'digest') || !signsWithDigest(key);
  if (isMessage && options.rev) throw usageError('the flag -rev cannot be used with -rawin');
  return isMessage;
}

function requireRsaKey(key: Key, purpose: string): RsaKey {
  if (key.type === 'rsa') return key;
  throw new TslError('wrong-type', `${describeKey(key)} cannot ${purpose}: only an RSA key can`);
}

function loadPeer({ peerkey, peerform, engine }: PkeyutlOptions, context: Context): Promise<Key> {
  return loadKey(
    { in: peerkey, inform: peerform, engine, pick: false },
    'public',
    new Passphrases({}, context),
    context,
  );
}

function readDigest(options: PkeyutlOptions, context: Context): Buffer {
  const digest = readData(options, context);
  if (digest.length <= LONGEST_DIGEST) return digest;
  const hint = 'add -rawin for a message; rsautl -sign and -verify take up to a whole RSA block';
  throw usageError('the input data looks too long to be a hash', hint);
}

async function processMessage<T>(work: Accumulator<T>, options: PkeyutlOptions, context: Context): Promise<T> {
  forbidOverwrite(options.in, context);
  for await (const chunk of streamInput(options.in, context, MiB / 4)) work.update(chunk);
  return work.finish();
}
