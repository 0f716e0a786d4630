/**
 * RSA signatures over a precomputed hash (RFC 8017 sections 8 and 9), which node:crypto lacks. A signature is verified
 * by encoding the expected block and comparing all of it, so that no lenient parser can let a forgery pass.
 */
import { hash, randomBytes } from 'node:crypto';
import { DIGEST_INFO, NULL_PARAMETERS } from '../../asn1/modules/common.ts';
import * as asn from '../../asn1/schema.ts';
import { bitLength, byteLength, fromBytes } from '../../base/bigint.ts';
import { orUndefined, TslError } from '../../base/errors.ts';
import { xor } from '../../ciphers/modes.ts';
import { mgf1, oidOfDigest, type Digest } from '../../digests/table.ts';
import type { RsaKey } from '../../keys/model.ts';
import {
  asBlock,
  privateOperation,
  publicOperation,
  requirePaddingDigests,
  spareBytes,
  unpaddedBlock,
} from '../rsa-primitives.ts';
import type { HashScheme } from './model.ts';
import { keyAllowsScheme, pssBlockLength, saltIn } from './pss.ts';

const MIN_FILLER = 8;
/** PKCS#1 v1.5 takes the digests that OpenSSL has a DigestInfo for, and TLS 1.1's md5-sha1, which needs none. */
const PKCS1_DIGESTS = /^(?:md[45]|ripemd160|sha\d.*|md5-sha1)$/;

export function rsaSign(key: RsaKey, scheme: HashScheme, input: Buffer): Buffer {
  requireUsable(key, scheme);
  const { digest, pss } = scheme;
  if (!digest || !pss) return privateOperation(key, encode(key, scheme, input));
  const saltLength = pss.saltLength ?? digest.length;
  if (!hasRoom(key, digest, saltLength))
    throw new TslError('unsupported', `the RSA key is too small for ${digest.name} and this salt`);
  return privateOperation(key, encodePss(key, digest, pss.maskDigest, input, randomBytes(saltLength)));
}

/** Reports whether a signature is valid for the input (sections 8.1.2 and 8.2.2). */
export function rsaVerify(key: RsaKey, scheme: HashScheme, input: Buffer, signature: Buffer): boolean {
  const block = recoverBlock(key, scheme, signature);
  if (!block) return false;
  const { digest, pss } = scheme;
  if (!digest || !pss) return orUndefined(() => encode(key, scheme, input))?.equals(block) ?? false;
  if (!hasRoom(key, digest, 0)) return false;
  const salt = saltIn(fromBytes(block), key, digest, pss.maskDigest);
  if (pss.saltLength !== undefined && salt.length !== pss.saltLength) return false;
  return encodePss(key, digest, pss.maskDigest, input, salt).equals(block);
}

/** Returns the data that was signed, or undefined if the key did not make the signature. */
export function rsaRecover(key: RsaKey, scheme: HashScheme, signature: Buffer): Buffer | undefined {
  if (scheme.pss) throw new TslError('unsupported', 'nothing can be recovered from a PSS signature', 'use -verify');
  const block = recoverBlock(key, scheme, signature);
  if (!block || scheme.isUnpadded) return block;
  const input = block.subarray(scheme.digest ? -scheme.digest.length : block.indexOf(0, 2) + 1);
  return orUndefined(() => encode(key, scheme, input))?.equals(block) ? input : undefined;
}

function requireUsable(key: RsaKey, scheme: HashScheme): void {
  const { digest, pss } = scheme;
  if (!keyAllowsScheme(key, scheme)) throw new TslError('unsupported', 'an RSA-PSS key is for PSS signatures alone');
  if (digest && pss) requirePaddingDigests(digest, pss.maskDigest);
  else if (digest && !PKCS1_DIGESTS.test(digest.id))
    throw new TslError('unsupported', `an RSA key cannot sign with ${digest.name}`, 'sha256 is the usual choice');
}

/**
 * Returns the encoded message in a signature, or undefined if the signature's size is wrong. As in OpenSSL, only a
 * PKCS#1 v1.5 signature with a named digest must keep its leading zeros.
 */
function recoverBlock(key: RsaKey, scheme: HashScheme, signature: Buffer): Buffer | undefined {
  requireUsable(key, scheme);
  const block = asBlock(key, signature);
  if (!block || (scheme.digest && !scheme.pss && signature.length !== block.length)) return undefined;
  return publicOperation(key, block);
}

/** Encodes as in section 9.2: EM = 00 || 01 || PS || 00 || T, where PS is at least 8 octets FF. */
function encode(key: RsaKey, { digest, isUnpadded }: HashScheme, input: Buffer): Buffer {
  if (isUnpadded) return unpaddedBlock(key, input);
  const prefix = digest ? digestInfoPrefix(digest) : Buffer.alloc(0);
  const filler = MIN_FILLER + spareBytes(key, input, MIN_FILLER + 3 + prefix.length);
  return Buffer.concat([Buffer.of(0, 1), Buffer.alloc(filler, 0xff), Buffer.of(0), prefix, input]);
}

/**
 * Returns the bytes that precede the digest in a DigestInfo (section 9.2):
 *
 *     DigestInfo ::= SEQUENCE { digestAlgorithm AlgorithmIdentifier, digest OCTET STRING }
 */
function digestInfoPrefix(digest: Digest): Buffer {
  if (digest.id === 'md5-sha1') return Buffer.alloc(0);
  const digestAlgorithm = { oid: oidOfDigest(digest), parameters: NULL_PARAMETERS };
  return asn.encode(DIGEST_INFO, { digestAlgorithm, digest: Buffer.alloc(digest.length) }).subarray(0, -digest.length);
}

/** Reports whether the digest and the salt fit in the encoded message (step 3 of sections 9.1.1 and 9.1.2). */
function hasRoom(key: RsaKey, digest: Digest, saltLength: number): boolean {
  return saltLength >= 0 && saltLength < pssBlockLength(key, digest);
}

/**
 * Encodes as in section 9.1.1: EM = maskedDB || H || BC, where DB = PS || 01 || salt and PS is zeros. The numbers below
 * name the steps.
 */
function encodePss(key: RsaKey, digest: Digest, maskDigest: Digest, input: Buffer, salt: Buffer): Buffer {
  const length = pssBlockLength(key, digest);
  const seed = hash(digest.id, Buffer.concat([Buffer.alloc(8), input, salt]), 'buffer'); // 5, 6
  const block = Buffer.concat([Buffer.alloc(length - salt.length - 1), Buffer.of(1), salt]); // 7, 8
  const masked = xor(block, mgf1(maskDigest, seed, length)); // 9, 10
  masked[0] = masked.readUInt8(0) & (0xff >> ((1 - bitLength(key.n)) & 7)); // 11
  const encoded = Buffer.concat([masked, seed, Buffer.of(0xbc)]); // 12
  return Buffer.concat([Buffer.alloc(byteLength(key.n) - encoded.length), encoded]);
}
