/**
 * The XML of .NET's ToXmlString: the key values of RFC 3275 section 4.4.2, with private numbers added.
 *
 *     <RSAKeyValue>  Modulus, Exponent; in a private key also P, Q, DP, DQ, InverseQ, D
 *     <DSAKeyValue>  P, Q, G, Y; optionally J, Seed, PgenCounter; in a private key also X
 *
 * Each number is big-endian, in base64. XmlSerializer writes the same under <RSAParameters> and <DSAParameters>.
 * .NET pads each number to a width that depends on the modulus or Q, and its older versions accept no other width.
 */
import { byteLength, toBytes } from '../../base/bigint.ts';
import { damaged } from '../../base/errors.ts';
import { dsaPrivateKey } from '../../keys/complete.ts';
import type { DsaKey, Key, RsaKey } from '../../keys/model.ts';
import { cannotHold, twoPrimeSecret } from '../codec.ts';
import { requireConsistent } from '../consistency.ts';
import { refuseDigitsIn } from './digits.ts';
import { numberField, rsaSecretFields, type RsaNames } from './fields.ts';
import type { Fields, XmlKey } from './parse.ts';

const RSA_NAMES: RsaNames = { p: 'P', q: 'Q', dp: 'DP', dq: 'DQ', qInv: 'InverseQ', d: 'D' };

type Field = readonly [name: string, value: bigint, width: number];

export function decodeXml(xml: XmlKey): Promise<Key> {
  if (!xml.isPrivate) {
    refuseDigits(xml.fields);
    requireEvenSpacing(xml.fields);
  }
  return requireConsistent(xml.type === 'rsa' ? decodeRsa(xml) : decodeDsa(xml));
}

function decodeRsa({ fields, isPrivate }: XmlKey): RsaKey {
  const key: RsaKey = { type: 'rsa', n: numberField(fields, 'Modulus'), e: numberField(fields, 'Exponent') };
  return isPrivate ? { ...key, secret: rsaSecretFields(fields, RSA_NAMES, key) } : key;
}

function decodeDsa({ fields, isPrivate }: XmlKey): DsaKey {
  const number = (name: string): bigint => numberField(fields, name);
  const parameters = { type: 'dsa', p: number('P'), q: number('Q'), g: number('G') } as const;
  if (!isPrivate) return { ...parameters, y: number('Y') };
  return fields.has('Y')
    ? { ...parameters, y: number('Y'), secret: { x: number('X') } }
    : dsaPrivateKey(parameters, number('X'));
}

/** Throws if a number of a public key is written in hex or decimal, which no arithmetic check would reveal. */
function refuseDigits(fields: Fields): void {
  for (const name of ['Modulus', 'Exponent', 'P', 'G', 'Y'])
    refuseDigitsIn(`field ${name}`, fields.get(name), name === 'Exponent', 'base64');
}

/**
 * Throws if the spaces in a field may once have been plus signs. Losing four plus signs would leave valid base64 of
 * another number, and a public key has no arithmetic check that would reveal it. Spaces that replaced line ends are
 * accepted, because they come at regular intervals.
 */
function requireEvenSpacing(fields: Fields): void {
  for (const [name, value] of fields) {
    if (!/\S +\S/.test(value)) continue;
    const runs = value.trim().split(/\s+/);
    const step = runs[0]?.length ?? 0;
    const last = runs.pop() ?? '';
    if (last.length > step || runs.some(({ length }) => length !== step))
      throw damaged(`its field ${name} has spaces that may have been plus signs`);
  }
}

export async function encodeXml(key: RsaKey | DsaKey): Promise<Buffer> {
  const [root, fields] = key.type === 'rsa' ? ['RSAKeyValue', rsaFields(key)] : ['DSAKeyValue', dsaFields(key)];
  await requireConsistent(key);
  const elements = fields.map(([name, value, width]) => {
    if (byteLength(value) > width) throw cannotHold('XML', 'primes of unequal size, or a number above the modulus');
    return `<${name}>${toBytes(value, width).toString('base64')}</${name}>`;
  });
  return Buffer.from(`<${root}>${elements.join('')}</${root}>`);
}

function rsaFields({ n, e, secret }: RsaKey): Field[] {
  const fullWidth = byteLength(n);
  const publicFields: Field[] = [
    ['Modulus', n, fullWidth],
    ['Exponent', e, byteLength(e)],
  ];
  if (!secret) return publicFields;
  const numbers = twoPrimeSecret(secret, 'XML');
  const halfWidth = Math.ceil(fullWidth / 2);
  const halves = (['p', 'q', 'dp', 'dq', 'qInv'] as const).map((part): Field => [
    RSA_NAMES[part],
    numbers[part],
    halfWidth,
  ]);
  return [...publicFields, ...halves, [RSA_NAMES.d, secret.d, fullWidth]];
}

function dsaFields({ p, q, g, y, secret }: DsaKey): Field[] {
  const fullWidth = byteLength(p);
  const subgroupWidth = byteLength(q);
  const publicFields: Field[] = [
    ['P', p, fullWidth],
    ['Q', q, subgroupWidth],
    ['G', g, fullWidth],
    ['Y', y, fullWidth],
  ];
  return secret ? [...publicFields, ['X', secret.x, subgroupWidth]] : publicFields;
}
