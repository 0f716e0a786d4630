/** The one list of formats: how each is named, recognised and written. A codec is loaded when it is first needed. */
import { Cursor, TAG } from '../asn1/cursor.ts';
import { PFX } from '../asn1/modules/common.ts';
import * as asn from '../asn1/schema.ts';
import { orUndefined, usageError } from '../base/errors.ts';
import { LIMITS } from '../base/limits.ts';
import type { Key, Parameters } from '../keys/model.ts';
import { holdsNoKey, type RecognisedItem, type EncodeOptions } from './codec.ts';
import { encodeDer, encodeParameters } from './der/encode.ts';
import { containedCertificate, recogniseDer } from './der/structures.ts';
import type { Format, OutputFormat } from './formats.ts';
import { armor, encodePem } from './pem/armor.ts';
import type { Jwk } from './text/jwk.ts';
import { parseBind, parsePpk, parseXml } from './text/parse.ts';
import { asn1Element, continuesAfter, isContent, keyBlob, pvkFile, sshPrivateKey, sshPublicKey } from './trailers.ts';

interface Codec {
  /** The aliases are the other names that OpenSSL accepts for the format. */
  readonly aliases: readonly string[];
  /** OpenSSL takes any name with this first letter for the format, such as DEM or "MS PUBLICKEYBLOB". */
  readonly initial?: string;
  /** Returns the item if the bytes are in this format. If they are ASN.1, `der` is their first element. */
  readonly recognise?: (
    bytes: Buffer,
    der: Buffer | undefined,
    label?: string,
  ) => Omit<RecognisedItem, 'format'> | undefined;
  readonly encode?: (key: Key, options: EncodeOptions) => Promise<Buffer>;
  /** True if the format can be encrypted with a cipher of the user's choice. */
  readonly takesCipher?: boolean;
}

const KEYSTORE_MAGICS = new Map([
  ['feedfeed', 'a JKS keystore'],
  ['cececece', 'a JCEKS keystore'],
]);
/** A public .snk file is a blob after three numbers: a signature algorithm, a digest and the length of the blob. */
const SNK_HEADER = /^\0[\0\x24\xa4]\0\0[^][\0\x80]\0\0[^]{2}\0\0\x06\x02/;
const SNK_HEADER_LENGTH = 12;
const NET_MARK = Buffer.from('\x04\x0bprivate-key', 'latin1');
/** In a plain NET file, only the header of a SEQUENCE comes before the mark. */
const NET_HEADER = /^0(?:[\0-\x80]|\x81[^]|\x82[^]{2})$/;
/** These members of a JWK make up its key. */
const JWK_KEY_MEMBER = /^(?:kty|crv|[nedpqxy]|dp|dq|qi|oth|pub|priv)$/;
const SMIME_TYPE = /^content-type:\s{0,8}(?:\([^)]{0,80}\)\s{0,8})?(?:multipart\/signed|application\/(?:x-)?pkcs7)/im;
const firstBytes = (bytes: Buffer): string => bytes.toString('latin1', 0, 16);

