/** EC keys and curves in the structures of SEC 1. */
import { algorithmParameters } from '../../asn1/modules/common.ts';
import { EC_PARAMETERS, EC_PRIVATE_KEY, type SpecifiedEcDomain } from '../../asn1/modules/keys.ts';
import { OID, unsupportedOid } from '../../asn1/oids.ts';
import * as asn from '../../asn1/schema.ts';
import { bitLength, fromBytes, toBytes } from '../../base/bigint.ts';
import { damaged, TslError } from '../../base/errors.ts';
import { parseChoice } from '../../base/values.ts';
import { ecPrivateKey, ecPublicKey, okpPrivateKey } from '../../keys/complete.ts';
import {
  curveLength,
  EC_CURVE_NAMES,
  ecCurve,
  OKP_CURVE_NAMES,
  OKP_CURVES,
  scalarLength,
  type EcCurveName,
  type OkpCurveName,
} from '../../keys/curves.ts';
import type { EcDomain, EcKey, EcParameters, OkpKey, Private } from '../../keys/model.ts';
import { convertPoint, hasCurve, POINT_FORMS, specifiedDomain, type PointForm } from '../../math/elliptic.ts';
import type { KeyCodec } from './key-codec.ts';

/** This OID predates RFC 8410. Some programs use it for Ed25519, and others for X25519. */
const CURVE_25519 = '1.3.6.1.4.1.11591.15.1';

export const EC_CODEC: KeyCodec<EcKey> = {
  recognise: ({ oid }) => (oid === OID.ec ? 'EC' : undefined),
  encodeAlgorithm: (key) => ({ oid: OID.ec, parameters: encodeEcParameters(key) }),
  decodePublic: (algorithm, bits) => ecPublicKey(decodeEcParameters(algorithmParameters(algorithm)), bits),
  encodePublic: ({ point }) => Buffer.from(point),
  decodePrivate: (algorithm, octets) => decodeEcPrivateKey(octets, algorithmParameters(algorithm)),
  encodePrivate: (key) => encodeEcPrivateKey(key),
  encodeTraditional: (key) => encodeEcPrivateKey(key, encodeEcParameters(key)),
  publicEncodings: ({ curve, point }) => POINT_FORMS.map((form) => convertPoint(curve, point, form)),
  normalise: ({ type, curve, point }) => ({ type, curve, point: convertPoint(curve, point, 'uncompressed') }),
};

export function decodeEcParameters(der: Buffer | undefined): EcParameters {
  if (!der) throw damaged('its EC key does not name a curve');
  const parameters = asn.decode(EC_PARAMETERS, der);
  if (parameters.kind === 'specifiedCurve') {
    const explicit = decodeDomain(parameters);
    return { type: 'ec', curve: curveWithDomain(explicit), explicit };
  }
  const curve = EC_CURVE_NAMES.find((name) => ecCurve(name).oid === parameters.oid);
  if (!curve) throw unsupportedOid('curve', parameters.oid);
  return { type: 'ec', curve };
}

export function encodeEcParameters({ curve, explicit }: EcParameters): Buffer {
  if (!explicit) return asn.encode(EC_PARAMETERS, { kind: 'namedCurve', oid: ecCurve(curve).oid });
  const { prime, a, b, seed, generator, order } = explicit;
  return asn.encode(EC_PARAMETERS, {
    kind: 'specifiedCurve',
    version: 1n,
    fieldId: { oid: OID.primeField, parameters: asn.encode(asn.unsigned, prime) },
    curve: { a: toBytes(a, curveLength(curve)), b: toBytes(b, curveLength(curve)), seed: seed && Buffer.from(seed) },
    base: Buffer.from(generator),
    order,
    cofactor: ecCurve(curve).cofactor,
  });
}

function domainOf(curve: EcCurveName): EcDomain {
  if (ecCurve(curve).field === 'prime') return decodeDomain(specifiedDomain(curve));
  throw new TslError(
    'unsupported',
    `unsupported explicit parameters for ${curve}`,
    'a curve over a binary field is written only by name',
  );
}

/** Returns all the constants of explicit curve parameters, except for the field. */
export function constantsOf({ curve, base, order, cofactor }: SpecifiedEcDomain): Omit<EcDomain, 'prime'> {
  return { a: fromBytes(curve.a), b: fromBytes(curve.b), seed: curve.seed, generator: base, order, cofactor };
}

