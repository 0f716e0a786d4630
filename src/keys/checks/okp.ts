/** The checks of Ed25519, Ed448, X25519 and X448 keys. */
import { deriveOkpPublicKey } from '../../math/elliptic.ts';
import { OKP_CURVES } from '../curves.ts';
import type { OkpKey } from '../model.ts';
import type { KeyChecks, Relation } from './relation.ts';

export const OKP_CHECKS: KeyChecks<OkpKey> = { all: okpRelations, arithmetic: okpRelations };

function okpRelations({ curve, publicKey, secret }: OkpKey): Relation[] {
  if (!secret) return [];
  const matches = deriveOkpPublicKey(OKP_CURVES[curve].oid, secret.privateKey).equals(publicKey);
  return [[matches, 'the public key does not belong to the private key']];
}
