/**
 * The .private files of BIND's dnssec-keygen. Each line is "Name: value", and numbers are big-endian, in base64.
 *
 *     Private-key-format: v1.3
 *     Algorithm: the number of the DNSSEC algorithm (its name)
 *     RSA           Modulus, PublicExponent, PrivateExponent, Prime1, Prime2,    -- RFC 5702 section 6
 *                   Exponent1, Exponent2, Coefficient
 *     DSA           Prime(p), Subprime(q), Base(g), Private_value(x), Public_value(y)
 *     ECDSA, EdDSA  PrivateKey                                                   -- RFC 6605 and 8080, section 6
 *
 * The key's timing fields, such as Created and Activate, follow.
 */
import { fromBytes } from '../../base/bigint.ts';
import { damaged, TslError } from '../../base/errors.ts';
import { ecPrivateKey, okpPrivateKey } from '../../keys/complete.ts';
import { curveLength, type EcCurveName } from '../../keys/curves.ts';
import type { DsaKey, EcKey, Key, RsaKey } from '../../keys/model.ts';
import { requireConsistent } from '../consistency.ts';
import { bytesField, numberField, rsaSecretFields, textField, type RsaNames } from './fields.ts';
import type { Fields } from './parse.ts';

const ALGORITHMS: readonly (readonly [numbers: readonly number[], decode: (fields: Fields) => Key])[] = [
  [[1, 5, 7, 8, 10], decodeRsa],
  [[3, 6], decodeDsa],
  [[13], (fields) => decodeEcdsa(fields, 'prime256v1')],
  [[14], (fields) => decodeEcdsa(fields, 'secp384r1')],
  [[15], (fields) => okpPrivateKey('Ed25519', bytesField(fields, 'PrivateKey'))],
  [[16], (fields) => okpPrivateKey('Ed448', bytesField(fields, 'PrivateKey'))],
];
/** BIND has its own algorithm numbers for HMAC with MD5 and with SHA-1 to SHA-512. */
const HMAC_ALGORITHMS = [157, 161, 162, 163, 164, 165];

const RSA_NAMES: RsaNames = {
  d: 'PrivateExponent',
  p: 'Prime1',
  q: 'Prime2',
  dp: 'Exponent1',
  dq: 'Exponent2',
  qInv: 'Coefficient',
};

export function decodeBind(fields: Fields): Promise<Key> {
  if (!textField(fields, 'Private-key-format').startsWith('v1.'))
    throw new TslError('unsupported', "unsupported version of BIND's key format");
  const algorithm = parseInt(textField(fields, 'Algorithm'), 10);
  if (HMAC_ALGORITHMS.includes(algorithm))
    throw new TslError(
      'not-a-key',
      'the input is a BIND HMAC (TSIG) secret, not a key pair',
      'its Key line is the shared secret, in base64',
    );
  const [, decode] = ALGORITHMS.find(([numbers]) => numbers.includes(algorithm)) ?? [];
  if (!decode) throw new TslError('unsupported', `unsupported DNSSEC algorithm ${algorithm}`);
  const isElsewhere = fields.has('Label') || fields.has('External');
  if (isElsewhere && !fields.has(RSA_NAMES.d) && !fields.has('PrivateKey'))
    throw new TslError(
      'not-a-key',
      'the input is a BIND file that only refers to a key kept elsewhere, such as in a token',
    );
  return requireConsistent(decode(fields));
}

function decodeRsa(fields: Fields): RsaKey {
  const key: RsaKey = { type: 'rsa', n: numberField(fields, 'Modulus'), e: numberField(fields, 'PublicExponent') };
  return { ...key, secret: rsaSecretFields(fields, RSA_NAMES, key) };
}

function decodeDsa(fields: Fields): DsaKey {
  const number = (name: string): bigint => numberField(fields, name);
  const p = number('Prime(p)');
  const q = number('Subprime(q)');
  const g = number('Base(g)');
  return { type: 'dsa', p, q, g, y: number('Public_value(y)'), secret: { x: number('Private_value(x)') } };
}

/**
 * Decodes an ECDSA key. The file has no public point to check the scalar against, and some programs drop its leading
 * zeros. The scalar may therefore be up to two bytes short, which is less than one base64 group, provided that padding
 * or a later field shows that the file was not truncated.
 */
function decodeEcdsa(fields: Fields, curve: EcCurveName): EcKey {
  const d = bytesField(fields, 'PrivateKey');
  const missing = curveLength(curve) - d.length;
  const hasEnd = textField(fields, 'PrivateKey').endsWith('=') || [...fields.keys()].at(-1) !== 'PrivateKey';
  if (missing > (hasEnd ? 2 : 0)) throw damaged(`its field PrivateKey is too short for ${curve}`);
  return ecPrivateKey({ type: 'ec', curve }, fromBytes(d));
}