function decodeDomain(domain: SpecifiedEcDomain): EcDomain {
  const { oid, parameters } = domain.fieldId;
  if (oid !== OID.primeField)
    throw new TslError('unsupported', 'unsupported curve with explicit parameters over a binary field');
  return { prime: asn.decode(asn.unsigned, parameters), ...constantsOf(domain) };
}

/**
 * Returns the named curve that has these explicit parameters, and throws if there is none. Every constant must match,
 * including the generator: otherwise a key could pose as any other key on the curve.
 */
export function curveWithDomain(domain: EcDomain): EcCurveName {
  const bits = bitLength(domain.prime);
  const found = EC_CURVE_NAMES.find((curve) => {
    const { field, fieldBits } = ecCurve(curve);
    if (field !== 'prime' || fieldBits !== bits || !hasCurve(curve)) return false;
    const known = domainOf(curve);
    return (
      (['prime', 'a', 'b', 'order'] as const).every((name) => known[name] === domain[name]) &&
      (domain.cofactor ?? known.cofactor) === known.cofactor &&
      convertPoint(curve, domain.generator, 'uncompressed').equals(known.generator)
    );
  });
  if (found) return found;
  throw new TslError('unsupported', `unsupported curve with explicit parameters over a ${bits} bit prime field`);
}

/**
 * Decodes an ECPrivateKey. PKCS#8 stores the parameters outside that structure, and passes them as `outerParameters`.
 */
export function decodeEcPrivateKey(der: Buffer, outerParameters?: Buffer): EcKey | OkpKey {
  const { privateKey, parameters = outerParameters, publicKey: point } = asn.decode(EC_PRIVATE_KEY, der);
  const okpCurves = okpCurvesNamedBy(parameters);
  if (okpCurves.length > 0) return decodeOkpKey(okpCurves, privateKey, point);
  const d = fromBytes(privateKey);
  return { ...ecPrivateKey(decodeEcParameters(parameters), d, point), secret: point ? { d } : { d, omitsPoint: true } };
}

function okpCurvesNamedBy(parameters: Buffer | undefined): OkpCurveName[] {
  const oid = asn.fits(asn.oid, parameters) ? asn.decode(asn.oid, parameters) : undefined;
  return oid === CURVE_25519 ? ['Ed25519', 'X25519'] : OKP_CURVE_NAMES.filter((name) => OKP_CURVES[name].oid === oid);
}

/**
 * Decodes an RFC 8410 key that was stored as an ECPrivateKey by a program that treats all curves alike. The public key
 * may be preceded by a byte that gives the point form.
 */
function decodeOkpKey(curves: readonly OkpCurveName[], privateKey: Buffer, point: Buffer | undefined): OkpKey {
  if (!point && curves.length > 1)
    throw new TslError('unsupported', 'the key may be Ed25519 or X25519, and has no public key that would tell which');
  const stated = point?.subarray(point.length === privateKey.length + 1 ? 1 : 0);
  const key = curves
    .map((curve) => okpPrivateKey(curve, privateKey))
    .find(({ publicKey }) => stated?.equals(publicKey) ?? true);
  if (!key) throw damaged('its public key does not belong to its private key');
  return key;
}

function encodeEcPrivateKey(key: Private<EcKey>, parameters?: Buffer): Buffer {
  return asn.encode(EC_PRIVATE_KEY, {
    version: 1n,
    privateKey: toBytes(key.secret.d, scalarLength(key.curve)),
    parameters,
    publicKey: key.secret.omitsPoint ? undefined : Buffer.from(key.point),
  });
}

/**
 * Returns a copy of a key or of parameters, set to be written with a named curve or with explicit parameters. If `form`
 * is given, the points are converted to it.
 */
export function withEcEncoding<T extends EcParameters | EcKey>(value: T, isExplicit: boolean, form?: PointForm): T {
  const convert = (point: Uint8Array): Uint8Array => (form ? convertPoint(value.curve, point, form) : point);
  const domain = isExplicit ? (value.explicit ?? domainOf(value.curve)) : undefined;
  const explicit = domain && { ...domain, generator: convert(domain.generator) };
  return 'point' in value ? { ...value, explicit, point: convert(value.point) } : { ...value, explicit };
}

export const CURVE_ENCODINGS = ['named_curve', 'explicit'] as const;

/** Reports whether the user asked for explicit curve parameters. Returns undefined if no encoding was given. */
export function isExplicitEncoding(encoding: string | undefined): boolean | undefined {
  return encoding === undefined
    ? undefined
    : parseChoice(encoding, CURVE_ENCODINGS, 'the curve encoding') === 'explicit';
}
