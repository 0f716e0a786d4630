/** RSA keys as `-text` prints them. */
import { bitLength } from '../../base/bigint.ts';
import { PSS_DEFAULTS, type RsaKey } from '../model.ts';
import { labelledNumber } from './layout.ts';

export function rsaKeyText(key: RsaKey): string {
  return numbersText(key) + pssText(key);
}

function numbersText({ n, e, secret }: RsaKey): string {
  if (!secret)
    return `Public-Key: (${bitLength(n)} bit)\n${labelledNumber('Modulus:', n)}${labelledNumber('Exponent:', e)}`;
  return [
    `Private-Key: (${bitLength(n)} bit, ${2 + secret.others.length} primes)\n`,
    labelledNumber('modulus:', n),
    labelledNumber('publicExponent:', e),
    labelledNumber('privateExponent:', secret.d),
    labelledNumber('prime1:', secret.p),
    labelledNumber('prime2:', secret.q),
    labelledNumber('exponent1:', secret.dp),
    labelledNumber('exponent2:', secret.dq),
    labelledNumber('coefficient:', secret.qInv),
    ...secret.others.flatMap(({ prime, exponent, coefficient }, i) => [
      labelledNumber(`prime${i + 3}:`, prime),
      labelledNumber(`exponent${i + 3}:`, exponent),
      labelledNumber(`coefficient${i + 3}:`, coefficient),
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
