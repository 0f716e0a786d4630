/** The three fingerprints that identify a public key. */
import { toBytes } from '../base/bigint.ts';
import { crypto } from '../base/deferred.ts';
import { orUndefined } from '../base/errors.ts';
import { encodeSpki } from '../codecs/der/spki.ts';
import { publicFields } from '../codecs/openssh/keys.ts';
import { encodeWire } from '../codecs/openssh/wire.ts';
import { jwkMembers } from '../codecs/text/jwk.ts';
import { publicPart, type Key } from '../keys/model.ts';
import type { Facts } from './builder.ts';

/** Returns the public key pin of RFC 7469 section 2.4. */
export const spkiSha256 = (spki: Buffer): string => crypto.hash('sha256', spki, 'base64');

function sshFingerprint(key: Key): string {
  return `SHA256:${crypto.hash('sha256', encodeWire(...publicFields(key)), 'base64').replace(/=+$/, '')}`;
}

/** Returns the hash of the JWK's required members, sorted by name and without white space (RFC 7638 section 3). */
function jwkThumbprint(key: Key): string {
  const sorted = Object.entries(jwkMembers(publicPart(key)))
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([name, value]) => [name, typeof value === 'bigint' ? toBytes(value).toString('base64url') : value]);
  return crypto.hash('sha256', JSON.stringify(Object.fromEntries(sorted)), 'base64url');
}

/** Returns the fingerprints of a key, without those of OpenSSH or JWK if the format cannot represent the key. */
export function fingerprints(key: Key): Facts {
  return {
    spkiSha256: spkiSha256(encodeSpki(key)),
    sshFingerprint: orUndefined(() => sshFingerprint(key)),
    jwkThumbprint: orUndefined(() => jwkThumbprint(key)),
  };
}
