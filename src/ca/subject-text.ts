/** A subject as `ca` shows it if its configuration has neither name_opt nor cert_opt. */
import type { Name } from '../asn1/modules/x509.ts';
import { longName } from '../asn1/objects.ts';
import { STRING_TAG } from '../asn1/strings.ts';

const TYPE_NAMES = new Map<number, string>([
  [STRING_TAG.printable, 'PRINTABLE'],
  [STRING_TAG.t61, 'T61STRING'],
  [STRING_TAG.ia5, 'IA5STRING'],
  [STRING_TAG.universal, 'UNIVERSALSTRING'],
]);

/** Formats one byte of a value as OpenSSL does, which sign-extends a byte whose top bit is set. */
function byteText(byte: number): string {
  if (byte >= 0x80) return `\\0xFFFFFF${byte.toString(16).toUpperCase()}`;
  return byte < 0x20 || byte === 0x7f ? `^${String.fromCharCode(byte ^ 0x40)}` : String.fromCharCode(byte);
}

export function subjectLines({ rdns }: Name): string[] {
  return rdns.flat().map(({ oid, tag, contents }) => {
    const type = TYPE_NAMES.get(tag) ?? `ASN.1 ${String(tag & 0x1f).padStart(2)}`;
    return `${longName(oid).padEnd(22)}:${type}:'${Array.from(contents, byteText).join('')}'`;
  });
}
