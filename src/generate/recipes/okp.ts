/** New Ed25519, Ed448, X25519 and X448 keys, which have no settings. */
import { randomBytes } from 'node:crypto';
import { okpPrivateKey } from '../../keys/complete.ts';
import { OKP_CURVE_NAMES, OKP_CURVES, type OkpCurveName } from '../../keys/curves.ts';
import type { OkpKey } from '../../keys/model.ts';
import type { KeyGenerator } from './recipe.ts';

/** Generates a key from random bytes, since any are valid on these curves (RFC 7748 section 6, RFC 8032 section 5). */
const generateOkpKey = (curve: OkpCurveName): OkpKey => okpPrivateKey(curve, randomBytes(OKP_CURVES[curve].keyLength));

export const OKP_GENERATOR: KeyGenerator<OkpCurveName> = {
  algorithms: OKP_CURVE_NAMES,
  key: (curve) => ({ what: `${curve} key`, make: () => generateOkpKey(curve) }),
  defaultKey: generateOkpKey,
};
