/**
 * The one way to read and write an ASN.1 structure. A structure is declared once, and the declaration recognises it,
 * decodes it as strictly as OpenSSL does, and encodes it:
 *
 *     const VALIDITY = asn.sequence({ notBefore: TIME, notAfter: TIME });
 *     const { notAfter } = asn.decode(VALIDITY, bytes);
 */
export * from './primitives.ts';
export * from './structures.ts';
export { decode, encode, fits, type Decoded, type Type } from './type.ts';
export * from './views.ts';
