/**
 * Checks that a caller's value has the fields of a `Key`. It is for `checkKey` to say whether its numbers are sound.
 */
import { types } from 'node:util';
import { usageError } from '../base/errors.ts';
import { EC_CURVE_NAMES, OKP_CURVE_NAMES } from '../keys/curves.ts';
import type { Key, KeyType, PostQuantumKey } from '../keys/model.ts';
import { parameterSetsOf, type ParameterSet } from '../keys/post-quantum/sets.ts';
import { COUNT, FLAG, isObject, TEXT } from './arguments.ts';

type Test = (value: unknown) => boolean;

const number: Test = (value) => typeof value === 'bigint' && value >= 0n;
const bytes: Test = types.isUint8Array;

function oneOf(...choices: readonly unknown[]): Test {
  return (value) => choices.includes(value);
}

function optional(...tests: readonly Test[]): Test {
  return (value) => value === undefined || tests.some((test) => test(value));
}

function listOf(test: Test): Test {
  return (value) => Array.isArray(value) && value.every(test);
}

function fields(tests: Readonly<Record<string, Test>>): Test {
  return (value) => isObject(value) && Object.entries(tests).every(([name, test]) => test(value[name]));
}

const otherPrime = fields({ prime: number, exponent: number, coefficient: number });
const restrictions = fields({ digest: TEXT.holds, maskDigest: TEXT.holds, saltLength: COUNT.holds });
// prettier-ignore
const domain = fields({
  prime: number, a: number, b: number, seed: optional(bytes), generator: bytes, order: number, cofactor: optional(number),
});

/** The lengths are checked too, since a post-quantum key is nothing but its bytes. */
function postQuantumKey(type: PostQuantumKey['type']): Test {
  const sized =
    (length: number): Test =>
    (value) =>
      types.isUint8Array(value) && value.length === length;
  const shapeOf = ({ name, publicLength, privateLength, seedLength }: ParameterSet): Test =>
    fields({
      parameterSet: oneOf(name),
      publicKey: sized(publicLength),
      secret: optional(fields({ privateKey: sized(privateLength), seed: optional(sized(seedLength)) })),
    });
  return (value) => parameterSetsOf(type).some((set) => shapeOf(set)(value));
}

const SHAPES: Readonly<Record<KeyType, Test>> = {
  rsa: fields({
    n: number,
    e: number,
    pss: optional(oneOf('unrestricted'), restrictions),
    secret: optional(
      fields({ d: number, p: number, q: number, dp: number, dq: number, qInv: number, others: listOf(otherPrime) }),
    ),
  }),
  dsa: fields({ p: number, q: number, g: number, y: number, secret: optional(fields({ x: number })) }),
  ec: fields({
    curve: oneOf(...EC_CURVE_NAMES),
    explicit: optional(domain),
    point: bytes,
    secret: optional(fields({ d: number, omitsPoint: optional(FLAG.holds) })),
  }),
  okp: fields({
    curve: oneOf(...OKP_CURVE_NAMES),
    publicKey: bytes,
    secret: optional(fields({ privateKey: bytes })),
  }),
  'ml-dsa': postQuantumKey('ml-dsa'),
  'ml-kem': postQuantumKey('ml-kem'),
  'slh-dsa': postQuantumKey('slh-dsa'),
};

export function requireKey(value: unknown): asserts value is Key {
  if (isObject(value) && Object.entries(SHAPES).some(([type, shape]) => value.type === type && shape(value))) return;
  const hint = types.isPromise(value) ? 'await it first' : 'readKey reads every other form';
  throw usageError('the key must be a Key, a KeyObject, a CryptoKey or PEM', hint);
}
