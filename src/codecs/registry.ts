/** The one list of formats: how each is named, recognised and written. A codec is loaded when it is first needed. */
import { Cursor, TAG } from '../asn1/cursor.ts';
import { PFX } from '../asn1/modules/common.ts';
import * as asn from '../asn1/schema.ts';
import { orUndefined, usageError } from '../base/errors.ts';
import { LIMITS } from '../base/limits.ts';
import type { Key, Parameters } from '../keys/model.ts';
import { holdsNoKey, type Recognised, type EncodeOptions } from './codec.ts';
import { encodeDer, encodeParameters, recogniseDer } from './der/structures.ts';
import type { Format, OutputFormat } from './formats.ts';
import { armor, encodePem } from './pem/armor.ts';
import type { Jwk } from './text/jwk.ts';
import { parseBind, parsePpk, parseXml } from './text/parse.ts';

interface Codec {
  /** Other spellings that OpenSSL takes. */
  readonly aliases: readonly string[];
  /** `der` is the element at their start, when the bytes are ASN.1. */
  readonly recognise?: (
    bytes: Buffer,
    der: Buffer | undefined,
    label?: string,
  ) => Omit<Recognised, 'format'> | undefined;
  readonly encode?: (key: Key, writing: EncodeOptions) => Promise<Buffer>;
  /** Whether it can encrypt with a cipher of the user's choice. */
  readonly takesCipher?: boolean;
}

const NET_MARK = Buffer.from('\x04\x0bprivate-key', 'latin1');
const SMIME_TYPE = /^content-type:\s{0,8}(?:\([^)]{0,80}\)\s{0,8})?(?:multipart\/signed|application\/(?:x-)?pkcs7)/im;
const start = (bytes: Buffer): string => bytes.toString('latin1', 0, 16);

const CODECS = {
  // PEM is a wrapping, which reading/ removes before any codec sees the bytes.
  PEM: { aliases: ['P'], encode: encodePem, takesCipher: true },
  DER: {
    aliases: ['D', 'DEM'], // OpenSSL reads one letter, and a much-copied smime recipe has DEM
    recognise: (_, der, label) => der && recogniseDer(der, label),
    encode: encodeDer,
    takesCipher: true,
  },
  P12: {
    aliases: ['PKCS12', '1'],
    recognise(_, der) {
      if (!der || !asn.fits(PFX, der, 2)) return undefined;
      const codec = (): Promise<typeof import('./pkcs12/items.ts')> => import('./pkcs12/items.ts');
      return {
        kind: 'pkcs12',
        labels: /^PKCS12$/,
        der,
        protection: async () => (await codec()).protectionOfPkcs12(der),
        async *contents(kinds, unlocker) {
          yield* (await codec()).itemsInPkcs12(der, kinds, unlocker);
        },
        decode: holdsNoKey,
      };
    },
  },
  PVK: {
    aliases: [],
    recognise(bytes) {
      if (!start(bytes).startsWith('\x1e\xf1\xb5\xb0')) return undefined;
      return {
        kind: 'private',
        protection: () => (bytes[12] ? { description: 'RC4 under one round of SHA-1', isWeak: true } : undefined),
        decode: async (reading) => (await import('./microsoft/pvk.ts')).decodePvk(bytes, reading),
      };
    },
    encode: async (key, writing) => (await import('./microsoft/pvk.ts')).encodePvk(key, writing),
  },
  MSBLOB: {
    aliases: ['M'],
    recognise(bytes) {
      const magic = start(bytes).slice(8, 12);
      if ((bytes[0] !== 6 && bytes[0] !== 7) || !/^(?:RSA|DSS)[12]$/.test(magic)) return undefined;
      return {
        kind: magic.endsWith('2') ? 'private' : 'public',
        decode: async () => (await import('./microsoft/msblob.ts')).decodeMsblob(bytes),
      };
    },
    encode: async (key) => (await import('./microsoft/msblob.ts')).encodeMsblob(key),
  },
  OPENSSH: {
    aliases: [],
    recognise(bytes) {
      const codec = (): Promise<typeof import('./openssh/file.ts')> => import('./openssh/file.ts');
      if (start(bytes).startsWith('openssh-key-v1\0')) {
        return {
          kind: 'private',
          labels: /^OPENSSH PRIVATE KEY$/,
          protection: async () => (await codec()).protectionOfSshKey(bytes),
          decode: async (reading) => (await codec()).decodeSshPrivateKey(bytes, reading),
        };
      }
      if (!/^\0\0\0[^](?:ssh|ecdsa|sk)-/.test(start(bytes))) return undefined;
      const description = bytes.subarray(0, 64).includes('-cert-v01@') ? 'an OpenSSH certificate' : undefined;
      return {
        kind: 'public',
        description,
        hasTrailer: description !== undefined,
        decode: async () => (await codec()).decodeSshPublicKey(bytes),
      };
    },
    encode: async (key, writing) => (await import('./openssh/file.ts')).encodeOpenssh(key, writing),
    takesCipher: true,
  },
  JWK: {
    aliases: [],
    recognise(bytes) {
      const jwk = start(bytes).startsWith('{') ? parseJwk(bytes) : undefined;
      return (
        jwk && {
          kind: 'd' in jwk || 'k' in jwk ? 'private' : 'public',
          decode: async () => (await import('./text/jwk.ts')).decodeJwk(jwk),
        }
      );
    },
    encode: async (key) => (await import('./text/jwk.ts')).encodeJwk(key),
  },
  XML: {
    aliases: [],
    recognise(bytes) {
      const xml = parseXml(bytes);
      return (
        xml && {
          kind: xml.isPrivate ? 'private' : 'public',
          decode: async () => (await import('./text/xml.ts')).decodeXml(xml),
        }
      );
    },
    encode: async (key) => (await import('./text/xml.ts')).encodeXml(key),
  },
  BIND: {
    aliases: [],
    recognise(bytes) {
      const fields = parseBind(bytes);
      return fields && { kind: 'private', decode: async () => (await import('./text/bind.ts')).decodeBind(fields) };
    },
  },
  PPK: {
    aliases: [],
    recognise(bytes) {
      const file = parsePpk(bytes);
      const codec = (): Promise<typeof import('./text/ppk.ts')> => import('./text/ppk.ts');
      return (
        file && {
          kind: 'private',
          protection: async () => (await codec()).protectionOfPpk(file),
          decode: async (reading) => (await codec()).decodePpk(file, reading),
        }
      );
    },
  },
  SMIME: {
    aliases: ['S'],
    recognise(bytes) {
      const [headers = ''] = bytes.toString('latin1', 0, LIMITS.mimeHeaderBytes).split(/\n\r?\n|-----BEGIN/, 1);
      if (!SMIME_TYPE.test(headers)) return undefined;
      // OpenSSL finds a block of PEM in any text, a signed letter too.
      if (bytes.includes('\n-----BEGIN ')) return undefined;
      return { kind: 'pkcs7', description: 'an S/MIME message', mime: bytes, decode: holdsNoKey };
    },
  },
  // Last, because it is sought anywhere in the input.
  NET: {
    aliases: ['N', 'NETSCAPE'],
    recognise(bytes) {
      const mark = bytes.indexOf(NET_MARK);
      if (mark < 0) return undefined;
      const inner = bytes.subarray(mark + NET_MARK.length);
      return {
        kind: 'private',
        protection: () => ({ description: 'RC4 under MD5, without salt', isWeak: true }),
        decode: async (reading) => (await import('./der/net.ts')).decodeNet(inner, reading),
      };
    },
    encode: async (key, writing) => (await import('./der/net.ts')).encodeNet(key, writing),
  },
} as const satisfies Record<Format, Codec>;

