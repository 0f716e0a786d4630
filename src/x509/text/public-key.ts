/** The public key within -text. Any certificate must print, so this file knows more kinds of key than the codecs. */
import type { Algorithm } from '../../asn1/modules/common.ts';
import { DH_PARAMETERS, EC_PARAMETERS, SUBJECT_PUBLIC_KEY_INFO, X942_PARAMETERS } from '../../asn1/modules/keys.ts';
import { longName } from '../../asn1/objects.ts';
import { OID } from '../../asn1/oids.ts';
import * as asn from '../../asn1/schema.ts';
import { bitLength } from '../../base/bigint.ts';
import { damaged, orUndefined } from '../../base/errors.ts';
import { decodeSpki, keyAlgorithmOf } from '../../codecs/der/spki.ts';
import { constantsOf } from '../../codecs/key-types/ec.ts';
import { OKP_CURVES } from '../../keys/curves.ts';
import { dhText } from '../../keys/dh.ts';
import { domainText } from '../../keys/text/ec.ts';
import { labelledBytes, labelledNumber } from '../../keys/text/layout.ts';
import { keyText } from '../../keys/text/table.ts';
import { nodeAcceptsSpki } from '../../operations/node-key.ts';
import { indented } from './layout.ts';

const MAX_FIELD_BITS = 661;

export function keyInfoText(keyInfo: Buffer): string {
  const { oid } = keyAlgorithmOf(keyInfo);
  const text = orUndefined(() => publicKeyText(keyInfo));
  const details = text === undefined ? 'Unable to load Public Key\n' : indented(text, 4);
  return `        Subject Public Key Info:\n${indented(`Public Key Algorithm: ${longName(oid)}\n${details}`, 12)}`;
}

function publicKeyText(keyInfo: Buffer): string {
  const { algorithm, subjectPublicKey: key } = asn.decode(SUBJECT_PUBLIC_KEY_INFO, keyInfo);
  const { oid, parameters } = algorithm;
  if (oid === OID.dh) return dhText(asn.decode(DH_PARAMETERS, parameters), asn.decode(asn.unsigned, key));
  if (oid === OID.dhX942) return dhText(asn.decode(X942_PARAMETERS, parameters), asn.decode(asn.unsigned, key));
  // RFC 8410 section 3 forbids even NULL parameters, which the codec tolerates.
  if (parameters && Object.values(OKP_CURVES).some((curve) => curve.oid === oid))
    throw damaged('its key has parameters');
  const curve = oid === OID.ec || oid === OID.sm2 ? asn.decode(EC_PARAMETERS, parameters) : undefined;
  const domain = oid === OID.ec && curve?.kind === 'specifiedCurve' ? curve : undefined;
  const isSm2 = curve?.kind === 'namedCurve' && curve.oid === OID.sm2;
  if (!domain && !isSm2) return keyText(decodeSpki(keyInfo));

  // Only node:crypto can check the point and the constants of a curve that tsl has no name for.
  if (!nodeAcceptsSpki(keyInfo)) throw damaged('its public point is not on its curve');
  const curveText = domain ? fieldText(domain.fieldId) + domainText(constantsOf(domain)) : 'ASN1 OID: SM2\n';
  return `Public-Key: (${domain ? bitLength(domain.order) : 256} bit)\n${labelledBytes('pub:', key)}${curveText}`;
}

/**
 * A binary field is the Characteristic-two structure of SEC 1 appendix C.2. The exponents of its polynomial are the
 * degree, and one or three more.
 */
const BINARY_FIELD = asn.sequence({
  degree: asn.count,
  basis: asn.oid,
  terms: asn.choice({
    trinomial: asn.named('power', asn.count),
    pentanomial: asn.named('powers', asn.sequenceOf(asn.count)),
  }),
});

function fieldText({ oid, parameters }: Algorithm): string {
  const type = `Field Type: ${longName(oid)}\n`;
  if (oid === OID.primeField) return type + labelledNumber('Prime:', asn.decode(asn.unsigned, parameters));
  const { degree, basis, terms } = asn.decode(BINARY_FIELD, parameters);
  const exponents = [degree, ...(terms.kind === 'trinomial' ? [terms.power] : terms.powers)];
  const polynomial = exponents.reduce((sum, power) => sum | (1n << BigInt(Math.min(power, MAX_FIELD_BITS))), 1n);
  return `${type}Basis Type: ${longName(basis)}\n${labelledNumber('Polynomial:', polynomial)}`;
}
