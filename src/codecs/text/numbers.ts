/**
 * A key from its printed numbers: what -text prints for a key in any version of OpenSSL, or the line of -modulus with a
 * line Exponent=N. The text has no checksum, so everything that it states about the key is checked.
 */
import { bitLength, fromBytes } from '../../base/bigint.ts';
import { damaged, TslError } from '../../base/errors.ts';
import { enforceRsaFactorLimit, LIMITS } from '../../base/limits.ts';
import { digestNamed } from '../../digests/table.ts';
import { checkDsaNumbers } from '../../keys/checks/dsa.ts';
import { checkKey } from '../../keys/checks/table.ts';
import { ecPrivateKey, ecPublicKey, okpPrivateKey, okpPublicKey } from '../../keys/complete.ts';
import { ecCurve, ecCurveNamed, findOkpCurve, type OkpCurveName } from '../../keys/curves.ts';
import type { DsaKey, EcKey, EcParameters, Key, OkpKey, RsaKey } from '../../keys/model.ts';
import { requireConsistent, requirePassed } from '../consistency.ts';
import { curveWithDomain } from '../key-types/ec.ts';

/** One more byte than the largest number has is enough to tell that the limit is exceeded. */
const MAX_BYTES = LIMITS.integerBits / 8 + 2;
/** A number that fits in 64 bits is printed in decimal, and again in hex. */
const SMALL_NUMBER = String.raw`(\d{1,20}) \(0x([0-9a-f]{1,16})\)|0(?![\w:])`;
const HEX_BYTES = String.raw`((?:[0-9a-fA-F]{2}:\s{0,64}){0,${MAX_BYTES}}[0-9a-fA-F]{2})\b`;

/** A shorter modulus is an example from a textbook, whose primes are small. */
const SHORTEST_REAL_MODULUS = 256;
/** Every listed curve that has a seed has one of this many bytes. */
const SEED_LENGTH = 20;

/** A Printout finds the fields of the text by their names, so it may have lost its line ends. */
class Printout {
  readonly #text: string;

  constructor(text: string) {
    this.#text = text;
  }

