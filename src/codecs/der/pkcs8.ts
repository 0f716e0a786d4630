/** Private keys of any type in PKCS#8. */
import type { Attribute } from '../../asn1/modules/common.ts';
import { KEY_ATTRIBUTES, PRIVATE_KEY_INFO } from '../../asn1/modules/keys.ts';
import * as asn from '../../asn1/schema.ts';
import type { Key, Private } from '../../keys/model.ts';
import type { KeyForms } from '../key-types/forms.ts';
import { PUBLIC_KEY_MISMATCH } from '../key-types/key-codec.ts';
import { codecOfKey, recogniseAlgorithm } from '../key-types/table.ts';

export async function decodePkcs8(der: Buffer): Promise<Key> {
  const { privateKeyAlgorithm, privateKey, publicKey } = decodeInfo(der);
  const { codec, name } = recogniseAlgorithm(privateKeyAlgorithm);
  const key = await codec.decodePrivate(privateKeyAlgorithm, privateKey, name);
  if (!publicKey || isPublicKeyOf(key, publicKey)) return key;
  return { ...key, secret: { ...key.secret, flaw: PUBLIC_KEY_MISMATCH } } as Key;
}

/** Some programs wrap a key that is PKCS#8 already. One such layer is removed, if both name the same algorithm. */
function decodeInfo(der: Buffer): asn.Decoded<typeof PRIVATE_KEY_INFO> {
  const outer = asn.decode(PRIVATE_KEY_INFO, der);
  const inner = asn.fits(PRIVATE_KEY_INFO, outer.privateKey) ? asn.decode(PRIVATE_KEY_INFO, outer.privateKey) : outer;
  return inner.privateKeyAlgorithm.oid === outer.privateKeyAlgorithm.oid ? inner : outer;
}

function isPublicKeyOf(key: Key, bits: Buffer): boolean {
  const codec = codecOfKey(key);
  return (codec.publicEncodings?.(key) ?? [codec.encodePublic(key)]).some((encoding) => bits.equals(encoding));
}

export function encodePkcs8(
  key: Private,
  { attributes, forms }: { readonly attributes?: readonly Attribute[]; readonly forms?: KeyForms } = {},
): Buffer {
  const codec = codecOfKey(key);
  return asn.encode(PRIVATE_KEY_INFO, {
    version: 0n,
    privateKeyAlgorithm: codec.encodeAlgorithm(key),
    privateKey: codec.encodePrivate(key, forms),
    attributes: attributes && asn.encode(KEY_ATTRIBUTES, attributes),
  });
}