const CODECS = {
  // PEM is a wrapping, which reading/ removes before any codec sees the bytes.
  PEM: { aliases: ['P'], encode: encodePem, takesCipher: true },
  DER: {
    aliases: [],
    initial: 'D',
    recognise: (_, der, label) => der && recogniseDer(der, label),
    encode: encodeDer,
    takesCipher: true,
  },
  P12: {
    aliases: ['PKCS12'],
    initial: '1',
    recognise(_, der) {
      if (!der || !asn.fits(PFX, der, 2)) return undefined;
      const codec = (): Promise<typeof import('./pkcs12/items.ts')> => import('./pkcs12/items.ts');
      return {
        kind: 'pkcs12',
        labels: /^PKCS12$/,
        holds: ['private', 'certificate'],
        der,
        protection: async () => (await codec()).protectionOfPkcs12(der),
        async *contents(kinds, unlocker) {
          yield* (await codec()).itemsInPkcs12(der, kinds, unlocker);
        },
        decode: holdsNoKey,
      };
    },
  },
  JKS: {
    aliases: ['JCEKS'],
    recognise(bytes) {
      const description = KEYSTORE_MAGICS.get(bytes.toString('hex', 0, 4));
      if (!description) return undefined;
      const codec = (): Promise<typeof import('./java/items.ts')> => import('./java/items.ts');
      return {
        kind: 'keystore',
        description,
        holds: ['private', 'certificate'],
        entries: async () => (await codec()).entriesOfKeystore(bytes),
        async *contents(kinds, unlocker) {
          yield* (await codec()).itemsInKeystore(bytes, kinds, unlocker);
        },
        decode: holdsNoKey,
      };
    },
  },
  PVK: {
    aliases: [],
    recognise(bytes) {
      if (!firstBytes(bytes).startsWith('\x1e\xf1\xb5\xb0')) return undefined;
      return {
        kind: 'private',
        hasTrailer: continuesAfter(pvkFile, bytes),
        protection: () =>
          bytes[12] ? { description: 'RC4 under one round of SHA-1', weaknesses: ['cipher', 'derivation'] } : undefined,
        decode: async (options) => (await import('./microsoft/pvk.ts')).decodePvk(bytes, options),
      };
    },
    encode: async (key, options) => (await import('./microsoft/pvk.ts')).encodePvk(key, options),
  },
  MSBLOB: {
    aliases: [],
    initial: 'M',
    recognise(file) {
      const bytes = SNK_HEADER.test(firstBytes(file)) ? file.subarray(SNK_HEADER_LENGTH) : file;
      const magic = firstBytes(bytes).slice(8, 12);
      if ((bytes[0] !== 6 && bytes[0] !== 7) || !/^(?:RSA|DSS)[12]$/.test(magic)) return undefined;
      return {
        kind: magic.endsWith('2') ? 'private' : 'public',
        hasTrailer: continuesAfter(keyBlob, bytes),
        decode: async () => (await import('./microsoft/msblob.ts')).decodeMsblob(bytes),
      };
    },
    encode: async (key) => (await import('./microsoft/msblob.ts')).encodeMsblob(key),
  },
  OPENSSH: {
    aliases: [],
    recognise(bytes) {
      const codec = (): Promise<typeof import('./openssh/file.ts')> => import('./openssh/file.ts');
      if (firstBytes(bytes).startsWith('openssh-key-v1\0')) {
        return {
          kind: 'private',
          labels: /^OPENSSH PRIVATE KEY$/,
          hasTrailer: continuesAfter(sshPrivateKey, bytes),
          protection: async () => (await codec()).protectionOfSshKey(bytes),
          decode: async (options) => (await codec()).decodeSshPrivateKey(bytes, options),
        };
      }
      if (!/^\0\0\0[^](?:ssh|ecdsa|sk)-/.test(firstBytes(bytes))) return undefined;
      const description = bytes.subarray(0, 64).includes('-cert-v01@') ? 'an OpenSSH certificate' : undefined;
      return {
        kind: 'public',
        description,
        // A Dropbear private key starts with its public key, in this encoding.
        hasTrailer: description !== undefined || continuesAfter(sshPublicKey, bytes),
        decode: async () => (await codec()).decodeSshPublicKey(bytes),
      };
    },
    encode: async (key, options) => (await import('./openssh/file.ts')).encodeOpenssh(key, options),
    takesCipher: true,
  },
  JWK: {
    aliases: [],
    recognise(bytes) {
      const jwk = firstBytes(bytes).startsWith('{') ? parseJwk(bytes) : undefined;
      if (!jwk) return undefined;
      const codec = (): Promise<typeof import('./text/jwk.ts')> => import('./text/jwk.ts');
      const name = typeof jwk.kid === 'string' ? jwk.kid : undefined;
      return {
        kind: 'd' in jwk || 'k' in jwk || 'priv' in jwk ? 'private' : 'public',
        name,
        // The alg of an AKP key is its parameter set.
        unreadMembers: Object.keys(jwk).filter(
          (member) => !JWK_KEY_MEMBER.test(member) && !(member === 'alg' && jwk.kty === 'AKP'),
        ),
        holds: Array.isArray(jwk.x5c) && jwk.x5c.length > 0 ? ['certificate'] : undefined,
        async *contents() {
          for (const der of (await codec()).certificatesOfJwk(jwk)) yield containedCertificate('JWK', der, name);
        },
        decode: async () => (await codec()).decodeJwk(jwk),
      };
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
          decode: async (options) => (await codec()).decodePpk(file, options),
        }
      );
    },
  },
  SMIME: {
    aliases: [],
    initial: 'S',
    recognise(bytes) {
      const [headers = ''] = bytes.toString('latin1', 0, LIMITS.mimeHeaderBytes).split(/\n\r?\n|-----BEGIN/, 1);
      if (!SMIME_TYPE.test(headers)) return undefined;
      // OpenSSL finds a PEM block in any text, even in a signed message, so such input is read as PEM.
      if (bytes.includes('\n-----BEGIN ')) return undefined;
      return { kind: 'pkcs7', description: 'an S/MIME message', mime: bytes, decode: holdsNoKey };
    },
  },
  // NET comes last, because its marker may be anywhere in the input.
  NET: {
    aliases: ['N', 'NETSCAPE'],
    recognise(bytes) {
      const mark = bytes.indexOf(NET_MARK);
      if (mark < 0) return undefined;
      const inner = bytes.subarray(mark + NET_MARK.length);
      return {
        kind: 'private',
        hasTrailer: !NET_HEADER.test(bytes.toString('latin1', 0, mark)) || continuesAfter(asn1Element, inner),
        protection: () => ({ description: 'RC4 under MD5, without salt', weaknesses: ['cipher', 'derivation'] }),
        decode: async (options) => (await import('./der/net.ts')).decodeNet(inner, options),
      };
    },
    encode: async (key, options) => (await import('./der/net.ts')).encodeNet(key, options),
  },
} as const satisfies Record<Format, Codec>;

