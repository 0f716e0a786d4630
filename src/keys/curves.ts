import { listed, quoted } from '../display.ts';
import { TslError } from '../errors.ts';

export type EcCurveName =
  | 'secp224r1'
  | 'secp256k1'
  | 'secp384r1'
  | 'secp521r1'
  | 'prime192v1'
  | 'prime256v1'
  | 'brainpoolP256r1'
  | 'brainpoolP384r1'
  | 'brainpoolP512r1';

export type OkpCurveName = 'Ed25519' | 'Ed448' | 'X25519' | 'X448';

interface EcCurve {
  readonly oid: string;
  /** The size of both the field and the order. */
  readonly bits: number;
  readonly standard: string;
  readonly nist?: string;
  readonly alias?: string;
  readonly jwk?: string;
  readonly ssh?: string;
}

export const EC_CURVES: Readonly<Record<EcCurveName, EcCurve>> = {
  secp224r1: { oid: '1.3.132.0.33', bits: 224, standard: 'NIST/SECG', nist: 'P-224' },
  secp256k1: { oid: '1.3.132.0.10', bits: 256, standard: 'SECG', jwk: 'secp256k1' },
  secp384r1: { oid: '1.3.132.0.34', bits: 384, standard: 'NIST/SECG', nist: 'P-384', jwk: 'P-384', ssh: 'nistp384' },
  secp521r1: { oid: '1.3.132.0.35', bits: 521, standard: 'NIST/SECG', nist: 'P-521', jwk: 'P-521', ssh: 'nistp521' },
  prime192v1: { oid: '1.2.840.10045.3.1.1', bits: 192, standard: 'NIST/X9.62/SECG', nist: 'P-192', alias: 'secp192r1' },
  prime256v1: {
    oid: '1.2.840.10045.3.1.7',
    bits: 256,
    standard: 'X9.62/SECG',
    nist: 'P-256',
    alias: 'secp256r1',
    jwk: 'P-256',
    ssh: 'nistp256',
  },
  brainpoolP256r1: { oid: '1.3.36.3.3.2.8.1.1.7', bits: 256, standard: 'RFC 5639' },
  brainpoolP384r1: { oid: '1.3.36.3.3.2.8.1.1.11', bits: 384, standard: 'RFC 5639' },
  brainpoolP512r1: { oid: '1.3.36.3.3.2.8.1.1.13', bits: 512, standard: 'RFC 5639' },
};

/** The curves of RFC 8410, whose keys are plain byte strings: "octet key pairs", in the words of RFC 8037. */
export const OKP_CURVES: Readonly<Record<OkpCurveName, { readonly oid: string; readonly keyLength: number }>> = {
  X25519: { oid: '1.3.101.110', keyLength: 32 },
  X448: { oid: '1.3.101.111', keyLength: 56 },
  Ed25519: { oid: '1.3.101.112', keyLength: 32 },
  Ed448: { oid: '1.3.101.113', keyLength: 57 },
};

export const EC_CURVE_NAMES = Object.keys(EC_CURVES) as readonly EcCurveName[];
export const OKP_CURVE_NAMES = Object.keys(OKP_CURVES) as readonly OkpCurveName[];

/** The bytes in one coordinate or scalar. */
export function curveLength(curve: EcCurveName): number {
  return Math.ceil(EC_CURVES[curve].bits / 8);
}

/** The curve that OpenSSL, NIST or SECG calls `name`, in any case. */
export function ecCurveNamed(name: string): EcCurveName {
  const found = EC_CURVE_NAMES.find((curve) =>
    [curve, EC_CURVES[curve].nist, EC_CURVES[curve].alias].some((known) => known?.toLowerCase() === name.toLowerCase()),
  );
  if (found) return found;
  throw new TslError('unsupported', `unsupported curve ${quoted(name)}`, `tsl has ${listed(EC_CURVE_NAMES, 'and')}`);
}

export function findOkpCurve(name: string): OkpCurveName | undefined {
  return OKP_CURVE_NAMES.find((curve) => curve.toLowerCase() === name.toLowerCase());
}
