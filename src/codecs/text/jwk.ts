/** JSON Web Keys: RSA and EC (RFC 7518 section 6), and OKP (RFC 8037 section 2). */
import { fromBytes, toBytes } from '../../base/bigint.ts';
import { quoted } from '../../base/display.ts';
import { damaged, TslError } from '../../base/errors.ts';
import { enforceRsaFactorLimit } from '../../base/limits.ts';
import { completedRsaSecret } from '../../keys/complete-rsa.ts';
import * as complete from '../../keys/complete.ts';
import { curveLength, EC_CURVE_NAMES, ecCurve, findOkpCurve } from '../../keys/curves.ts';
import type { Key, RsaKey, RsaSecret } from '../../keys/model.ts';
import { convertPoint } from '../../math/elliptic.ts';
import { cannotHold } from '../codec.ts';
import { consistent } from '../consistency.ts';

export type Jwk = Readonly<Record<string, unknown>>;

/** Plain base64, white space and padding are taken too, since some writers use them. */
function bytes(jwk: Jwk, member: string): Buffer {
  const value = jwk[member];
  if (typeof value !== 'string' || value === '') throw damaged(`its JWK lacks the member "${member}"`);
  const digits = value.replace(/\s+/g, '').replace(/={1,2}$/, '');
  if (/[^\w+/-]/.test(digits) || digits.length % 4 === 1) throw damaged(`its JWK member "${member}" is not base64url`);
  return Buffer.from(digits, 'base64url');
}

const number = (jwk: Jwk, member: string): bigint => fromBytes(bytes(jwk, member));

function unsupported(what: string, value: unknown): TslError {
  return new TslError('unsupported', `unsupported JWK ${what} ${quoted(typeof value === 'string' ? value : '')}`);
}

/** Azure Key Vault marks the type of a key that it keeps in hardware, and has its own names for one curve. */
const AZURE_NAMES = new Map<unknown, string>([
  ['RSA-HSM', 'RSA'],
  ['EC-HSM', 'EC'],
  ['OKP-HSM', 'OKP'],
  ['P-256K', 'secp256k1'],
  ['SECP256K1', 'secp256k1'],
]);

export function decodeJwk(jwk: Jwk): Promise<Key> {
  const [kty, crv] = [jwk.kty, jwk.crv].map((name) => AZURE_NAMES.get(name) ?? name);
  return consistent(decodeMembers({ ...jwk, kty, crv }));
}

function decodeMembers(jwk: Jwk): Key {
  const isPrivate = 'd' in jwk;
  if (jwk.kty === 'RSA') {
    const key: RsaKey = { type: 'rsa', n: number(jwk, 'n'), e: number(jwk, 'e') };
    return isPrivate ? { ...key, secret: decodeRsaSecret(jwk, key) } : key;
  }
  if (jwk.kty === 'EC') {
    const curve = EC_CURVE_NAMES.find((name) => jwk.crv !== undefined && ecCurve(name).jwk === jwk.crv);
    if (!curve) throw unsupported('curve', jwk.crv);
    const point = Buffer.concat([
      Buffer.of(4),
      ...['x', 'y'].map((name) => toBytes(number(jwk, name), curveLength(curve))),
    ]);
    const parameters = { type: 'ec', curve } as const;
    return isPrivate
      ? complete.ecPrivateKey(parameters, number(jwk, 'd'), point)
      : complete.ecPublicKey(parameters, point);
  }
  if (jwk.kty !== 'OKP') throw unsupported('key type', jwk.kty);
  const curve = typeof jwk.crv === 'string' && findOkpCurve(jwk.crv);
  if (!curve) throw unsupported('curve', jwk.crv);
  if (!isPrivate) return complete.okpPublicKey(curve, bytes(jwk, 'x'));
  const key = complete.okpPrivateKey(curve, bytes(jwk, 'd'));
  return 'x' in jwk ? { ...key, ...complete.okpPublicKey(curve, bytes(jwk, 'x')) } : key;
}

function decodeRsaSecret(jwk: Jwk, key: RsaKey): RsaSecret {
  const d = number(jwk, 'd');
  const [p, q, dp, dq, qInv] = ['p', 'q', 'dp', 'dq', 'qi'].map((name) =>
    name in jwk ? number(jwk, name) : undefined,
  );
  const oth: readonly unknown[] = Array.isArray(jwk.oth) ? jwk.oth : [];
  enforceRsaFactorLimit(2 + oth.length);
  const others = oth
    .map((info) => Object(info) as Jwk)
    .map((info) => ({ prime: number(info, 'r'), exponent: number(info, 'd'), coefficient: number(info, 't') }));
  return completedRsaSecret(key, { d, p, q, dp, dq, qInv, others });
}

export async function encodeJwk(key: Key): Promise<Buffer> {
  const jwk = members(key);
  await consistent(key);
  const json = JSON.stringify(jwk, (_, value: unknown) => (typeof value === 'bigint' ? text(toBytes(value)) : value));
  return Buffer.from(`${json}\n`);
}

const text = (value: Uint8Array): string => Buffer.from(value).toString('base64url');

export function members(key: Key): Jwk {
  if (key.type === 'okp')
    return { kty: 'OKP', crv: key.curve, x: text(key.publicKey), d: key.secret && text(key.secret.privateKey) };
  if (key.type === 'ec') {
    const [crv, length] = [ecCurve(key.curve).jwk, curveLength(key.curve)];
    if (!crv) throw cannotHold('JWK', `a key on ${key.curve}`);
    const point = convertPoint(key.curve, key.point, 'uncompressed');
    const [x, y] = [point.subarray(1, 1 + length), point.subarray(1 + length)].map(text);
    return { kty: 'EC', crv, x, y, d: key.secret && text(toBytes(key.secret.d, length)) };
  }
  if (key.type !== 'rsa' || key.pss) throw cannotHold('JWK', key);
  if (!key.secret) return { kty: 'RSA', n: key.n, e: key.e };
  const { d, p, q, dp, dq, qInv, others } = key.secret;
  const oth = others.map(({ prime, exponent, coefficient }) => ({ r: prime, d: exponent, t: coefficient }));
  return { kty: 'RSA', n: key.n, e: key.e, d, p, q, dp, dq, qi: qInv, oth: oth.length > 0 ? oth : undefined };
}
