/** DSA keys and parameters as `-text` prints them. */
import { bitLength } from '../../base/bigint.ts';
import type { DsaKey, DsaParameters } from '../model.ts';
import { keyTitle, labelledBytes, labelledNumber } from './layout.ts';

export function dsaKeyText(key: DsaKey): string {
  const secret = labelledNumber('priv:', key.secret?.x);
  return `${keyTitle(key)}: (${bitLength(key.p)} bit)\n${secret}${labelledNumber('pub: ', key.y)}${groupText(key)}`;
}

export function dsaParametersText(parameters: DsaParameters): string {
  return `DSA-Parameters: (${bitLength(parameters.p)} bit)\n${groupText(parameters)}`;
}

/** A Group has the numbers of DSA or DH parameters. */
type Group = Pick<DsaParameters, 'p' | 'g' | 'origin'> & { readonly q?: bigint; readonly j?: bigint };

export function groupText({ p, q, g, j, origin = {} }: Group): string {
  const line = (label: string, value: number | undefined): string =>
    value === undefined ? '' : `${label}: ${value}\n`;
  return [
    labelledNumber('P:   ', p),
    labelledNumber('Q:   ', q),
    labelledNumber('G:   ', g),
    labelledNumber('J:   ', j),
    labelledBytes('SEED:', origin.seed),
    line('gindex', origin.generatorIndex),
    line('pcounter', origin.counter),
    line('h', origin.h),
  ].join('');
}
