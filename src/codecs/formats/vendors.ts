/** The rows of the binary formats of Microsoft and Netscape. */
import type { KeyOf, Private } from '../../keys/model.ts';
import { asn1Element, continuesAfter, keyBlob, pvkFile } from '../trailers.ts';
import { firstBytes, type FormatRows } from './row.ts';

/** A public .snk file is a blob after three numbers: a signature algorithm, a digest and the length of the blob. */
const SNK_HEADER = /^\0[\0\x24\xa4]\0\0[^][\0\x80]\0\0[^]{2}\0\0\x06\x02/;
const SNK_HEADER_LENGTH = 12;
const NET_MARK = Buffer.from('\x04\x0bprivate-key', 'latin1');
/** In a plain NET file, only the header of a SEQUENCE comes before the mark. */
const NET_HEADER = /^0(?:[\0-\x80]|\x81[^]|\x82[^]{2})$/;

export const VENDOR_FORMATS = {
  PVK: {
    title: "Microsoft's private key file",
    keys: ['RSA', 'DSA'],
    only: 'private',
    cipher: 'own',
    encryption: '**Weak**: RC4 with one round of SHA-1. `-pvk-weak` uses only 40 bits',
    recognise(bytes) {
      if (!firstBytes(bytes).startsWith('\x1e\xf1\xb5\xb0')) return undefined;
      return {
        kind: 'private',
        hasTrailer: continuesAfter(pvkFile, bytes),
        protection: () =>
          bytes[12] ? { description: 'RC4 under one round of SHA-1', weaknesses: ['cipher', 'derivation'] } : undefined,
        decode: async (options) => (await import('../microsoft/pvk.ts')).decodePvk(bytes, options),
      };
    },
    encode: async (key: KeyOf<'rsa' | 'dsa'>, options) => (await import('../microsoft/pvk.ts')).encodePvk(key, options),
  },
  MSBLOB: {
    title: "Microsoft's key blob, also as a .NET `.snk` file",
    keys: ['RSA', 'DSA'],
    initial: 'M',
    recognise(file) {
      const bytes = SNK_HEADER.test(firstBytes(file)) ? file.subarray(SNK_HEADER_LENGTH) : file;
      const magic = firstBytes(bytes).slice(8, 12);
      if ((bytes[0] !== 6 && bytes[0] !== 7) || !/^(?:RSA|DSS)[12]$/.test(magic)) return undefined;
      return {
        kind: magic.endsWith('2') ? 'private' : 'public',
        hasTrailer: continuesAfter(keyBlob, bytes),
        decode: async () => (await import('../microsoft/msblob.ts')).decodeMsblob(bytes),
      };
    },
    encode: async (key: KeyOf<'rsa' | 'dsa'>) => (await import('../microsoft/msblob.ts')).encodeMsblob(key),
  },
  NET: {
    title: "Netscape's server key, also inside an IIS `.key` file",
    keys: ['RSA', 'RSA-PSS'],
    only: 'private',
    cipher: 'own',
    encryption: '**Weak**: RC4 without a salt',
    aliases: ['N', 'NETSCAPE'],
    recognise(bytes) {
      const mark = bytes.indexOf(NET_MARK);
      if (mark < 0) return undefined;
      const inner = bytes.subarray(mark + NET_MARK.length);
      return {
        kind: 'private',
        hasTrailer: !NET_HEADER.test(bytes.toString('latin1', 0, mark)) || continuesAfter(asn1Element, inner),
        protection: () => ({ description: 'RC4 under MD5, without salt', weaknesses: ['cipher', 'derivation'] }),
        decode: async (options) => (await import('../der/net.ts')).decodeNet(inner, options),
      };
    },
    encode: async (key: Private, options) => (await import('../der/net.ts')).encodeNet(key, options),
  },
} as const satisfies FormatRows;
