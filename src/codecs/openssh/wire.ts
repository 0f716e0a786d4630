/** The data types of SSH (RFC 4251 section 5). */
import { fromBytes, toSignedBytes } from '../../base/bigint.ts';
import { ByteReader } from '../byte-reader.ts';

export class WireReader extends ByteReader {
  constructor(bytes: Buffer) {
    super(bytes, 'OpenSSH data');
  }

  name(): string {
    return this.string().toString('latin1');
  }

  mpint(): bigint {
    return fromBytes(this.string());
  }
}

/** A number is encoded as a uint32, a bigint as an mpint, and text or bytes as a string. */
export type WireValue = number | bigint | string | Uint8Array;

/** Encodes the values one after another in the SSH wire encoding. */
export function encodeWire(...values: readonly WireValue[]): Buffer {
  return Buffer.concat(values.map(encodeValue));
}

function encodeValue(value: WireValue): Buffer {
  if (typeof value === 'number') {
    const word = Buffer.alloc(4);
    word.writeUInt32BE(value);
    return word;
  }
  if (typeof value === 'bigint') return encodeValue(value === 0n ? '' : toSignedBytes(value));
  const bytes = typeof value === 'string' ? Buffer.from(value) : value;
  return Buffer.concat([encodeValue(bytes.length), bytes]);
}
