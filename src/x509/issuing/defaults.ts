/** The extensions that a certificate gets when no configuration chooses them (RFC 5280 section 4.2.1). */
import { orUndefined, TslError } from '../../base/errors.ts';
import type { Key } from '../../keys/model.ts';
import { algorithmName, describeKey } from '../../keys/types.ts';
import { defaultEntry, NO_PROFILE, type Profile } from './profile.ts';
import { signerOf } from './sign.ts';

interface Role {
  readonly isCa: boolean;
  readonly pathLength?: number;
  /** The extended key usages go by OpenSSL's names, such as serverAuth. */
  readonly extendedUsages: readonly string[];
}

/** Returns the profile for a key in a role. Issuing adds the key identifiers. */
export function defaultProfile(key: Key, { isCa, pathLength, extendedUsages }: Role): Profile {
  if (isCa && !canSign(key))
    throw new TslError('unsupported', `${describeKey(key)} cannot sign, so it cannot be a CA's`);
  const limit = pathLength === undefined ? '' : `, pathlen:${pathLength}`;
  const values = {
    basicConstraints: `critical, ${isCa ? `CA:TRUE${limit}` : 'CA:FALSE'}`,
    keyUsage: `critical, ${isCa ? 'keyCertSign, cRLSign' : leafUsages(key)}`,
    extendedKeyUsage: extendedUsages.join(', '),
  };
  const entries = Object.entries(values)
    .filter(([, value]) => value !== '')
    .map(([name, value]) => defaultEntry(name, value));
  return { ...NO_PROFILE, entries };
}

function canSign(key: Key): boolean {
  return orUndefined(() => signerOf(key)) !== undefined;
}

/** A key that cannot sign encapsulates or agrees on secrets. Older TLS versions also encrypt to a plain RSA key. */
function leafUsages(key: Key): string {
  if (!canSign(key)) return key.type === 'ml-kem' ? 'keyEncipherment' : 'keyAgreement';
  return algorithmName(key) === 'RSA' ? 'digitalSignature, keyEncipherment' : 'digitalSignature';
}
