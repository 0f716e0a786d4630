/** DSA keys and parameters as `-text` prints them. */
import { bitLength } from '../../base/bigint.ts';
import type { DsaKey, DsaParameters } from '../model.ts';
import { keyTitle, labelledNumber } from './layout.ts';

export function dsaKeyText(key: DsaKey): string {
  const secret = key.secret ? labelledNumber('priv:', key.secret.x) : '';
  return `${keyTitle(key)}: (${bitLength(key.p)} bit)\n${secret}${labelledNumber('pub: ', key.y)}${dsaGroupText(key)}`;
}

export function dsaParametersText(parameters: DsaParameters): string {
  return `DSA-Parameters: (${bitLength(parameters.p)} bit)\n${dsaGroupText(parameters)}`;
}

function dsaGroupText({ p, q, g }: DsaParameters): string {
  return labelledNumber('P:   ', p) + labelledNumber('Q:   ', q) + labelledNumber('G:   ', g);
}