function parseJwk(bytes: Buffer): Jwk | undefined {
  try {
    // Some programs write null for the members that a key lacks.
    const members = Object.entries(JSON.parse(bytes.toString()) as Jwk).filter(([, value]) => value !== null);
    return members.some(([name]) => name === 'kty') ? Object.fromEntries(members) : undefined;
  } catch {
    return undefined;
  }
}

const codecOf = (format: Format): Codec => CODECS[format];

const ALL_FORMATS = Object.keys(CODECS) as readonly Format[];
/** FORMATS lists the formats that can hold a key. */
export const FORMATS = ALL_FORMATS.filter((format) => format !== 'SMIME');
export const OUTPUT_FORMATS = FORMATS.filter((format): format is OutputFormat => 'encode' in CODECS[format]);

/** Finds a format by its name, an alias or its initial, ignoring case. */
export function findFormat(name: string): Format | undefined {
  const wanted = name.toUpperCase();
  return ALL_FORMATS.find((format) => {
    const { aliases, initial } = codecOf(format);
    return format === wanted || aliases.includes(wanted) || wanted.charAt(0) === initial;
  });
}

/**
 * Returns the item in the first format that recognises the bytes, or undefined if none does. `label` is the label of
 * the PEM block that held the bytes, if any.
 */
export function recognise(bytes: Buffer, label?: string): RecognisedItem | undefined {
  const isAsn1 = bytes[0] === TAG.sequence || bytes[0] === TAG.oid;
  const der = isAsn1 ? orUndefined(() => Cursor.at(bytes).encoding) : undefined;
  const trailer = der && bytes.subarray(der.length);
  const hasTrailer = trailer && isContent(trailer);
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

export async function encodeKey(key: Key, format: OutputFormat, options: EncodeOptions): Promise<Buffer> {
  if (key.secret && options.encryption && !codecOf(format).takesCipher) {
    throw usageError(
      `the ${format} format does not take a cipher`,
      'write PEM to encrypt with a cipher of your choice',
    );
  }
  return CODECS[format].encode(key, options);
}

export function encodeParametersAs(parameters: Parameters, format: 'PEM' | 'DER'): Buffer {
  const encoded = encodeParameters(parameters);
  return format === 'PEM' ? armor(encoded) : encoded.bytes;
}
