import { quoted } from '../base/display.ts';
import { TslError } from '../base/errors.ts';

/**
 * The rows list OpenSSL's named curves in OpenSSL's order. The constants of the curves come from node:crypto. The
 * columns are: name, OID, kind of field, bits in the field, bits in the order, cofactor, standard and NIST's name.
 */
// prettier-ignore
const EC_ROWS = [
  ['secp112r1',               '1.3.132.0.6',           'prime',  112, 112,     1, 'SECG/WTLS'],
  ['secp112r2',               '1.3.132.0.7',           'prime',  112, 110,     4, 'SECG'],
  ['secp128r1',               '1.3.132.0.28',          'prime',  128, 128,     1, 'SECG'],
  ['secp128r2',               '1.3.132.0.29',          'prime',  128, 126,     4, 'SECG'],
  ['secp160k1',               '1.3.132.0.9',           'prime',  160, 161,     1, 'SECG'],
  ['secp160r1',               '1.3.132.0.8',           'prime',  160, 161,     1, 'SECG'],
  ['secp160r2',               '1.3.132.0.30',          'prime',  160, 161,     1, 'SECG/WTLS'],
  ['secp192k1',               '1.3.132.0.31',          'prime',  192, 192,     1, 'SECG'],
  ['secp224k1',               '1.3.132.0.32',          'prime',  224, 225,     1, 'SECG'],
  ['secp224r1',               '1.3.132.0.33',          'prime',  224, 224,     1, 'NIST/SECG',       'P-224'],
  ['secp256k1',               '1.3.132.0.10',          'prime',  256, 256,     1, 'SECG'],
  ['secp384r1',               '1.3.132.0.34',          'prime',  384, 384,     1, 'NIST/SECG',       'P-384'],
  ['secp521r1',               '1.3.132.0.35',          'prime',  521, 521,     1, 'NIST/SECG',       'P-521'],
  ['prime192v1',              '1.2.840.10045.3.1.1',   'prime',  192, 192,     1, 'NIST/X9.62/SECG', 'P-192'],
  ['prime192v2',              '1.2.840.10045.3.1.2',   'prime',  192, 192,     1, 'X9.62'],
  ['prime192v3',              '1.2.840.10045.3.1.3',   'prime',  192, 192,     1, 'X9.62'],
  ['prime239v1',              '1.2.840.10045.3.1.4',   'prime',  239, 239,     1, 'X9.62'],
  ['prime239v2',              '1.2.840.10045.3.1.5',   'prime',  239, 239,     1, 'X9.62'],
  ['prime239v3',              '1.2.840.10045.3.1.6',   'prime',  239, 239,     1, 'X9.62'],
  ['prime256v1',              '1.2.840.10045.3.1.7',   'prime',  256, 256,     1, 'X9.62/SECG',      'P-256'],
  ['sect113r1',               '1.3.132.0.4',           'binary', 113, 113,     2, 'SECG'],
  ['sect113r2',               '1.3.132.0.5',           'binary', 113, 113,     2, 'SECG'],
  ['sect131r1',               '1.3.132.0.22',          'binary', 131, 131,     2, 'SECG/WTLS'],
  ['sect131r2',               '1.3.132.0.23',          'binary', 131, 131,     2, 'SECG'],
  ['sect163k1',               '1.3.132.0.1',           'binary', 163, 163,     2, 'NIST/SECG/WTLS',  'K-163'],
  ['sect163r1',               '1.3.132.0.2',           'binary', 163, 162,     2, 'SECG'],
  ['sect163r2',               '1.3.132.0.15',          'binary', 163, 163,     2, 'NIST/SECG',       'B-163'],
  ['sect193r1',               '1.3.132.0.24',          'binary', 193, 193,     2, 'SECG'],
  ['sect193r2',               '1.3.132.0.25',          'binary', 193, 193,     2, 'SECG'],
  ['sect233k1',               '1.3.132.0.26',          'binary', 233, 232,     4, 'NIST/SECG/WTLS',  'K-233'],
  ['sect233r1',               '1.3.132.0.27',          'binary', 233, 233,     2, 'NIST/SECG/WTLS',  'B-233'],
  ['sect239k1',               '1.3.132.0.3',           'binary', 239, 238,     4, 'SECG'],
  ['sect283k1',               '1.3.132.0.16',          'binary', 283, 281,     4, 'NIST/SECG',       'K-283'],
  ['sect283r1',               '1.3.132.0.17',          'binary', 283, 282,     2, 'NIST/SECG',       'B-283'],
  ['sect409k1',               '1.3.132.0.36',          'binary', 409, 407,     4, 'NIST/SECG',       'K-409'],
  ['sect409r1',               '1.3.132.0.37',          'binary', 409, 409,     2, 'NIST/SECG',       'B-409'],
  ['sect571k1',               '1.3.132.0.38',          'binary', 571, 570,     4, 'NIST/SECG',       'K-571'],
  ['sect571r1',               '1.3.132.0.39',          'binary', 571, 570,     2, 'NIST/SECG',       'B-571'],
  ['c2pnb163v1',              '1.2.840.10045.3.0.1',   'binary', 163, 163,     2, 'X9.62'],
  ['c2pnb163v2',              '1.2.840.10045.3.0.2',   'binary', 163, 162,     2, 'X9.62'],
  ['c2pnb163v3',              '1.2.840.10045.3.0.3',   'binary', 163, 162,     2, 'X9.62'],
  ['c2pnb176v1',              '1.2.840.10045.3.0.4',   'binary', 176, 161, 65390, 'X9.62'],
  ['c2tnb191v1',              '1.2.840.10045.3.0.5',   'binary', 191, 191,     2, 'X9.62'],
  ['c2tnb191v2',              '1.2.840.10045.3.0.6',   'binary', 191, 190,     4, 'X9.62'],
  ['c2tnb191v3',              '1.2.840.10045.3.0.7',   'binary', 191, 189,     6, 'X9.62'],
  ['c2pnb208w1',              '1.2.840.10045.3.0.10',  'binary', 208, 193, 65096, 'X9.62'],
  ['c2tnb239v1',              '1.2.840.10045.3.0.11',  'binary', 239, 238,     4, 'X9.62'],
  ['c2tnb239v2',              '1.2.840.10045.3.0.12',  'binary', 239, 237,     6, 'X9.62'],
  ['c2tnb239v3',              '1.2.840.10045.3.0.13',  'binary', 239, 236,    10, 'X9.62'],
  ['c2pnb272w1',              '1.2.840.10045.3.0.16',  'binary', 272, 257, 65286, 'X9.62'],
  ['c2pnb304w1',              '1.2.840.10045.3.0.17',  'binary', 304, 289, 65070, 'X9.62'],
  ['c2tnb359v1',              '1.2.840.10045.3.0.18',  'binary', 359, 353,    76, 'X9.62'],
  ['c2pnb368w1',              '1.2.840.10045.3.0.19',  'binary', 368, 353, 65392, 'X9.62'],
  ['c2tnb431r1',              '1.2.840.10045.3.0.20',  'binary', 431, 418, 10080, 'X9.62'],
  ['wap-wsg-idm-ecid-wtls1',  '2.23.43.1.4.1',         'binary', 113, 112,     2, 'WTLS'],
  ['wap-wsg-idm-ecid-wtls3',  '2.23.43.1.4.3',         'binary', 163, 163,     2, 'NIST/SECG/WTLS'],
  ['wap-wsg-idm-ecid-wtls4',  '2.23.43.1.4.4',         'binary', 113, 113,     2, 'SECG'],
  ['wap-wsg-idm-ecid-wtls5',  '2.23.43.1.4.5',         'binary', 163, 163,     2, 'X9.62'],
  ['wap-wsg-idm-ecid-wtls6',  '2.23.43.1.4.6',         'prime',  112, 112,     1, 'SECG/WTLS'],
  ['wap-wsg-idm-ecid-wtls7',  '2.23.43.1.4.7',         'prime',  160, 161,     1, 'SECG/WTLS'],
  ['wap-wsg-idm-ecid-wtls8',  '2.23.43.1.4.8',         'prime',  112, 113,     1, 'WTLS'],
  ['wap-wsg-idm-ecid-wtls9',  '2.23.43.1.4.9',         'prime',  160, 161,     1, 'WTLS'],
  ['wap-wsg-idm-ecid-wtls10', '2.23.43.1.4.10',        'binary', 233, 232,     4, 'NIST/SECG/WTLS'],
  ['wap-wsg-idm-ecid-wtls11', '2.23.43.1.4.11',        'binary', 233, 233,     2, 'NIST/SECG/WTLS'],
  ['wap-wsg-idm-ecid-wtls12', '2.23.43.1.4.12',        'prime',  224, 224,     1, 'WTLS'],
  ['brainpoolP160r1',         '1.3.36.3.3.2.8.1.1.1',  'prime',  160, 160,     1, 'RFC 5639'],
  ['brainpoolP160t1',         '1.3.36.3.3.2.8.1.1.2',  'prime',  160, 160,     1, 'RFC 5639'],
  ['brainpoolP192r1',         '1.3.36.3.3.2.8.1.1.3',  'prime',  192, 192,     1, 'RFC 5639'],
  ['brainpoolP192t1',         '1.3.36.3.3.2.8.1.1.4',  'prime',  192, 192,     1, 'RFC 5639'],
  ['brainpoolP224r1',         '1.3.36.3.3.2.8.1.1.5',  'prime',  224, 224,     1, 'RFC 5639'],
  ['brainpoolP224t1',         '1.3.36.3.3.2.8.1.1.6',  'prime',  224, 224,     1, 'RFC 5639'],
  ['brainpoolP256r1',         '1.3.36.3.3.2.8.1.1.7',  'prime',  256, 256,     1, 'RFC 5639'],
  ['brainpoolP256t1',         '1.3.36.3.3.2.8.1.1.8',  'prime',  256, 256,     1, 'RFC 5639'],
  ['brainpoolP320r1',         '1.3.36.3.3.2.8.1.1.9',  'prime',  320, 320,     1, 'RFC 5639'],
  ['brainpoolP320t1',         '1.3.36.3.3.2.8.1.1.10', 'prime',  320, 320,     1, 'RFC 5639'],
  ['brainpoolP384r1',         '1.3.36.3.3.2.8.1.1.11', 'prime',  384, 384,     1, 'RFC 5639'],
  ['brainpoolP384t1',         '1.3.36.3.3.2.8.1.1.12', 'prime',  384, 384,     1, 'RFC 5639'],
  ['brainpoolP512r1',         '1.3.36.3.3.2.8.1.1.13', 'prime',  512, 512,     1, 'RFC 5639'],
  ['brainpoolP512t1',         '1.3.36.3.3.2.8.1.1.14', 'prime',  512, 512,     1, 'RFC 5639'],
] as const;

