/** DSA keys and parameters as `-text` prints them. */
import { bitLength } from '../../base/bigint.ts';
import type { DsaKey, DsaParameters } from '../model.ts';
import { keyTitle, labelledBytes, labelledNumber } from './layout.ts';

export function dsaKeyText(key: DsaKey): string {
  const secret = key.secret ? labelledNumber('priv:', key.secret.x) : '';
  return `${keyTitle(key)}: (${bitLength(key.p)} bit)\n${secret}${labelledNumber('pub: ', key.y)}${dsaGroupText(key)}`;
}

export function dsaParametersText(parameters: DsaParameters): string {
  return `DSA-Parameters: (${bitLength(parameters.p)} bit)\n${dsaGroupText(parameters)}`;
}

function dsaGroupText({ p, q, g, origin = {} }: DsaParameters): string {
  const line = (label: string, value: number | undefined): string =>
    value === undefined ? '' : `${label}: ${value}\n`;
  return [
    labelledNumber('P:   ', p),
    labelledNumber('Q:   ', q),
    labelledNumber('G:   ', g),
    origin.seed ? labelledBytes('SEED:', origin.seed) : '',
    line('gindex', origin.generatorIndex),
    line('pcounter', origin.counter),
    line('h', origin.h),
  ].join('');
}
