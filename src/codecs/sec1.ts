/**
 *     ECPrivateKey ::= SEQUENCE {                                    -- RFC 5915 section 3
 *       version INTEGER (1), privateKey OCTET STRING,
 *       parameters [0] ECParameters OPTIONAL, publicKey [1] BIT STRING OPTIONAL }
 *
 *     ECParameters ::= CHOICE { namedCurve OBJECT IDENTIFIER, specifiedCurve SpecifiedECDomain }
 *
 *     SpecifiedECDomain ::= SEQUENCE {                               -- SEC 1 version 2, appendix C.2
 *       version INTEGER (1),
 *       fieldID SEQUENCE { fieldType OBJECT IDENTIFIER, prime INTEGER },
 *       curve SEQUENCE { a OCTET STRING, b OCTET STRING, seed BIT STRING OPTIONAL },
 *       base OCTET STRING, order INTEGER, cofactor INTEGER OPTIONAL }
 */
import { TAG } from '../asn1/framing.ts';
import { OID, unsupportedOid } from '../asn1/oids.ts';
import * as read from '../asn1/read.ts';
import * as der from '../asn1/write.ts';
import { damaged, TslError } from '../base/errors.ts';
import { ecPrivateKey, okpPrivateKey } from '../keys/complete.ts';
import {
  curveLength,
  EC_CURVE_NAMES,
  ecCurve,
  OKP_CURVE_NAMES,
  OKP_CURVES,
  scalarLength,
  type EcCurveName,
  type OkpCurveName,
} from '../keys/curves.ts';
import type { EcDomain, EcKey, EcParameters, OkpKey, Private } from '../keys/model.ts';
import { bitLength, fromBytes, toBytes } from '../base/bigint.ts';
import { convertPoint, hasCurve, specifiedDomain, type PointForm } from '../math/elliptic.ts';

/** From before RFC 8410. Some programs mean Ed25519 by it, and others X25519. */
const CURVE_25519 = '1.3.6.1.4.1.11591.15.1';

export function decodeEcParameters(element: read.Element | undefined): EcParameters {
  if (!element) throw damaged('its EC key does not name a curve');
  if (read.tagOf(element) !== TAG.oid) {
    const explicit = decodeDomain(element);
    return { type: 'ec', curve: curveWithDomain(explicit), explicit };
  }
  const oid = read.oid(element);
  const curve = EC_CURVE_NAMES.find((name) => ecCurve(name).oid === oid);
  if (!curve) throw unsupportedOid('curve', oid);
  return { type: 'ec', curve };
}

export function encodeEcParameters({ curve, explicit }: EcParameters): read.Element {
  if (!explicit) return der.oid(ecCurve(curve).oid);
  const { prime, a, b, seed, generator, order } = explicit;
  const coefficients = [a, b].map((value) => der.octetString(toBytes(value, curveLength(curve))));
  return der.sequence(
    der.integer(1),
    der.algorithm(OID.primeField, der.integer(prime)),
    der.sequence(...coefficients, seed && der.bitString(seed)),
    der.octetString(generator),
    der.integer(order),
    der.integer(ecCurve(curve).cofactor),
  );
}

function domainOf(curve: EcCurveName): EcDomain {
  if (ecCurve(curve).field === 'prime') return decodeDomain(specifiedDomain(curve));
  throw new TslError(
    'unsupported',
    `unsupported explicit parameters for ${curve}`,
    'a curve over a binary field is written only by name',
  );
}

function decodeDomain(element: read.Element | undefined): EcDomain {
  const [, fieldId, curve, base, order, cofactor] = read.fields(element);
  const field = read.algorithm(fieldId);
  if (field.oid !== OID.primeField)
    throw new TslError('unsupported', 'unsupported curve with explicit parameters over a binary field');
  const [a, b, seed] = read.fields(curve);
  return {
    prime: read.integer(field.parameters),
    a: fromBytes(read.octetString(a)),
    b: fromBytes(read.octetString(b)),
    seed: seed && read.bitString(seed),
    generator: read.octetString(base),
    order: read.integer(order),
    cofactor: cofactor && read.integer(cofactor),
  };
}

/** Every constant must match, the generator too: else a key could pose as any other on the curve. */
function curveWithDomain(domain: EcDomain): EcCurveName {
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

/** In PKCS#8 the parameters stand outside the structure. */
export function decodeEcPrivateKey(element: read.Element, outerParameters?: read.Element): EcKey | OkpKey {
  const members = read.fields(element);
  const [curve, point] = [read.explicit(members, 0) ?? outerParameters, read.explicit(members, 1)];
  const okpCurves = okpCurvesNamedBy(curve);
  if (okpCurves.length > 0)
    return decodeOkpKey(okpCurves, read.octetString(members[1]), point && read.bitString(point));
  const parameters = decodeEcParameters(curve);
  const d = fromBytes(read.octetString(members[1]));
  return {
    ...ecPrivateKey(parameters, d, point && read.bitString(point)),
    secret: point ? { d } : { d, omitsPoint: true },
  };
}

function okpCurvesNamedBy(parameters: read.Element | undefined): OkpCurveName[] {
  const oid = read.tagOf(parameters) === TAG.oid ? read.oid(parameters) : undefined;
  return oid === CURVE_25519 ? ['Ed25519', 'X25519'] : OKP_CURVE_NAMES.filter((name) => OKP_CURVES[name].oid === oid);
}

/** A key of RFC 8410, from a writer that treats all curves alike. Its public key may follow a byte that tells its form. */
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

export function encodeEcPrivateKey(key: Private<EcKey>, { withParameters = true } = {}): read.Element {
  return der.sequence(
    der.integer(1),
    der.octetString(toBytes(key.secret.d, scalarLength(key.curve))),
    withParameters ? der.explicit(0, encodeEcParameters(key)) : undefined,
    key.secret.omitsPoint ? undefined : der.explicit(1, der.bitString(key.point)),
  );
}

/** The same key or curve, to be written by name or in full, and with its points in `form` if that is given. */
export function withEcEncoding<T extends EcParameters | EcKey>(value: T, isExplicit: boolean, form?: PointForm): T {
  const convert = (point: Uint8Array): Uint8Array => (form ? convertPoint(value.curve, point, form) : point);
  const domain = isExplicit ? (value.explicit ?? domainOf(value.curve)) : undefined;
  const explicit = domain && { ...domain, generator: convert(domain.generator) };
  return 'point' in value ? { ...value, explicit, point: convert(value.point) } : { ...value, explicit };
}
