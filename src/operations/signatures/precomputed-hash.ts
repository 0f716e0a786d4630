/** Signatures over a digest that the caller has computed. Those over a message belong to message.ts. */
import { TslError, usageError } from '../../base/errors.ts';
import { describeKey, type Key } from '../../keys/model.ts';
import { dsaVerify } from './dsa.ts';
import { ecdsaSign, ecdsaVerify } from './ecdsa.ts';
import { rsaSign, rsaVerify, type ReadyScheme } from './rsa.ts';

export async function signDigest(key: Key, scheme: ReadyScheme, input: Buffer): Promise<Buffer> {
  if (key.type === 'okp') throw needsMessage(key);
  if (key.type === 'dsa') {
    const hint = 'give the message itself, with -rawin -digest sha256; the signature is the same kind';
    throw new TslError('unsupported', 'tsl cannot sign a ready digest with a DSA key', hint);
  }
  const { digest } = scheme;
  if (digest && input.length !== digest.length) {
    const message = `the input has ${input.length} bytes, and a digest by ${digest.name} has ${digest.length}`;
    throw usageError(message, 'name its digest with -pkeyopt digest:NAME, or give a message with -rawin');
  }
  if (key.type === 'rsa') return rsaSign(key, scheme, input);
  if (input.length === 0) throw new TslError('empty', 'the input is empty, and so is no digest');
  return ecdsaSign(key, input);
}

export async function verifyDigest(key: Key, scheme: ReadyScheme, input: Buffer, signature: Buffer): Promise<boolean> {
  if (key.type === 'okp') throw needsMessage(key);
  // No input is what a failed command leaves in a pipe. It would count as zero, for which anyone can forge (EC)DSA.
  if (input.length === 0 || (scheme.digest && input.length !== scheme.digest.length)) return false;
  if (key.type === 'rsa') return rsaVerify(key, scheme, input, signature);
  return key.type === 'dsa' ? dsaVerify(key, input, signature) : ecdsaVerify(key, input, signature);
}

function needsMessage(key: Key): TslError {
  return new TslError('unsupported', `${describeKey(key)} signs a whole message, and not a digest`, 'add -rawin');
}