  /** Returns the groups of the only match. A second that differs would belong to another key. */
  find(pattern: RegExp): (string | undefined)[] | undefined {
    let first: RegExpExecArray | undefined;
    for (const match of this.#text.matchAll(new RegExp(pattern, 'g')))
      if (match[0] !== (first ??= match)[0]) throw damaged('it has the numbers of more than one key');
    return first?.slice(1);
  }

  has(name: string): boolean {
    return new RegExp(String.raw`(?<![\w-])${name}:`).test(this.#text);
  }

  #field(name: string, value: string): (string | undefined)[] {
    const groups = this.find(new RegExp(String.raw`(?<![\w-])${name}(?: \([\w ]{1,16}\))?:\s{0,64}(?:${value})`));
    if (!groups) throw damaged(`its field ${name} is missing or malformed`);
    return groups;
  }

  bytes(name: string): Buffer {
    return hexBytes(this.#field(name, HEX_BYTES)[0]);
  }

  number(name: string): bigint {
    const [decimal = '0', hex = '0', bytes] = this.#field(name, `${SMALL_NUMBER}|${HEX_BYTES}`);
    if (bytes) return fromBytes(hexBytes(bytes));
    if (BigInt(decimal) !== BigInt(`0x${hex}`)) throw damaged(`its field ${name} differs in decimal and in hex`);
    return BigInt(decimal);
  }

  /** Throws if the text states a size for the key, and the key has another. */
  requireSize(bits: number): void {
    const [stated = bits] = this.find(/(?:Key:|Modulus) \((\d{1,6}) bit/) ?? [];
    if (Number(stated) !== bits) throw damaged(`it states ${stated} bits, but its numbers have ${bits}`);
  }
}

const hexBytes = (text = ''): Buffer => Buffer.from(text.replace(/[\s:]/g, ''), 'hex');

export async function decodeNumbers(text: string, isPrivate: boolean): Promise<Key> {
  const printout = new Printout(text);
  const [title = ''] = printout.find(/\b((?:ED|X)\d+|(?:ML|SLH)-[\w-]{1,24}) P\w+-Key:/) ?? [];
  const okpCurve = findOkpCurve(title);
  if (okpCurve) return requireConsistent(okpKey(printout, okpCurve, isPrivate));
  if (title) throw new TslError('unsupported', `tsl does not read an ${title} key from its numbers`);
  if (printout.has('Q')) return dsaKey(printout, isPrivate);
  if (printout.has('pub')) return requireConsistent(ecKey(printout, isPrivate));
  const key = isPrivate ? rsaPrivateKey(printout) : rsaPublicKey(printout);
  printout.requireSize(bitLength(key.n));
  if (key.n % 2n === 0n || key.e % 2n === 0n) throw damaged('its modulus or its exponent is even');
  // Most changes to a modulus give it a small factor, and nothing else would show them.
  if (!isPrivate && bitLength(key.n) >= SHORTEST_REAL_MODULUS) requirePassed(await checkKey(key));
  return requireConsistent({ ...key, ...pssRestrictions(printout) });
}

function rsaPublicKey(printout: Printout): RsaKey {
  const [modulus] = printout.find(/\bModulus ?= ?(?:0x)?([^]*?)(?=\b(?:Exponent|Modulus)|$)/) ?? [];
  if (modulus === undefined || printout.has('Modulus'))
    return { type: 'rsa', n: printout.number('Modulus'), e: printout.number('Exponent') };
  return { type: 'rsa', n: statedModulus(modulus), e: statedExponent(printout) };
}

/** Reads the hex at the start of the text, which may have been wrapped. Other words may follow, but no more of it. */
function statedModulus(text: string): bigint {
  const words = text.replace(/\b([0-9a-f]{2}):/gi, '$1 ').split(/[\s,]+/);
  const end = words.findIndex((word) => /[^0-9a-f]/i.test(word));
  const [digits, rest] = end < 0 ? [words.join(''), []] : [words.slice(0, end).join(''), words.slice(end, end + 8)];
  if (!/[a-f]/i.test(digits) || /^[^=]*[0-9a-f]{8}/i.test(rest.join(''))) throw damaged('its modulus is not in hex');
  return fromBytes(hexBytes(digits.length % 2 === 0 ? digits : `0${digits}`));
}

function statedExponent(printout: Printout): bigint {
  // Digits after a separator belong to the number, as in 65,537.
  const [exponent = ''] = printout.find(/\bExponent ?[=:] ?(\w{1,80}(?:[,.: ]\d)?)/) ?? [];
  // 10001 is 65537 in hex, and would be a possible exponent in decimal too.
  if (/^(?:0x[0-9a-f]+|[1-9]\d*)$/i.test(exponent) && exponent !== '10001') return BigInt(exponent);
  const problem = exponent ? 'its exponent is not plainly decimal or hex' : 'it has a modulus, and no exponent';
  throw new TslError('damaged', `the input is damaged: ${problem}`, 'write it as Exponent=65537 or Exponent=0x10001');
}

function rsaPrivateKey(printout: Printout): RsaKey {
  const primes = Number(printout.find(/ bit, (\d{1,6}) primes\)/)?.[0] ?? 2);
  enforceRsaFactorLimit(primes);
  const others = Array.from({ length: primes - 2 }, (_, i) => ({
    prime: printout.number(`prime${i + 3}`),
    exponent: printout.number(`exponent${i + 3}`),
    coefficient: printout.number(`coefficient${i + 3}`),
  }));
  const secret = {
    d: printout.number('privateExponent'),
    p: printout.number('prime1'),
    q: printout.number('prime2'),
    dp: printout.number('exponent1'),
    dq: printout.number('exponent2'),
    qInv: printout.number('coefficient'),
    others,
  };
  return { type: 'rsa', n: printout.number('modulus'), e: printout.number('publicExponent'), secret };
}

function pssRestrictions(printout: Printout): Pick<RsaKey, 'pss'> {
  if (printout.find(/No PSS parameter restrictions/)) return { pss: 'unrestricted' };
  if (!printout.has('(?:restrictions|Minimum Salt Length)')) return {};
  const [digest, maskDigest, saltLength] =
    printout.find(/restrictions:\s+Hash Algorithm: (\S+)[^:]+: MGF1 with (\S+)[^:]+Salt Length: (\d{1,4})\b/) ?? [];
  if (!digest || !maskDigest) throw damaged('its PSS restrictions are malformed');
  return {
    pss: { digest: digestNamed(digest).name, maskDigest: digestNamed(maskDigest).name, saltLength: Number(saltLength) },
  };
}

async function dsaKey(printout: Printout, isPrivate: boolean): Promise<DsaKey> {
  const p = printout.number('P');
  printout.requireSize(bitLength(p));
  const numbers = { p, q: printout.number('Q'), g: printout.number('G'), y: printout.number('pub') };
  const key: DsaKey = { type: 'dsa', ...numbers, ...(isPrivate && { secret: { x: printout.number('priv') } }) };
  // Unlike an RSA modulus, a public DSA key shows whether its numbers belong together.
  requirePassed(await checkDsaNumbers(key));
  return key;
}

function ecKey(printout: Printout, isPrivate: boolean): EcKey {
  const parameters = ecParameters(printout);
  printout.requireSize(ecCurve(parameters.curve).bits);
  const point = printout.bytes('pub');
  return isPrivate ? ecPrivateKey(parameters, printout.number('priv'), point) : ecPublicKey(parameters, point);
}

function ecParameters(printout: Printout): EcParameters {
  const [name] = printout.find(/ASN1 OID: ([\w-]{1,40})/) ?? [];
  if (name !== undefined) return { type: 'ec', curve: ecCurveNamed(name) };
  if (!printout.has('Prime')) throw damaged('it names neither a curve nor a DSA group');
  const explicit = {
    prime: printout.number('Prime'),
    a: printout.number('A'),
    b: printout.number('B'),
    seed: printout.has('Seed') ? printout.bytes('Seed') : undefined,
    generator: printout.bytes('Generator'),
    order: printout.number('Order'),
    cofactor: printout.number('Cofactor'),
  };
  if (explicit.seed && explicit.seed.length !== SEED_LENGTH) throw damaged('its field Seed is malformed');
  return { type: 'ec', curve: curveWithDomain(explicit), explicit };
}

function okpKey(printout: Printout, curve: OkpCurveName, isPrivate: boolean): OkpKey {
  const key = okpPublicKey(curve, printout.bytes('pub'));
  return isPrivate ? { ...key, secret: okpPrivateKey(curve, printout.bytes('priv')).secret } : key;
}
