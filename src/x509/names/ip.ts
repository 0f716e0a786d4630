/** Converting IP addresses between text and their 4 or 16 bytes. */

function parseIpv4(text: string): Buffer | undefined {
  if (!/^\d{1,3}(?:\.\d{1,3}){3}$/.test(text)) return undefined;
  const numbers = text.split('.').map(Number);
  return numbers.every((number) => number < 256) ? Buffer.from(numbers) : undefined;
}

/** Parses colon-separated IPv6 groups. The last two groups of an address may be written as an IPv4 address. */
function parseGroups(text: string, endsAddress: boolean): Buffer | undefined {
  const groups = (text ? text.split(':') : []).map((group, i, { length }) => {
    if (/^[\da-f]{1,4}$/i.test(group)) return Buffer.from(group.padStart(4, '0'), 'hex');
    return endsAddress && i === length - 1 ? parseIpv4(group) : undefined;
  });
  return groups.every((group) => group !== undefined) ? Buffer.concat(groups) : undefined;
}

/** Parses an IPv6 address in any of the forms of RFC 4291 section 2.2. */
function parseIpv6(text: string): Buffer | undefined {
  const halves = text.split('::');
  const [head, tail] = halves.map((half, i) => parseGroups(half, i === halves.length - 1));
  if (halves.length === 1) return head?.length === 16 ? head : undefined;
  if (halves.length > 2 || !head || !tail || head.length + tail.length >= 16) return undefined;
  return Buffer.concat([head, Buffer.alloc(16 - head.length - tail.length), tail]);
}

const MAX_ADDRESS_LENGTH = 45;

/** Returns the 4 or 16 bytes of an IP address, or undefined if the text is not one. */
export function parseIp(text: string): Buffer | undefined {
  if (text.length > MAX_ADDRESS_LENGTH) return undefined;
  return text.includes(':') ? parseIpv6(text) : parseIpv4(text);
}

/** Returns the 16-bit groups of an IPv6 address, in lower-case hex and without leading zeros. */
export function ipv6Groups(bytes: Buffer): string[] {
  return Array.from({ length: 8 }, (_, i) => bytes.readUInt16BE(2 * i).toString(16));
}

/** Formats an IP address as OpenSSL does, which prints IPv6 in upper case and omits no group. */
export function ipText(bytes: Buffer): string {
  if (bytes.length === 4) return bytes.join('.');
  return bytes.length === 16 ? ipv6Groups(bytes).join(':').toUpperCase() : `<invalid length=${bytes.length}>`;
}
