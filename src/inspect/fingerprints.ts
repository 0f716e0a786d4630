/** The three fingerprints that identify a public key. */
import { crypto } from '../base/deferred.ts';
import { orUndefined } from '../base/errors.ts';
import { encodeSpki } from '../codecs/der/spki.ts';
import { publicFields } from '../codecs/openssh/keys.ts';
import { encodeWire } from '../codecs/openssh/wire.ts';
import { jwkThumbprint } from '../codecs/text/jwk.ts';
import type { Key } from '../keys/model.ts';
import type { Facts } from './builder.ts';

/** Returns the public key pin of RFC 7469 section 2.4. */
export const spkiSha256 = (spki: Buffer): string => crypto.hash('sha256', spki, 'base64');

function sshFingerprint(key: Key): string {
  return `SHA256:${crypto.hash('sha256', encodeWire(...publicFields(key)), 'base64').replace(/=+$/, '')}`;
}

/** Returns the fingerprints of a key, without those of OpenSSH or JWK if the format cannot represent the key. */
export function fingerprints(key: Key): Facts {
  return {
    spkiSha256: spkiSha256(encodeSpki(key)),
    sshFingerprint: orUndefined(() => sshFingerprint(key)),
    jwkThumbprint: orUndefined(() => jwkThumbprint(key)),
  };
}