export type EcCurveName = (typeof EC_ROWS)[number][0];

export type OkpCurveName = 'Ed25519' | 'Ed448' | 'X25519' | 'X448';

interface OtherNames {
  readonly alias?: string;
  readonly jwk?: string;
  readonly ssh?: string;
}

interface EcCurve extends OtherNames {
  readonly oid: string;
  readonly field: 'prime' | 'binary';
  readonly fieldBits: number;
  /** The bit length of the generator's order counts as the size of a key. */
  readonly bits: number;
  readonly cofactor: bigint;
  readonly standard: string;
  readonly nist?: string;
}

const OTHER_NAMES: Readonly<Partial<Record<EcCurveName, OtherNames>>> = {
  secp256k1: { jwk: 'secp256k1' },
  secp384r1: { jwk: 'P-384', ssh: 'nistp384' },
  secp521r1: { jwk: 'P-521', ssh: 'nistp521' },
  prime192v1: { alias: 'secp192r1' },
  prime256v1: { alias: 'secp256r1', jwk: 'P-256', ssh: 'nistp256' },
};

/** tsl refuses the remaining curves of OpenSSL's list, for the reasons given here. */
const REFUSED_CURVES = new Map([
  ['oakley-ec2n-3', 'it has no OID to name it in a file'],
  ['oakley-ec2n-4', 'it has no OID to name it in a file'],
  ['sm2', 'SM2 is a key type of its own, with its own signatures'],
]);

