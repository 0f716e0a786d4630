/** The `-text` layout of OpenSSL 3.0, byte for byte, trailing spaces included. */
import { bitLength, toBytes, toSignedBytes } from '../../base/bigint.ts';
import { hexPairs } from '../../base/display.ts';
import { ecCurve, scalarLength } from '../curves.ts';
import {
  PSS_DEFAULTS,
  type DsaParameters,
  type EcDomain,
  type EcParameters,
  type Key,
  type Parameters,
  type RsaKey,
} from '../model.ts';

const BYTES_PER_LINE = 15;

export function keyText(key: Key): string {
  const title = key.secret ? 'Private-Key' : 'Public-Key';
  switch (key.type) {
    case 'rsa':
      return rsaText(key) + pssText(key);
    case 'dsa': {
      const secret = key.secret ? number('priv:', key.secret.x) : '';
      return `${title}: (${bitLength(key.p)} bit)\n${secret}${number('pub: ', key.y)}${dsaGroupText(key)}`;
    }
    case 'ec': {
      const secret = key.secret ? bytes('priv:', toBytes(key.secret.d, scalarLength(key.curve))) : '';
      return `${title}: (${ecCurve(key.curve).bits} bit)\n${secret}${bytes('pub:', key.point)}${curveText(key)}`;
    }
    case 'okp': {
      const secret = key.secret ? bytes('priv:', key.secret.privateKey) : '';
      return `${key.curve.toUpperCase()} ${title}:\n${secret}${bytes('pub:', key.publicKey)}`;
    }
  }
}

export function parametersText(parameters: Parameters): string {
  return parameters.type === 'dsa'
    ? `DSA-Parameters: (${bitLength(parameters.p)} bit)\n${dsaGroupText(parameters)}`
    : `EC-Parameters: (${ecCurve(parameters.curve).bits} bit)\n${curveText(parameters)}`;
}

function rsaText({ n, e, secret }: RsaKey): string {
  if (!secret) return `Public-Key: (${bitLength(n)} bit)\n${number('Modulus:', n)}${number('Exponent:', e)}`;
  return [
    `Private-Key: (${bitLength(n)} bit, ${2 + secret.others.length} primes)\n`,
    number('modulus:', n),
    number('publicExponent:', e),
    number('privateExponent:', secret.d),
    number('prime1:', secret.p),
    number('prime2:', secret.q),
    number('exponent1:', secret.dp),
    number('exponent2:', secret.dq),
    number('coefficient:', secret.qInv),
    ...secret.others.flatMap(({ prime, exponent, coefficient }, i) => [
      number(`prime${i + 3}:`, prime),
      number(`exponent${i + 3}:`, exponent),
      number(`coefficient${i + 3}:`, coefficient),
    ]),
  ].join('');
}

function pssText({ pss }: RsaKey): string {
  if (!pss) return '';
  if (pss === 'unrestricted') return 'No PSS parameter restrictions\n';
  const marked = (name: keyof typeof pss): string =>
    `${pss[name]}${pss[name] === PSS_DEFAULTS[name] ? ' (default)' : ''}`;
  return [
    'PSS parameter restrictions:\n',
    `  Hash Algorithm: ${marked('digest')}\n`,
    `  Mask Algorithm: MGF1 with ${marked('maskDigest')}\n`,
    `  Minimum Salt Length: ${marked('saltLength')}\n`,
    '  Trailer Field: 0x1 (default)\n',
  ].join('');
}

function dsaGroupText({ p, q, g }: DsaParameters): string {
  return number('P:   ', p) + number('Q:   ', q) + number('G:   ', g);
}

function curveText({ curve, explicit }: EcParameters): string {
  const { nist, cofactor } = ecCurve(curve);
  if (!explicit) return `ASN1 OID: ${curve}\n${nist ? `NIST CURVE: ${nist}\n` : ''}`;
  return `Field Type: prime-field\n${number('Prime:', explicit.prime)}${domainText({ ...explicit, cofactor })}`;
}

/** The constants of a curve that is written out, after those of its field. */
export function domainText({ a, b, generator, order, cofactor, seed }: Omit<EcDomain, 'prime'>): string {
  const form = { 2: 'compressed', 3: 'compressed', 4: 'uncompressed' }[generator[0] ?? 0] ?? 'hybrid';
  return [
    number('A:   ', a),
    number('B:   ', b),
    bytes(`Generator (${form}):`, generator),
    number('Order: ', order),
    cofactor === undefined ? '' : number('Cofactor: ', cofactor),
    seed ? bytes('Seed:', seed) : '',
  ].join('');
}

/** A number that fits a machine word stays on its label's line. */
export function number(label: string, value: bigint): string {
  if (value === 0n) return `${label} 0\n`;
  return value < 2n ** 64n ? `${label} ${value} (0x${value.toString(16)})\n` : bytes(label, toSignedBytes(value));
}

export function bytes(label: string, value: Uint8Array): string {
  const lines: string[] = [];
  for (let i = 0; i < value.length; i += BYTES_PER_LINE) {
    lines.push(`    ${hexPairs(value.subarray(i, i + BYTES_PER_LINE)).join(':')}`);
  }
  return `${label}\n${lines.join(':\n')}\n`;
}
