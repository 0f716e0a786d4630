/** EC keys and curves as `-text` prints them. */
import { toBytes } from '../../base/bigint.ts';
import { ecCurve, scalarLength } from '../curves.ts';
import type { EcDomain, EcKey, EcParameters } from '../model.ts';
import { keyTitle, labelledBytes, labelledNumber } from './layout.ts';

export function ecKeyText(key: EcKey): string {
  const secret = key.secret ? labelledBytes('priv:', toBytes(key.secret.d, scalarLength(key.curve))) : '';
  return `${keyTitle(key)}: (${ecCurve(key.curve).bits} bit)\n${secret}${labelledBytes('pub:', key.point)}${curveText(key)}`;
}

export function ecParametersText(parameters: EcParameters): string {
  return `EC-Parameters: (${ecCurve(parameters.curve).bits} bit)\n${curveText(parameters)}`;
}

function curveText({ curve, explicit }: EcParameters): string {
  const { nist, cofactor } = ecCurve(curve);
  if (!explicit) return `ASN1 OID: ${curve}\n${nist ? `NIST CURVE: ${nist}\n` : ''}`;
  return `Field Type: prime-field\n${labelledNumber('Prime:', explicit.prime)}${domainText({ ...explicit, cofactor })}`;
}

/** Formats the constants of an explicit curve, which are printed after the description of its field. */
export function domainText({ a, b, generator, order, cofactor, seed }: Omit<EcDomain, 'prime'>): string {
  const form = { 2: 'compressed', 3: 'compressed', 4: 'uncompressed' }[generator[0] ?? 0] ?? 'hybrid';
  return [
    labelledNumber('A:   ', a),
    labelledNumber('B:   ', b),
    labelledBytes(`Generator (${form}):`, generator),
    labelledNumber('Order: ', order),
    labelledNumber('Cofactor: ', cofactor),
    labelledBytes('Seed:', seed),
  ].join('');
}