type EcRow = (typeof EC_ROWS)[number];

/** Returns the properties of a curve. The object is built on demand, since most runs need one curve or none. */
export function ecCurve(name: EcCurveName): EcCurve {
  const [, oid, field, fieldBits, bits, cofactor, standard, nist] = EC_ROWS[EC_CURVE_NAMES.indexOf(name)] as EcRow;
  return { oid, field, fieldBits, bits, cofactor: BigInt(cofactor), standard, nist, ...OTHER_NAMES[name] };
}

/** Keys on the curves of RFC 8410 are plain strings of bytes. RFC 8037 calls them octet key pairs (OKP). */
export const OKP_CURVES: Readonly<Record<OkpCurveName, { readonly oid: string; readonly keyLength: number }>> = {
  X25519: { oid: '1.3.101.110', keyLength: 32 },
  X448: { oid: '1.3.101.111', keyLength: 56 },
  Ed25519: { oid: '1.3.101.112', keyLength: 32 },
  Ed448: { oid: '1.3.101.113', keyLength: 57 },
};

export const EC_CURVE_NAMES: readonly EcCurveName[] = EC_ROWS.map((row) => row[0]);
export const OKP_CURVE_NAMES = Object.keys(OKP_CURVES) as readonly OkpCurveName[];

/** Returns the number of bytes in one coordinate or coefficient. */
export function curveLength(curve: EcCurveName): number {
  return Math.ceil(ecCurve(curve).fieldBits / 8);
}

/** Returns the number of bytes in a private scalar (RFC 5915 section 3). A coordinate may have more or fewer. */
export function scalarLength(curve: EcCurveName): number {
  return Math.ceil(ecCurve(curve).bits / 8);
}

/** Returns the curve that OpenSSL, NIST or SECG calls `name`, ignoring case. Throws if there is none. */
export function ecCurveNamed(name: string): EcCurveName {
  const found = EC_CURVE_NAMES.find((curve) =>
    [curve, ecCurve(curve).nist, ecCurve(curve).alias].some((known) => known?.toLowerCase() === name.toLowerCase()),
  );
  if (found) return found;
  const hint = REFUSED_CURVES.get(name.toLowerCase()) ?? 'ecparam -list_curves lists the curves';
  throw new TslError('unsupported', `unsupported curve ${quoted(name)}`, hint);
}

export function findOkpCurve(name: string): OkpCurveName | undefined {
  return OKP_CURVE_NAMES.find((curve) => curve.toLowerCase() === name.toLowerCase());
}
