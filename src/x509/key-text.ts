/** The public key within -text. A certificate is shown whatever its key is, so this knows more kinds than the codecs. */
import { TAG } from '../asn1/framing.ts';
import { longName } from '../asn1/objects.ts';
import { OID } from '../asn1/oids.ts';
import * as read from '../asn1/read.ts';
import { bitLength, fromBytes } from '../base/bigint.ts';
import { crypto } from '../base/deferred.ts';
import { damaged, orUndefined } from '../base/errors.ts';
import { decodePkcs3, decodeX942 } from '../codecs/dh.ts';
import { decodeSpki } from '../codecs/spki.ts';
import { dhText } from '../keys/dh.ts';
import { bytes, domainText, keyText, number } from '../keys/text.ts';
import { indented } from './layout.ts';

const RFC_8410 = '1.3.101.';
const LARGEST_FIELD = 661;

export function keyInfoText(keyInfo: read.Element): string {
  const { oid } = read.algorithm(read.fields(keyInfo)[0]);
  const text = orUndefined(() => publicKeyText(keyInfo));
  const details = text === undefined ? 'Unable to load Public Key\n' : indented(text, 4);
  return `        Subject Public Key Info:\n${indented(`Public Key Algorithm: ${longName(oid)}\n${details}`, 12)}`;
}

function publicKeyText(keyInfo: read.Element): string {
  const [identifier, subjectPublicKey] = read.fields(keyInfo);
  const [{ oid, parameters }, key] = [read.algorithm(identifier), read.bitString(subjectPublicKey)];
  if (oid === OID.dh || oid === OID.dhX942)
    return dhText((oid === OID.dh ? decodePkcs3 : decodeX942)(parameters), read.integer(read.parse(key)));
  // RFC 8410 section 3 forbids even NULL, which the codec forgives.
  if (oid.startsWith(RFC_8410) && read.fields(identifier).length > 1) throw damaged('its key has parameters');
  const isExplicit = oid === OID.ec && read.tagOf(parameters) === TAG.sequence;
  const isSm2 =
    (oid === OID.ec || oid === OID.sm2) && read.tagOf(parameters) === TAG.oid && read.oid(parameters) === OID.sm2;
  if (!isExplicit && !isSm2) return keyText(decodeSpki(keyInfo));

  requireLoadable(keyInfo);
  const members = isExplicit ? read.fields(parameters) : undefined;
  const bits = members ? bitLength(read.integer(members[4])) : 256;
  return `Public-Key: (${bits} bit)\n${bytes('pub:', key)}${members ? explicitCurveText(members) : 'ASN1 OID: SM2\n'}`;
}

/** On a curve that tsl has no name for, only node:crypto can tell whether the point and the constants make sense. */
function requireLoadable(keyInfo: read.Element): void {
  try {
    crypto.createPublicKey({ key: read.rawBytes(keyInfo), format: 'der', type: 'spki' });
  } catch {
    throw damaged('its public point is not on its curve');
  }
}

/** The members of a SpecifiedECDomain (SEC 1 version 2, appendix C.2). */
function explicitCurveText([, field, curve, base, order, cofactor]: readonly read.Element[]): string {
  const [a, b, seed] = read.fields(curve);
  return (
    fieldText(read.algorithm(field)) +
    domainText({
      a: fromBytes(read.octetString(a)),
      b: fromBytes(read.octetString(b)),
      generator: read.octetString(base),
      order: read.integer(order),
      cofactor: cofactor && read.integer(cofactor),
      seed: seed && read.bitString(seed),
    })
  );
}

/** A binary field is given by the exponents in its polynomial: the degree, and then one or three more. */
function fieldText({ oid, parameters }: ReturnType<typeof read.algorithm>): string {
  const type = `Field Type: ${longName(oid)}\n`;
  if (oid === OID.primeField) return type + number('Prime:', read.integer(parameters));
  const [degree, basis, terms] = read.fields(parameters);
  const exponents = [degree, ...(read.tagOf(terms) === TAG.sequence ? read.fields(terms) : [terms])].map(read.count);
  const polynomial = exponents.reduce((sum, power) => sum | (1n << BigInt(Math.min(power, LARGEST_FIELD))), 1n);
  return `${type}Basis Type: ${longName(read.oid(basis))}\n${number('Polynomial:', polynomial)}`;
}
