import { randomBytes } from 'node:crypto';
import { okpPrivateKey } from '../keys/complete.ts';
import { OKP_CURVES, type OkpCurveName } from '../keys/curves.ts';
import type { OkpKey } from '../keys/model.ts';

/** Generates a key from random bytes, since any are valid on these curves (RFC 7748 section 6, RFC 8032 section 5). */
export function generateOkpKey(curve: OkpCurveName): OkpKey {
  return okpPrivateKey(curve, randomBytes(OKP_CURVES[curve].keyLength));
}
