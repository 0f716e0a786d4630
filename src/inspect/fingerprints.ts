/** The three digests by which a public key is known. */
import { toBytes } from '../base/bigint.ts';
import { crypto } from '../base/deferred.ts';
import { orUndefined } from '../base/errors.ts';
import { encodeSpki } from '../codecs/der/spki.ts';
import { publicFields } from '../codecs/openssh/keys.ts';
import { wire } from '../codecs/openssh/wire.ts';
import { jwkMembers } from '../codecs/text/jwk.ts';
import { publicPart, type Key } from '../keys/model.ts';
import type { Facts } from './builder.ts';

/** The pin of RFC 7469 section 2.4. */
export const spkiSha256 = (spki: Buffer): string => crypto.hash('sha256', spki, 'base64');

function sshFingerprint(key: Key): string {
  return `SHA256:${crypto.hash('sha256', wire(...publicFields(key)), 'base64').replace(/=+$/, '')}`;
}

/** RFC 7638 section 3: the required members, sorted by name, without white space. */
function jwkThumbprint(key: Key): string {
  const sorted = Object.entries(jwkMembers(publicPart(key)))
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([name, value]) => [name, typeof value === 'bigint' ? toBytes(value).toString('base64url') : value]);
  return crypto.hash('sha256', JSON.stringify(Object.fromEntries(sorted)), 'base64url');
}

/** OpenSSH and JWK have no form for some keys. */
export function fingerprints(key: Key): Facts {
  return {
    spkiSha256: spkiSha256(encodeSpki(key)),
    sshFingerprint: orUndefined(() => sshFingerprint(key)),
    jwkThumbprint: orUndefined(() => jwkThumbprint(key)),
  };
}
