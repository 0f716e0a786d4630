/** New EC keys. CMS needs them for key agreement, so they are made in this layer. */
import { createECDH } from 'node:crypto';
import { fromBytes } from '../base/bigint.ts';
import { requireCurve } from '../math/elliptic.ts';
import { ecPrivateKey } from './complete.ts';
import type { EcKey, EcParameters } from './model.ts';

export function generateEcKey(parameters: EcParameters): EcKey {
  requireCurve(parameters.curve);
  const ecdh = createECDH(parameters.curve);
  ecdh.generateKeys();
  return ecPrivateKey(parameters, fromBytes(ecdh.getPrivateKey()));
}
