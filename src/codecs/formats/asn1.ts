/** The rows of the standard formats, and of the other containers of ASN.1. */
import { PFX } from '../../asn1/modules/common.ts';
import * as asn from '../../asn1/schema.ts';
import { LIMITS } from '../../base/limits.ts';
import { holdsNoKey } from '../codec.ts';
import { encodeDer } from '../der/encode.ts';
import { recogniseDer } from '../der/structures.ts';
import type { Keystore } from '../java/keystore.ts';
import { encodePem } from '../pem/armor.ts';
import type { FormatRows } from './row.ts';

const KEYSTORE_MAGICS = new Map([
  ['feedfeed', 'JKS'],
  ['cececece', 'JCEKS'],
]);
const SMIME_TYPE = /^content-type:\s{0,8}(?:\([^)]{0,80}\)\s{0,8})?(?:multipart\/signed|application\/(?:x-)?pkcs7)/im;

export const ASN1_FORMATS = {
  // PEM is a wrapping, which reading/ removes before any codec sees the bytes.
  PEM: {
    title: 'PKCS#8, SubjectPublicKeyInfo and the traditional structures',
    aliases: ['P'],
    isText: true,
    keys: 'all',
    cipher: 'chosen',
    encryption:
      'PBES2 with PBKDF2 or scrypt. The `-v1` schemes are **weak**, as is the one round of MD5 of a traditional key',
    encode: encodePem,
  },
  DER: {
    title: 'The same structures',
    keys: 'all',
    cipher: 'chosen',
    encryption: 'As in PEM, but only for PKCS#8',
    initial: 'D',
    recognise: (_, der, label) => der && recogniseDer(der, label),
    encode: encodeDer,
  },
  P12: {
    title: 'PKCS#12, which `pkcs12 -export` writes',
    keys: 'all',
    encryption: 'The schemes of PKCS#8, and a MAC. **Weak** with `-legacy`',
    aliases: ['PKCS12'],
    initial: '1',
    recognise(_, der) {
      if (!der || !asn.fits(PFX, der, 2)) return undefined;
      const codec = (): Promise<typeof import('../pkcs12/items.ts')> => import('../pkcs12/items.ts');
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
    title: 'Java keystore, which `pkcs12 -export -outform JKS` writes',
    keys: 'all',
    only: 'private',
    encryption: '**Weak**: SHA-1, or 3DES with MD5',
    aliases: ['JCEKS'],
    recognise(bytes) {
      const type = KEYSTORE_MAGICS.get(bytes.toString('hex', 0, 4));
      if (!type) return undefined;
      let decoded: Keystore | undefined;
      const keystore = async (): Promise<Keystore> =>
        (decoded ??= (await import('../java/keystore.ts')).decodeKeystore(bytes));
      return {
        kind: 'keystore',
        description: `a ${type} keystore`,
        structure: type === 'JCEKS' ? type : undefined,
        holds: ['private', 'certificate'],
        entries: async () => (await keystore()).entries.map(({ alias, kind }) => `${alias} (${kind})`),
        async *contents(kinds, unlocker) {
          yield* (await import('../java/items.ts')).itemsInKeystore(await keystore(), kinds, unlocker);
        },
        decode: holdsNoKey,
      };
    },
  },
  SMIME: {
    title: 'S/MIME',
    isText: true,
    keys: [],
    initial: 'S',
    recognise(bytes) {
      const [headers = ''] = bytes.toString('latin1', 0, LIMITS.mimeHeaderBytes).split(/\n\r?\n|-----BEGIN/, 1);
      if (!SMIME_TYPE.test(headers)) return undefined;
      // OpenSSL finds a PEM block in any text, even in a signed message, so such input is read as PEM.
      if (bytes.includes('\n-----BEGIN ')) return undefined;
      return { kind: 'pkcs7', description: 'an S/MIME message', mime: bytes, decode: holdsNoKey };
    },
  },
} as const satisfies FormatRows;
