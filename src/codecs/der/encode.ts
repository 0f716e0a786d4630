/** Choosing the ASN.1 structure in which a key or parameters are written. */
import { usageError } from '../../base/errors.ts';
import type { AnyParameters } from '../../keys/dh.ts';
import { isPrivate, type Key } from '../../keys/model.ts';
import { algorithmName } from '../../keys/types.ts';
import type { EncodeOptions } from '../codec.ts';
import { encodeDsaParameters } from '../key-types/dsa.ts';
import { encodeEcParameters } from '../key-types/ec.ts';
import { encodeRsaPublicKey } from '../key-types/rsa.ts';
import { codecOfKey } from '../key-types/table.ts';
import { encodeDhParameters } from './dh.ts';
import { encodePkcs8 } from './pkcs8.ts';
import { encodeSpki } from './spki.ts';

/** A LabelledDer is a DER encoding together with its PEM label. */
export interface LabelledDer {
  readonly label: string;
  readonly bytes: Buffer;
}

const labelled = (label: string, bytes: Buffer): LabelledDer => ({ label, bytes });

/**
 * Chooses the ASN.1 structure for a key and encodes it. `needsPemEncryption` is true if encryption was requested but
 * the structure has none of its own, so the caller must encrypt the bytes or refuse.
 */
export async function encodeStructure(
  key: Key,
  options: EncodeOptions,
): Promise<LabelledDer & { needsPemEncryption?: boolean }> {
  if (!isPrivate(key)) {
    if (!options.rsaPublicKey || key.type !== 'rsa') return labelled('PUBLIC KEY', encodeSpki(key));
    return labelled(`${algorithmName(key)} PUBLIC KEY`, encodeRsaPublicKey(key));
  }
  const { structure, encryption, passphrase } = options;
  const traditional = structure === 'traditional' && codecOfKey(key).encodeTraditional?.(key);
  if (traditional)
    return { ...labelled(`${algorithmName(key)} PRIVATE KEY`, traditional), needsPemEncryption: !!encryption };
  if (!encryption) return labelled('PRIVATE KEY', encodePkcs8(key, options));
  const { encryptPkcs8 } = await import('./encrypted-pkcs8.ts');
  return labelled('ENCRYPTED PRIVATE KEY', await encryptPkcs8(encodePkcs8(key, options), encryption, passphrase));
}

export function encodeParameters(parameters: AnyParameters): LabelledDer {
  if (!('type' in parameters)) return encodeDhParameters(parameters);
  const bytes = parameters.type === 'dsa' ? encodeDsaParameters(parameters) : encodeEcParameters(parameters);
  return labelled(`${algorithmName(parameters)} PARAMETERS`, bytes);
}

export async function encodeDer(key: Key, options: EncodeOptions): Promise<Buffer> {
  const { bytes, needsPemEncryption } = await encodeStructure(key, options);
  if (needsPemEncryption)
    throw usageError(
      'a traditional key can be encrypted only in PEM, not in DER',
      'write PEM, or PKCS#8, which DER can encrypt',
    );
  return bytes;
}
