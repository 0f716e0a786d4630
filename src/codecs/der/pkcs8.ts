/** Private keys of any type in PKCS#8. */
import { TAG } from '../../asn1/cursor.ts';
import type { Algorithm, Attribute } from '../../asn1/modules/common.ts';
import { DSA_PARAMETERS, KEY_ATTRIBUTES, PRIVATE_KEY_INFO } from '../../asn1/modules/keys.ts';
import * as asn from '../../asn1/schema.ts';
import { damaged } from '../../base/errors.ts';
import { dsaPrivateKey, okpPrivateKey } from '../../keys/complete.ts';
import type { DsaKey, Key, Private } from '../../keys/model.ts';
import { convertPoint, POINT_FORMS } from '../../math/elliptic.ts';
import { decodeDsaParameters, decodeDsaPrivateKey } from '../key-types/dsa.ts';
import { decodeEcPrivateKey, encodeEcPrivateKey } from '../key-types/ec.ts';
import { decodeRsaPrivateKey, encodeRsaPrivateKey } from '../key-types/rsa.ts';
import { decodeKeyAlgorithm, encodeKeyAlgorithm } from '../key-types/table.ts';
import { recogniseIntegers } from './integers.ts';
import { subjectPublicKey } from './spki.ts';

const NOT_ITS_PUBLIC_KEY = "the public key in the file is not the private key's";

export function decodePkcs8(der: Buffer): Key {
  const { privateKeyAlgorithm, privateKey, publicKey } = asn.decode(PRIVATE_KEY_INFO, der);
  const key = decodePrivateKey(privateKeyAlgorithm, privateKey);
  if (!publicKey || isPublicKeyOf(key, publicKey)) return key;
  return { ...key, secret: { ...key.secret, flaw: NOT_ITS_PUBLIC_KEY } } as Key;
}

function isPublicKeyOf(key: Key, bits: Buffer): boolean {
  const encodings =
    key.type === 'ec' ? POINT_FORMS.map((form) => convertPoint(key.curve, key.point, form)) : [subjectPublicKey(key)];
  return encodings.some((encoding) => bits.equals(encoding));
}

function decodePrivateKey(identifier: Algorithm, inner: Buffer): Key {
  const algorithm = decodeKeyAlgorithm(identifier);
  switch (algorithm.type) {
    case 'rsa':
      return { ...decodeRsaPrivateKey(inner), ...algorithm };
    case 'dsa':
      return decodeDsa(inner, algorithm.parameters);
    case 'ec':
      return decodeEcPrivateKey(inner, algorithm.parameters);
    case 'okp':
      return okpPrivateKey(algorithm.curve, asn.decode(asn.octetString, inner));
  }
}

/** In place of x alone, old programs wrote SEQUENCE { y, x } or SEQUENCE { parameters, x }. */
const OLD_DSA_KEY = asn.sequence({
  before: asn.choice({ y: asn.named('y', asn.unsigned), parameters: asn.named('der', asn.encoded(DSA_PARAMETERS)) }),
  x: asn.unsigned,
});

function decodeDsa(inner: Buffer, parameters: Buffer | undefined): DsaKey {
  if (inner[0] !== TAG.sequence) return dsaPrivateKey(decodeDsaParameters(parameters), asn.decode(asn.unsigned, inner));
  if (!asn.fits(OLD_DSA_KEY, inner)) {
    // Others wrote a whole traditional key.
    if (recogniseIntegers(inner)?.label === 'DSA PRIVATE KEY') return decodeDsaPrivateKey(inner);
    throw damaged('its algorithm is DSA, and its numbers are not those of a DSA key');
  }
  const { before, x } = asn.decode(OLD_DSA_KEY, inner);
  const key = dsaPrivateKey(decodeDsaParameters(before.kind === 'y' ? parameters : before.der), x);
  return before.kind === 'y' && before.y !== key.y ? { ...key, secret: { x, flaw: NOT_ITS_PUBLIC_KEY } } : key;
}

export function encodePkcs8(key: Private, attributes?: readonly Attribute[]): Buffer {
  return asn.encode(PRIVATE_KEY_INFO, {
    version: 0n,
    privateKeyAlgorithm: encodeKeyAlgorithm(key),
    privateKey: innerStructure(key),
    attributes: attributes && asn.encode(KEY_ATTRIBUTES, attributes),
  });
}

function innerStructure(key: Private): Buffer {
  switch (key.type) {
    case 'rsa':
      return encodeRsaPrivateKey(key);
    case 'dsa':
      return asn.encode(asn.unsigned, key.secret.x);
    case 'ec':
      return encodeEcPrivateKey(key, { withParameters: false });
    case 'okp':
      return asn.encode(asn.octetString, Buffer.from(key.secret.privateKey));
  }
}
