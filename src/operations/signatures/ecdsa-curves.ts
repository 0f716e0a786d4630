/** The curves that both OpenSSL and @noble/curves have. Importing them by name lets the bundler drop all the rest. */
import type { ECDSA } from '@noble/curves/abstract/weierstrass.js';
import { brainpoolP256r1, brainpoolP384r1, brainpoolP512r1 } from '@noble/curves/misc.js';
import { p256, p384, p521 } from '@noble/curves/nist.js';
import { secp256k1 } from '@noble/curves/secp256k1.js';
import type { EcCurveName } from '../../keys/curves.ts';

export const ECDSA_CURVES: Readonly<Partial<Record<EcCurveName, ECDSA>>> = {
  prime256v1: p256,
  secp384r1: p384,
  secp521r1: p521,
  secp256k1,
  brainpoolP256r1,
  brainpoolP384r1,
  brainpoolP512r1,
};
