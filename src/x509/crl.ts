/**
 *     TBSCertList ::= SEQUENCE {                                     -- RFC 5280 section 5.1
 *       version INTEGER (1) OPTIONAL, signature AlgorithmIdentifier, issuer Name, thisUpdate Time, nextUpdate Time OPTIONAL,
 *       revokedCertificates SEQUENCE OF SEQUENCE { serial INTEGER, date Time, extensions OPTIONAL } OPTIONAL,
 *       crlExtensions [0] EXPLICIT OPTIONAL }
 */
import { TAG } from '../asn1/framing.ts';
import * as read from '../asn1/read.ts';
import * as der from '../asn1/write.ts';
import { decodeName, type Name } from './name.ts';
import { decodeExtensions, decodeSigned, encodeExtensions, type Extension, type Signed } from './signed.ts';
import { decodeTime, encodeTime, isTime, type Time } from './time.ts';

export interface Revocation {
  readonly serial: bigint;
  readonly date: Time;
  readonly extensions: readonly Extension[];
}

export interface CrlBody {
  /** As encoded: 1 for version 2. */
  readonly version: number;
  readonly issuer: Name;
  readonly thisUpdate: Time;
  readonly nextUpdate?: Time;
  readonly revoked: readonly Revocation[];
  readonly extensions: readonly Extension[];
}

export interface Crl extends CrlBody, Signed {
  readonly innerAlgorithm: read.Element;
}

export function decodeCrl(element: read.Element): Crl {
  const [signed, members] = decodeSigned(element);
  const hasVersion = read.tagOf(members[0]) === TAG.integer;
  const [innerAlgorithm, issuer, thisUpdate, ...optional] = members.slice(hasVersion ? 1 : 0);
  const list = optional.find((member) => read.tagOf(member) === TAG.sequence);
  return {
    ...signed,
    version: hasVersion ? Number(read.signedInteger(members[0])) : 0,
    innerAlgorithm: read.present(innerAlgorithm),
    issuer: decodeName(issuer),
    thisUpdate: decodeTime(thisUpdate),
    nextUpdate: isTime(optional[0]) ? decodeTime(optional[0]) : undefined,
    revoked: (list ? read.fields(list) : []).map((entry) => {
      const [serial, date, extensions] = read.fields(entry);
      return { serial: read.signedInteger(serial), date: decodeTime(date), extensions: decodeExtensions(extensions) };
    }),
    extensions: decodeExtensions(read.explicit(optional, 0)),
  };
}

/** RFC 5280 section 5.2.3. Of two such extensions, neither counts. */
export function crlNumber({ extensions }: Pick<CrlBody, 'extensions'>): bigint | undefined {
  const [number, another] = extensions.filter(({ oid }) => oid === '2.5.29.20');
  return number && !another ? read.signedInteger(read.parse(number.value)) : undefined;
}

export function encodeCrlBody(body: CrlBody, algorithm: read.Element): Buffer {
  const entries = body.revoked.map(({ serial, date, extensions }) =>
    der.encode(der.sequence(der.integer(serial), encodeTime(date), encodeExtensions(extensions))),
  );
  const extensions = encodeExtensions(body.extensions);
  return der.encode(
    der.sequence(
      body.version === 0 ? undefined : der.integer(body.version),
      algorithm,
      der.raw(body.issuer.bytes),
      encodeTime(body.thisUpdate),
      body.nextUpdate && encodeTime(body.nextUpdate),
      entries.length > 0 ? der.tlv(TAG.sequence, Buffer.concat(entries)) : undefined,
      extensions && der.explicit(0, extensions),
    ),
  );
}
