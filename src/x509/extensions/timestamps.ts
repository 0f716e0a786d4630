/**
 * Certificate Transparency's timestamps (RFC 6962 sections 3.2 and 3.3): an OCTET STRING with a list in TLS's syntax.
 *
 *     opaque SerializedSCT<1..2^16-1>;  SerializedSCT sct_list<1..2^16-1>;
 *     struct { uint8 version; opaque log_id[32]; uint64 timestamp; opaque extensions<0..2^16-1>;
 *              uint8 hash; uint8 algorithm; opaque signature<0..2^16-1>; } SignedCertificateTimestamp;
 */
import * as asn from '../../asn1/schema.ts';
import { STRING_TAG } from '../../asn1/strings.ts';
import { colonHex } from '../../base/display.ts';
import { damaged } from '../../base/errors.ts';
import { ByteReader } from '../../codecs/byte-reader.ts';
import { timeText } from '../time.ts';
import { row, type ExtensionRows } from './row.ts';

const ALGORITHMS = new Map(Object.entries({ '0401': 'sha256WithRSAEncryption', '0403': 'ecdsa-with-SHA256' }));
const YEAR_10000 = 253_402_300_800_000;

function timestampsIn(bytes: Buffer): Buffer[] {
  const value = new ByteReader(bytes, 'extension');
  const list = new ByteReader(value.string(2), 'list of certificate timestamps');
  const timestamps: Buffer[] = [];
  while (list.rest.length > 0) timestamps.push(list.string(2));
  if (value.rest.length > 0 || timestamps.some(({ length }) => length === 0))
    throw damaged('a list of certificate timestamps is malformed');
  return timestamps;
}

function instantText(instant: number): string {
  if (instant >= YEAR_10000) return '';
  return timeText({ tag: STRING_TAG.generalizedTime, text: new Date(instant).toISOString().replace(/[-:T]/g, '') });
}

function timestampLines(bytes: Buffer, margin: string): string[] {
  const column = ' '.repeat(12);
  const block = (part: Buffer): string => colonHex(part).replace(/.{48}/g, `$&\n${margin}${column}`);
  if (bytes[0] !== 0) return ['Version   : unknown', column + block(bytes)];
  const fields = new ByteReader(bytes.subarray(1), 'certificate timestamp');
  const logId = fields.take(32);
  const instant = Number(fields.take(8).readBigUInt64BE());
  const extensions = fields.string(2);
  const algorithm = ALGORITHMS.get(fields.take(2).toString('hex'));
  if (!algorithm || fields.rest.length <= 2) throw damaged('a certificate timestamp has no signature of a known kind');
  return [
    'Version   : v1 (0x0)',
    `Log ID    : ${block(logId)}`,
    `Timestamp : ${instantText(instant)}`,
    `Extensions: ${block(extensions) || 'none'}`,
    `Signature : ${algorithm}`,
    column + block(fields.string(2)),
  ];
}

function print(list: Buffer, margin: string): string {
  const inner = `${margin}    `;
  const texts = timestampsIn(list).map((bytes) => ['Signed Certificate Timestamp:', ...timestampLines(bytes, inner)]);
  return texts.map((lines) => margin + lines.join(`\n${inner}`)).join('\n');
}

/** The first OID is for timestamps in a certificate, and the second for those in an OCSP response. */
export const TIMESTAMP_ROWS: ExtensionRows = {
  '1.3.6.1.4.1.11129.2.4.2': row(asn.octetString, print),
  '1.3.6.1.4.1.11129.2.4.5': row(asn.octetString, print),
};
