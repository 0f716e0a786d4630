/** JSON Web Keys: RSA and EC (RFC 7518 section 6), OKP (RFC 8037 section 2), and AKP for post-quantum keys. */
import { fromBytes, toBytes } from '../../base/bigint.ts';
import { crypto } from '../../base/deferred.ts';
import { quoted } from '../../base/display.ts';
import { damaged, TslError } from '../../base/errors.ts';
import { enforceRsaFactorLimit } from '../../base/limits.ts';
import { completedRsaSecret } from '../../keys/complete-rsa.ts';
import * as complete from '../../keys/complete.ts';
import { curveLength, EC_CURVE_NAMES, ecCurve, findOkpCurve } from '../../keys/curves.ts';
import { isPostQuantum, publicPart, type EcKey, type Key, type OkpKey } from '../../keys/model.ts';
import type { PostQuantumKey, RsaKey } from '../../keys/model.ts';
import { keyFromPrivateKey, keyFromSeed } from '../../keys/post-quantum/private.ts';
import { postQuantumPublicKey } from '../../keys/post-quantum/public.ts';
import { parameterSetsOf } from '../../keys/post-quantum/sets.ts';
import { convertPoint } from '../../math/elliptic.ts';
import { cannotHold, type DecodeOptions, type EncodeOptions } from '../codec.ts';
import { requireConsistent } from '../consistency.ts';
import { refuseDigitsIn } from './digits.ts';

export type Jwk = Readonly<Record<string, unknown>>;

/**
 * Decodes a base64url member. Plain base64, white space and padding are accepted too, since some programs write them.
 */
function bytesMember(jwk: Jwk, member: string): Buffer {
  const value = jwk[member];
  if (typeof value !== 'string' || value === '') throw damaged(`its JWK lacks the member "${member}"`);
  const digits = value.replace(/\s+/g, '').replace(/={1,2}$/, '');
  if (/[^\w+/-]/.test(digits) || digits.length % 4 === 1) throw damaged(`its JWK member "${member}" is not base64url`);
  return Buffer.from(digits, 'base64url');
}

const numberMember = (jwk: Jwk, member: string): bigint => fromBytes(bytesMember(jwk, member));

function unsupported(what: string, value: unknown): TslError {
  return new TslError('unsupported', `unsupported JWK ${what} ${quoted(typeof value === 'string' ? value : '')}`);
}

/** Azure Key Vault adds -HSM to the type of a key that it stores in hardware, and has its own names for secp256k1. */
const AZURE_NAMES = new Map<unknown, string>([
  ['RSA-HSM', 'RSA'],
  ['EC-HSM', 'EC'],
  ['OKP-HSM', 'OKP'],
  ['P-256K', 'secp256k1'],
  ['SECP256K1', 'secp256k1'],
]);

const DECODERS = new Map<unknown, (jwk: Jwk) => Promise<Key> | Key>([
  ['RSA', decodeRsa],
  ['EC', decodeEc],
  ['OKP', decodeOkp],
  ['AKP', decodeAkp],
]);

export async function decodeJwk(jwk: Jwk, { onMetadata }: DecodeOptions): Promise<Key> {
  const [kid, use, alg] = [jwk.kid, jwk.use, jwk.alg].map((value) => (typeof value === 'string' ? value : undefined));
  onMetadata?.({ jwk: { kid, use, alg } });
  const [kty, crv] = [jwk.kty, jwk.crv].map((name) => AZURE_NAMES.get(name) ?? name);
  const decode = DECODERS.get(kty);
  if (!decode) throw unsupported('key type', kty);
  // A public RSA key has no arithmetic that would expose a wrong number. Any other key is suspected only once it has
  // failed, so that a sound one is never refused.
  if (kty === 'RSA' && !('d' in jwk)) refuseDigits(jwk);
  try {
    return await requireConsistent(await decode({ ...jwk, crv }));
  } catch (error) {
    if (error instanceof TslError && error.code !== 'unsupported') refuseDigits(jwk);
    throw error;
  }
}

const LONG_MEMBERS = ['n', 'x', 'y', 'd', 'p', 'q', 'dp', 'dq', 'qi', 'pub', 'priv'];

/** Throws if a member is written in hex or decimal. */
function refuseDigits(jwk: Jwk): void {
  for (const member of [...LONG_MEMBERS, 'e'])
    refuseDigitsIn(`JWK member "${member}"`, jwk[member], member === 'e', 'base64url');
}

/** Returns the chain in the member x5c (RFC 7517 section 4.7). */
export function certificatesOfJwk({ x5c }: Jwk): Buffer[] {
  const chain: readonly unknown[] = Array.isArray(x5c) ? x5c : [];
  return chain.map((certificate) => bytesMember({ x5c: certificate }, 'x5c'));
}

function decodeRsa(jwk: Jwk): RsaKey {
  const key: RsaKey = { type: 'rsa', n: numberMember(jwk, 'n'), e: numberMember(jwk, 'e') };
  if (!('d' in jwk)) return key;
  const d = numberMember(jwk, 'd');
  const [p, q, dp, dq, qInv] = ['p', 'q', 'dp', 'dq', 'qi'].map((name) =>
    name in jwk ? numberMember(jwk, name) : undefined,
  );
  const oth: readonly unknown[] = Array.isArray(jwk.oth) ? jwk.oth : [];
  enforceRsaFactorLimit(2 + oth.length);
  const others = oth
    .map((info) => Object(info) as Jwk)
    .map((info) => ({
      prime: numberMember(info, 'r'),
      exponent: numberMember(info, 'd'),
      coefficient: numberMember(info, 't'),
    }));
  return { ...key, secret: completedRsaSecret(key, { d, p, q, dp, dq, qInv, others }) };
}

