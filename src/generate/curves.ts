import { createECDH, randomBytes } from 'node:crypto';
import { ecPrivateKey, okpPrivateKey } from '../keys/complete.ts';
import { OKP_CURVES, type OkpCurveName } from '../keys/curves.ts';
import type { EcKey, EcParameters, OkpKey } from '../keys/model.ts';
import { fromBytes } from '../base/bigint.ts';
import { requireCurve } from '../math/elliptic.ts';

export function generateEcKey(parameters: EcParameters): EcKey {
  requireCurve(parameters.curve);
  const ecdh = createECDH(parameters.curve);
  ecdh.generateKeys();
  return ecPrivateKey(parameters, fromBytes(ecdh.getPrivateKey()));
}

/** Generates a key from random bytes, since any are valid on these curves (RFC 7748 section 6, RFC 8032 section 5). */
export function generateOkpKey(curve: OkpCurveName): OkpKey {
  return okpPrivateKey(curve, randomBytes(OKP_CURVES[curve].keyLength));
}
