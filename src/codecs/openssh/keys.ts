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
import { isOfType, isPrivate, type Key, type KeyOf, type Private } from '../../keys/model.ts';
import { convertPoint } from '../../math/elliptic.ts';
import { cannotHold } from '../codec.ts';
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
  switch (key.type) {
    case 'rsa': {
      const d = reader.mpint();
      const qInv = reader.mpint();
      const p = reader.mpint();
      const q = reader.mpint();
      return { ...key, secret: { ...rsaSecret(d, p, q), qInv } };
    }
    case 'dsa':
      return { ...key, secret: { x: reader.mpint() } };
    case 'ec':
      return ecPrivateKey(key, reader.mpint(), key.point);
    case 'okp':
      return okpPrivateKey(key.curve, reader.string().subarray(0, key.publicKey.length));
  }
}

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

/** Returns the key, and throws unless it is a private key that the SSH formats can represent. */
export function requireSshPrivateKey(key: Key, format: string): Private<SshKey> {
  if (!isOfType(key, 'rsa', 'dsa', 'ec', 'okp') || !isPrivate(key)) throw cannotHold(format, key);
  if (key.type === 'rsa' && key.secret.others.length > 0)
    throw cannotHold(format, 'an RSA key with more than two primes');
  return key;
}

/** Returns the wire fields of a private key, starting with its type. Throws if SSH cannot represent the key. */
export function privateFields(given: Key): Fields {
  const key = requireSshPrivateKey(given, 'OPENSSH');
  const shared = publicFields(key);
  if (key.type === 'dsa') return [...shared, key.secret.x];
  if (key.type === 'ec') return [...shared, key.secret.d];
  if (key.type === 'okp') return [...shared, Buffer.concat([key.secret.privateKey, key.publicKey])];
  const { d, qInv, p, q } = key.secret;
  return ['ssh-rsa', key.n, key.e, d, qInv, p, q];
}
