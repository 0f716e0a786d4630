/** New Ed25519, Ed448, X25519 and X448 keys, which have no settings. */
import { randomBytes } from 'node:crypto';
import { okpPrivateKey } from '../../keys/complete.ts';
import { OKP_CURVE_NAMES, OKP_CURVES, type OkpCurveName } from '../../keys/curves.ts';
import type { KeyGenerator } from './recipe.ts';

export const OKP_GENERATOR: KeyGenerator<OkpCurveName> = {
  algorithms: OKP_CURVE_NAMES,
  // Any bytes are a valid key on these curves (RFC 7748 section 6, RFC 8032 section 5).
  key: (curve) => ({
    what: `${curve} key`,
    make: () => okpPrivateKey(curve, randomBytes(OKP_CURVES[curve].keyLength)),
  }),
};
