/** The rows of the formats that name each number of a key. */
import type { KeyOf } from '../../keys/model.ts';
import { containedCertificate } from '../der/structures.ts';
import type { Jwk } from '../text/jwk.ts';
import { parseBind, parseXml } from '../text/parse.ts';
import { firstBytes, type FormatRows } from './row.ts';

/** These members of a JWK make up its key. */
const JWK_KEY_MEMBER = /^(?:kty|crv|[nedpqxy]|dp|dq|qi|oth|pub|priv)$/;

function parseJwk(bytes: Buffer): Jwk | undefined {
  try {
    // Some programs write null for the members that a key lacks.
    const members = Object.entries(JSON.parse(bytes.toString()) as Jwk).filter(([, value]) => value !== null);
    return members.some(([name]) => name === 'kty') ? Object.fromEntries(members) : undefined;
  } catch {
    return undefined;
  }
}

export const TEXT_FORMATS = {
  JWK: {
    title: 'JSON Web Key',
    isText: true,
    keys: ['RSA', 'P-256', 'P-384', 'P-521', 'secp256k1', 'Ed25519', 'Ed448', 'X25519', 'X448', 'ML-DSA'],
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
        decode: async () => (await codec()).decodeJwk(jwk),
      };
    },
    encode: async (key) => (await import('../text/jwk.ts')).encodeJwk(key),
  },
  XML: {
    title: ".NET's `RSAKeyValue` and `DSAKeyValue`",
    isText: true,
    keys: ['RSA', 'DSA'],
    recognise(bytes) {
      const xml = parseXml(bytes);
      return (
        xml && {
          kind: xml.isPrivate ? 'private' : 'public',
          decode: async () => (await import('../text/xml.ts')).decodeXml(xml),
        }
      );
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
} as const satisfies FormatRows;