function parseJwk(bytes: Buffer): Jwk | undefined {
  try {
    // Some writers give the members that a key lacks as null.
    const members = Object.entries(JSON.parse(bytes.toString()) as Jwk).filter(([, value]) => value !== null);
    return members.some(([name]) => name === 'kty') ? Object.fromEntries(members) : undefined;
  } catch {
    return undefined;
  }
}

const codecOf = (format: Format): Codec => CODECS[format];

const ALL_FORMATS = Object.keys(CODECS) as readonly Format[];
/** Those that can hold a key. */
export const FORMATS = ALL_FORMATS.filter((format) => format !== 'SMIME');
export const OUTPUT_FORMATS = FORMATS.filter((format): format is OutputFormat => 'encode' in CODECS[format]);

export function findFormat(name: string): Format | undefined {
  return ALL_FORMATS.find((format) => [format, ...codecOf(format).aliases].includes(name.toUpperCase()));
}

/** `label` is that of the PEM block that held the bytes. */
export function recognise(bytes: Buffer, label?: string): Recognised | undefined {
  const isAsn1 = bytes[0] === TAG.sequence || bytes[0] === TAG.oid;
  const der = isAsn1 ? orUndefined(() => Cursor.at(bytes).encoding) : undefined;
  const trailer = der && bytes.subarray(der.length);
  const hasTrailer = trailer?.some((byte) => byte !== 0 && !/\s/.test(String.fromCharCode(byte)));
  for (const format of ALL_FORMATS) {
    const recognised = codecOf(format).recognise?.(bytes, der, label);
    if (recognised)
      return {
        hasTrailer,
        ...recognised,
        format,
        trailer: label?.startsWith('TRUSTED') === false ? undefined : trailer,
      };
  }
  return undefined;
}

export async function encodeKey(key: Key, format: OutputFormat, writing: EncodeOptions): Promise<Buffer> {
  if (key.secret && writing.encryption && !codecOf(format).takesCipher) {
    throw usageError(
      `the ${format} format does not take a cipher`,
      'write PEM to encrypt with a cipher of your choice',
    );
  }
  return CODECS[format].encode(key, writing);
}

export function encodeParametersAs(parameters: Parameters, format: 'PEM' | 'DER'): Buffer {
  const encoded = encodeParameters(parameters);
  return format === 'PEM' ? armor(encoded) : encoded.bytes;
}
