/** Key agreement, by node:crypto: ECDH (SEC 1 section 3.3), X25519 and X448 (RFC 7748 section 6). */
import { createECDH, diffieHellman } from 'node:crypto';
import { toBytes } from '../base/bigint.ts';
import { TslError } from '../base/errors.ts';
import { parseChoice, type Settings } from '../base/values.ts';
import { checkKey } from '../keys/checks/table.ts';
import { ecCurve } from '../keys/curves.ts';
import { isPrivate, publicPart, type EcKey, type Key, type Private } from '../keys/model.ts';
import { describeKey } from '../keys/types.ts';
import { toKeyObject } from './node-key.ts';

/** Takes the settings of a key agreement, and throws if any other is left. */
export function agreementSettings(key: Key, settings: Settings): { readonly usesCofactor: boolean } {
  const mode = key.type === 'ec' ? settings.take('ecdh_cofactor_mode', 'ecdh-cofactor-mode') : undefined;
  settings.finish(describeKey(key));
  return { usesCofactor: parseChoice(mode ?? '0', ['-1', '0', '1'], 'ecdh_cofactor_mode') === '1' };
}

/** Derives the secret that `key` shares with `peer`. `usesCofactor` selects cofactor ECDH (SEC 1 section 3.3.2). */
export async function sharedSecret(key: Key, peer: Key, { usesCofactor = false } = {}): Promise<Buffer> {
  if (key.type !== 'ec' && !(key.type === 'okp' && key.curve.startsWith('X')))
    throw new TslError('unsupported', `${describeKey(key)} cannot derive a secret`, 'EC, X25519 and X448 keys can');
  if (!isPrivate(key)) throw new TslError('is-public-key', 'a public key cannot derive a secret');
  if (!('curve' in peer) || peer.curve !== key.curve) {
    const found = 'curve' in peer ? `on ${peer.curve}` : describeKey(peer);
    throw new TslError('wrong-type', `the peer's key is ${found}, and must be on ${key.curve}`);
  }
  // A point off the curve or outside the subgroup would leak bits of the private key.
  const [failure] = await checkKey(publicPart(peer));
  if (failure !== undefined) throw invalidPeer(failure);
  return key.type === 'ec' && peer.type === 'ec' ? ecdh(key, peer.point, usesCofactor) : montgomery(key, peer);
}

function invalidPeer(reason: string): TslError {
  return new TslError('invalid-key', `the peer's key is invalid: ${reason}`);
}

function ecdh({ curve, secret }: Private<EcKey>, point: Uint8Array, usesCofactor: boolean): Buffer {
  const xOfMultiple = (scalar: bigint, base: Uint8Array): Buffer => {
    const party = createECDH(curve);
    try {
      party.setPrivateKey(toBytes(scalar));
    } catch {
      throw new TslError('invalid-key', 'the private number of the EC key is out of range');
    }
    return party.computeSecret(base);
  };
  // Either point with that x-coordinate will do, since their multiples have the same x-coordinate too.
  const base = usesCofactor ? Buffer.concat([Buffer.of(2), xOfMultiple(ecCurve(curve).cofactor, point)]) : point;
  return xOfMultiple(secret.d, base);
}

/** Computes X25519 or X448. node:crypto rejects an all-zero result, which a point of small order gives. */
function montgomery(key: Key, peer: Key): Buffer {
  const keys = { privateKey: toKeyObject(key), publicKey: toKeyObject(publicPart(peer)) };
  try {
    return diffieHellman(keys);
  } catch {
    throw invalidPeer('its point has a small order');
  }
}
