/** The signature and its algorithm within -text. */
import type { Algorithm } from '../../asn1/modules/common.ts';
import { PSS_PARAMETERS, SIGNATURE_PAIR } from '../../asn1/modules/keys.ts';
import { longName, shortName } from '../../asn1/objects.ts';
import { OID } from '../../asn1/oids.ts';
import * as asn from '../../asn1/schema.ts';
import { signedHex } from '../../asn1/text.ts';
import { orUndefined } from '../../base/errors.ts';
import { decodeMask } from '../../codecs/key-types/pss.ts';
import { hexBlock, labelledNumber } from '../../keys/text/layout.ts';
import type { Signed } from '../signed.ts';
import { indented } from './layout.ts';

/** OpenSSL 3.0 prints a DSA signature as two numbers only under these algorithms. */
const DSA_SIGNATURES = ['DSA-SHA', 'DSA-SHA1-old', 'DSA-SHA1', 'dsa_with_SHA224', 'dsa_with_SHA256'];
const INDENT = 8;

/** Formats the signature algorithm as it appears among the signed fields, without a signature. */
export function algorithmText(identifier: Algorithm): string {
  return `        Signature Algorithm: ${longName(identifier.oid)}${parametersText(identifier)}`;
}

export function signatureText({ algorithm, signature }: Pick<Signed, 'algorithm' | 'signature'>): string {
  const { oid } = algorithm;
  const numbers = DSA_SIGNATURES.includes(shortName(oid)) ? orUndefined(() => dsaText(signature)) : undefined;
  const value = numbers ?? hexBlock(signature, INDENT);
  return `    Signature Algorithm: ${longName(oid)}\n    Signature Value:${parametersText(algorithm)}${value}`;
}

/** Formats the r and s of a DSA signature, or returns undefined unless the signature is in DER. */
function dsaText(signature: Buffer): string | undefined {
  const { r, s } = asn.decode(SIGNATURE_PAIR, signature);
  const canonical = asn.encode(SIGNATURE_PAIR, { r, s });
  if (!canonical.equals(signature.subarray(0, canonical.length))) return undefined;
  return indented(labelledNumber('r:   ', r) + labelledNumber('s:   ', s), INDENT);
}

/** Returns the end of the algorithm's line and, for RSA-PSS, the lines of parameters below it. */
function parametersText({ oid, parameters }: Algorithm): string {
  if (oid !== OID.rsaPss) return '\n';
  const text = orUndefined(() => pssText(parameters));
  return ' '.repeat(INDENT) + (text === undefined ? '(INVALID PSS PARAMETERS)\n' : `\n${indented(text, INDENT)}`);
}

/** Formats RSASSA-PSS-params as they are encoded, whether or not they are usable. */
function pssText(parameters: Buffer | undefined): string {
  const { hashAlgorithm, maskGenAlgorithm, saltLength, trailerField } = asn.decode(PSS_PARAMETERS, parameters);
  return [
    `Hash Algorithm: ${hashAlgorithm ? longName(hashAlgorithm.oid) : 'sha1 (default)'}\n`,
    `Mask Algorithm: mgf1 with ${maskGenAlgorithm ? longName(decodeMask(maskGenAlgorithm).oid) : 'sha1 (default)'}\n`,
    ` Salt Length: 0x${saltLength === undefined ? '14 (default)' : signedHex(saltLength)}\n`,
    `Trailer Field: 0x${trailerField === undefined ? '01 (default)' : signedHex(trailerField)}\n`,
  ].join('');
}