function decodeEc(jwk: Jwk): EcKey {
  const curve = EC_CURVE_NAMES.find((name) => jwk.crv !== undefined && ecCurve(name).jwk === jwk.crv);
  if (!curve) throw unsupported('curve', jwk.crv);
  const coordinates = ['x', 'y'].map((name) => toBytes(numberMember(jwk, name), curveLength(curve)));
  const point = Buffer.concat([Buffer.of(4), ...coordinates]);
  const parameters = { type: 'ec', curve } as const;
  return 'd' in jwk
    ? complete.ecPrivateKey(parameters, numberMember(jwk, 'd'), point)
    : complete.ecPublicKey(parameters, point);
}

function decodeOkp(jwk: Jwk): OkpKey {
  const curve = typeof jwk.crv === 'string' && findOkpCurve(jwk.crv);
  if (!curve) throw unsupported('curve', jwk.crv);
  if (!('d' in jwk)) return complete.okpPublicKey(curve, bytesMember(jwk, 'x'));
  const key = complete.okpPrivateKey(curve, bytesMember(jwk, 'd'));
  return 'x' in jwk ? { ...key, ...complete.okpPublicKey(curve, bytesMember(jwk, 'x')) } : key;
}

/** An "algorithm key pair" names its parameter set in alg. Its priv is the seed, or for SLH-DSA the private key. */
async function decodeAkp(jwk: Jwk): Promise<PostQuantumKey> {
  const set = (['ml-dsa', 'ml-kem', 'slh-dsa'] as const).flatMap(parameterSetsOf).find(({ name }) => name === jwk.alg);
  if (!set) throw unsupported('algorithm', jwk.alg);
  if (!('priv' in jwk)) return postQuantumPublicKey(set, bytesMember(jwk, 'pub'));
  const key = await (set.type === 'slh-dsa' ? keyFromPrivateKey : keyFromSeed)(set, bytesMember(jwk, 'priv'));
  return 'pub' in jwk ? { ...postQuantumPublicKey(set, bytesMember(jwk, 'pub')), secret: key.secret } : key;
}

/** An empty kid names no key. */
const nonEmpty = (kid: string | undefined): string | undefined => (kid === '' ? undefined : kid);

export async function encodeJwk(key: Key, { comment }: EncodeOptions): Promise<Buffer> {
  const jwk = { ...jwkMembers(key), kid: nonEmpty(comment) };
  await requireConsistent(key);
  return Buffer.from(`${jsonOf(jwk)}\n`);
}

/** Encodes a set with one key (RFC 7517 section 5). Whoever uses a set finds the key by its kid, so it always has one. */
export async function encodeJwkSet(key: Key, { comment, metadata }: EncodeOptions): Promise<Buffer> {
  const { kid, use, alg } = metadata?.jwk ?? {};
  const members = jwkMembers(key);
  const jwk = { ...members, kid: nonEmpty(comment ?? kid) ?? jwkThumbprint(key), use, alg: members.alg ?? alg };
  await requireConsistent(key);
  return Buffer.from(`${jsonOf({ keys: [jwk] })}\n`);
}

/** Returns the hash of the JWK's required members, sorted by name and without white space (RFC 7638 section 3). */
export function jwkThumbprint(key: Key): string {
  const sorted = Object.entries(jwkMembers(publicPart(key))).sort(([a], [b]) => (a < b ? -1 : 1));
  return crypto.hash('sha256', jsonOf(Object.fromEntries(sorted)), 'base64url');
}

const jsonOf = (jwk: Jwk): string =>
  JSON.stringify(jwk, (_, value: unknown) => (typeof value === 'bigint' ? base64url(toBytes(value)) : value));

const base64url = (value: Uint8Array): string => Buffer.from(value).toString('base64url');

/** Returns the members of a key's JWK, with its numbers still as bigints. */
function jwkMembers(key: Key): Jwk {
  if (key.type === 'rsa' && !key.pss) return { kty: 'RSA', ...rsaMembers(key) };
  if (key.type === 'ec') return { kty: 'EC', ...ecMembers(key) };
  if (key.type === 'okp') return { kty: 'OKP', ...okpMembers(key) };
  if (isPostQuantum(key)) return { kty: 'AKP', ...akpMembers(key) };
  throw cannotHold('JWK', key);
}

function rsaMembers(key: RsaKey): Jwk {
  if (!key.secret) return { n: key.n, e: key.e };
  const { d, p, q, dp, dq, qInv, others } = key.secret;
  const oth = others.map(({ prime, exponent, coefficient }) => ({ r: prime, d: exponent, t: coefficient }));
  return { n: key.n, e: key.e, d, p, q, dp, dq, qi: qInv, oth: oth.length > 0 ? oth : undefined };
}

function ecMembers(key: EcKey): Jwk {
  const crv = ecCurve(key.curve).jwk;
  const length = curveLength(key.curve);
  if (!crv) throw cannotHold('JWK', `a key on ${key.curve}`);
  const point = convertPoint(key.curve, key.point, 'uncompressed');
  const [x, y] = [point.subarray(1, 1 + length), point.subarray(1 + length)].map(base64url);
  return { crv, x, y, d: key.secret && base64url(toBytes(key.secret.d, length)) };
}

function okpMembers({ curve, publicKey, secret }: OkpKey): Jwk {
  return { crv: curve, x: base64url(publicKey), d: secret && base64url(secret.privateKey) };
}

function akpMembers({ type, parameterSet, publicKey, secret }: PostQuantumKey): Jwk {
  const priv = type === 'slh-dsa' ? secret?.privateKey : secret?.seed;
  if (secret && !priv) throw cannotHold('JWK', `an ${parameterSet} key without its seed`);
  return { alg: parameterSet, pub: base64url(publicKey), priv: priv && base64url(priv) };
}
