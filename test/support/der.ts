// Builds and splits BER by hand, apart from the product's own layer, so that any piece can be odd.

const bytesOf = (number) =>
  Buffer.from(number.toString(16).padStart(2 * Math.ceil(number.toString(16).length / 2), '0'), 'hex');

export function tlv(tag, ...parts) {
  const contents = Buffer.concat(parts.filter((part) => part !== undefined));
  const size = bytesOf(contents.length);
  return Buffer.concat([Buffer.of(tag, ...(contents.length < 0x80 ? [] : [0x80 + size.length])), size, contents]);
}

export const sequence = (...members) => tlv(0x30, ...members);
export const setOf = (members) => tlv(0x31, ...members.toSorted(Buffer.compare));
export const explicit = (number, member) => tlv(0xa0 + number, member);
export const implicitSetOf = (number, members) => tlv(0xa0 + number, ...members);
export const implicitOctetString = (number, bytes) => tlv(0x80 + number, bytes);
export const octetString = (bytes) => tlv(4, bytes);
export const bitString = (bytes, unused = 0) => tlv(3, Buffer.of(unused), bytes);
export const nullValue = () => tlv(5);
export const algorithm = (identifier, parameters?) => sequence(oid(identifier), parameters);
export const integers = (...values) => sequence(...values.map((value) => integer(value)));

export function integer(value) {
  let length = 1;
  while (BigInt.asIntN(8 * length, BigInt(value)) !== BigInt(value)) length++;
  return tlv(
    2,
    Buffer.from(
      BigInt.asUintN(8 * length, BigInt(value))
        .toString(16)
        .padStart(2 * length, '0'),
      'hex',
    ),
  );
}

export function oid(dotted) {
  const [first, second, ...rest] = dotted.split('.').map(BigInt);
  const digits = (arc, last = 0) => [...(arc > 127n ? digits(arc >> 7n, 0x80) : []), Number(arc & 127n) | last];
  return tlv(6, Buffer.from([40n * first + second, ...rest].flatMap((arc) => digits(arc))));
}

/** The contents of the element at the start of the bytes, which must have a definite length, and what follows it. */
function split(bytes) {
  const count = bytes[1] < 0x80 ? 0 : bytes[1] - 0x80;
  const end = 2 + count + (count === 0 ? bytes[1] : bytes.readUIntBE(2, count));
  return [bytes.subarray(2 + count, end), bytes.subarray(end)];
}

export const contentsOf = (bytes) => split(bytes)[0];
export const numberOf = (bytes) => BigInt(`0x0${contentsOf(bytes).toString('hex')}`);

/** The encodings of the members of an element. */
export function fieldsOf(bytes) {
  const fields = [];
  for (let rest = contentsOf(bytes), next; rest.length > 0; rest = next) {
    next = split(rest)[1];
    fields.push(rest.subarray(0, rest.length - next.length));
  }
  return fields;
}
