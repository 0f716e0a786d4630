/**
 * Keys in the SSH wire encoding. Each starts with the name of its type.
 *
 *     type                   public          private
 *     ssh-rsa                e, n            n, e, d, qInv, p, q          -- RFC 4253 section 6.6
 *     ssh-dss                p, q, g, y      the public fields, x
 *     ecdsa-sha2-<curve>     curve, point    the public fields, d         -- RFC 5656 section 3.1
 *     ssh-ed25519            key             key, seed followed by key    -- RFC 8709 section 4
 *     ssh-ed448              key             key, seed followed by key
 *
 * A certificate (PROTOCOL.certkeys in OpenSSH's source) is
 *
 *     <type>-cert-v01@openssh.com, nonce, the public fields, what is certified, the signer's key, signature
 */
import { quoted } from '../../base/display.ts';
import { damaged, TslError } from '../../base/errors.ts';
import { rsaSecret } from '../../keys/complete-rsa.ts';
import { ecPrivateKey, ecPublicKey, okpPrivateKey, okpPublicKey } from '../../keys/complete.ts';
import { EC_CURVE_NAMES, ecCurve } from '../../keys/curves.ts';
import type { Key, KeyOf, Private } from '../../keys/model.ts';
import { convertPoint } from '../../math/elliptic.ts';
import { cannotHold, twoPrimeSecret } from '../codec.ts';
import type { WireReader, WireValue } from './wire.ts';

type Fields = [type: string, ...rest: WireValue[]];

/** An SshKey is a key of one of the types that SSH supports. */
export type SshKey = KeyOf<'rsa' | 'dsa' | 'ec' | 'okp'>;

const CERTIFICATE_SUFFIX = '-cert-v01@openssh.com';

/** Reads a public key, or only the key from a certificate. The caller passes `name` if it has already read it. */
export function readPublicKey(reader: WireReader, name = reader.name()): SshKey {
  const isCertificate = name.endsWith(CERTIFICATE_SUFFIX);
  if (isCertificate) reader.string();
  const type = isCertificate ? name.slice(0, -CERTIFICATE_SUFFIX.length) : name;
  if (type === 'ssh-rsa') return { type: 'rsa', e: reader.mpint(), n: reader.mpint() };
  if (type === 'ssh-dss')
    return { type: 'dsa', p: reader.mpint(), q: reader.mpint(), g: reader.mpint(), y: reader.mpint() };
  if (type === 'ssh-ed25519') return okpPublicKey('Ed25519', reader.string());
  if (type === 'ssh-ed448') return okpPublicKey('Ed448', reader.string());
  const curve = EC_CURVE_NAMES.find((name) => type === `ecdsa-sha2-${ecCurve(name).ssh ?? '-'}`);
  if (!curve) throw new TslError('unsupported', `unsupported OpenSSH key type ${quoted(type.slice(0, 48))}`);
  if (reader.name() !== ecCurve(curve).ssh) throw damaged('its OpenSSH key names two curves');
  return ecPublicKey({ type: 'ec', curve }, reader.string());
}

/** Reads a private key, and throws unless it has the same type as `publicKey`. */
export function readPrivateKey(reader: WireReader, publicKey: Key): Key {
  const type = reader.name();
  if (type !== publicFields(publicKey)[0]) throw damaged('its public and private halves differ');
  const key: SshKey =
    type === 'ssh-rsa' ? { type: 'rsa', n: reader.mpint(), e: reader.mpint() } : readPublicKey(reader, type);
  if (key.type === 'okp') return okpPrivateKey(key.curve, reader.string().subarray(0, key.publicKey.length));
  if (key.type !== 'rsa') return withSecretNumber(key, reader.mpint());
  const d = reader.mpint();
  const qInv = reader.mpint();
  return { ...key, secret: { ...rsaSecret(d, reader.mpint(), reader.mpint()), qInv } };
}

/** In every SSH format, the secret of a DSA or ECDSA key is one number after the public key. */
export function withSecretNumber(key: KeyOf<'dsa' | 'ec'>, secret: bigint): Key {
  return key.type === 'dsa' ? { ...key, secret: { x: secret } } : ecPrivateKey(key, secret, key.point);
}

export const secretNumber = (key: Private<KeyOf<'dsa' | 'ec'>>): bigint =>
  key.type === 'dsa' ? key.secret.x : key.secret.d;

/** Returns the wire fields of a public key, starting with its type. Throws if SSH cannot represent the key. */
export function publicFields(key: Key): Fields {
  if (key.type === 'rsa' && !key.pss) return ['ssh-rsa', key.e, key.n];
  if (key.type === 'dsa') return ['ssh-dss', key.p, key.q, key.g, key.y];
  if (key.type === 'okp' && key.curve.startsWith('Ed')) return [`ssh-${key.curve.toLowerCase()}`, key.publicKey];
  if (key.type !== 'ec') throw cannotHold('OPENSSH', key);
  const { ssh } = ecCurve(key.curve);
  if (!ssh) throw cannotHold('OPENSSH', `a key on ${key.curve}`);
  return [`ecdsa-sha2-${ssh}`, ssh, convertPoint(key.curve, key.point, 'uncompressed')];
}

/** Returns the wire fields of a private key, starting with its type. */
export function privateFields(key: Private<SshKey>): Fields {
  if (key.type === 'okp') return [...publicFields(key), Buffer.concat([key.secret.privateKey, key.publicKey])];
  if (key.type !== 'rsa') return [...publicFields(key), secretNumber(key)];
  const { d, qInv, p, q } = twoPrimeSecret(key.secret, 'OPENSSH');
  return ['ssh-rsa', key.n, key.e, d, qInv, p, q];
}
