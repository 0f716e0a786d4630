/** The rows of the formats that hold a key as its bare numbers, with or without their names. */
import { bestEffort } from '../../base/best-effort.ts';
import type { KeyOf } from '../../keys/model.ts';
import { containedCertificate } from '../der/structures.ts';
import type { Jwk } from '../text/jwk.ts';
import { parseBind, parseXml } from '../text/parse.ts';
import { firstBytes, type FormatRows } from './row.ts';

/** These members of a JWK make up its key. */
const JWK_KEY_MEMBER = /^(?:kty|crv|[nedpqxy]|dp|dq|qi|oth|pub|priv)$/;

/** A modulus of 256 bits has this many digits in base64url. */
const SHORTEST_MODULUS = 43;
const OKP_KEYS = ['Ed25519', 'Ed448', 'X25519', 'X448'] as const;
const JWK_KEYS = ['RSA', 'P-256', 'P-384', 'P-521', 'secp256k1', ...OKP_KEYS, 'ML-DSA', 'ML-KEM', 'SLH-DSA'] as const;
/** Printed numbers start with a title or a first field. They have no quotes, tags or PEM lines among them. */
const FIRST_OF_NUMBERS = /^(?:[\w-]{1,24} )?P(?:rivate|ublic)[- ]Key:|^(?:[Mm]odulus|Exponent|priv|pub) ?[:=(]/;
/** A setting that is called pub or priv may hold a key in another form, so one of these must follow. */
const SIGN_OF_NUMBERS = /-Key: \(\d|^[\w-]+ P\w+-Key:|odulus[^:=]{0,12}[:=]\s*[\da-fA-Fx:]{32}|ASN1 OID:|\sQ:\s/;
const NOT_IN_NUMBERS = /[^\w\s:(),=./*@-]|--/;

function parseJwk(bytes: Buffer): Jwk | undefined {
  const parsed = bestEffort(() => JSON.parse(bytes.toString()) as Jwk) ?? {};
  // Some programs write null for the members that a key lacks.
  const jwk: Jwk = Object.fromEntries(Object.entries(parsed).filter(([, value]) => value !== null));
  if ('kty' in jwk) return jwk;
  // Only RSA has the members n and e.
  const isRsa = typeof jwk.n === 'string' && jwk.n.length >= SHORTEST_MODULUS && 'e' in jwk;
  return isRsa ? { ...jwk, kty: 'RSA' } : undefined;
}

export const TEXT_FORMATS = {
  JWK: {
    title: 'JSON Web Key',
    isText: true,
    keys: JWK_KEYS,
    takesComment: true,
    recognise(bytes) {
      const jwk = firstBytes(bytes).startsWith('{') ? parseJwk(bytes) : undefined;
      if (!jwk) return undefined;
      const codec = (): Promise<typeof import('../text/jwk.ts')> => import('../text/jwk.ts');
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
        decode: async (options) => (await codec()).decodeJwk(jwk, options),
      };
    },
    encode: async (key, options) => (await import('../text/jwk.ts')).encodeJwk(key, options),
  },
  JWKS: {
    title: 'A set of JSON Web Keys',
    isText: true,
    keys: JWK_KEYS,
    takesComment: true,
    keptMembers: ['kid', 'use', 'alg'],
    variantOf: 'JWK',
    encode: async (key, options) => (await import('../text/jwk.ts')).encodeJwkSet(key, options),
  },
  XML: {
    title: ".NET's `RSAKeyValue` and `DSAKeyValue`",
    isText: true,
    keys: ['RSA', 'DSA'],
    recognise(bytes) {
      const xml = parseXml(bytes);
      if (!xml) return undefined;
      return {
        kind: xml.isPrivate ? 'private' : 'public',
        decode: async () => (await import('../text/xml.ts')).decodeXml(xml),
      };
    },
    encode: async (key: KeyOf<'rsa' | 'dsa'>) => (await import('../text/xml.ts')).encodeXml(key),
  },
  BIND: {
    title: "BIND's DNSSEC `.private` file",
    isText: true,
    keys: ['RSA', 'DSA', 'P-256', 'P-384', 'Ed25519', 'Ed448'],
    only: 'private',
    recognise(bytes) {
      const fields = parseBind(bytes);
      return fields && { kind: 'private', decode: async () => (await import('../text/bind.ts')).decodeBind(fields) };
    },
  },
  TEXT: {
    title: 'The numbers that `-text` or `-modulus` prints',
    isText: true,
    keys: ['RSA', 'RSA-PSS', 'DSA', 'EC', ...OKP_KEYS],
    recognise(bytes) {
      const text = FIRST_OF_NUMBERS.test(bytes.toString('latin1', 0, 64)) ? bytes.toString('latin1') : undefined;
      if (text === undefined || NOT_IN_NUMBERS.test(text) || !SIGN_OF_NUMBERS.test(text)) return undefined;
      const isPrivate = /Private-Key|\bpriv(?:ateExponent)?:/.test(text);
      return {
        kind: isPrivate ? 'private' : 'public',
        decode: async () => (await import('../text/numbers.ts')).decodeNumbers(text, isPrivate),
      };
    },
  },
  RAW: {
    title: 'The bare bytes of a key, which are also read from base64 or hex',
    keys: ['EC', ...OKP_KEYS],
    assume: (bytes, text, kind, algorithm) => ({
      kind,
      decode: async () => (await import('../raw.ts')).decodeRaw(bytes, text, algorithm, kind === 'private'),
    }),
    encode: async (key: KeyOf<'ec' | 'okp'>) => (await import('../raw.ts')).encodeRaw(key),
  },
} as const satisfies FormatRows;
