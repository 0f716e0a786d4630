/**
 * The MAC of a PKCS#12 file. With PBMAC1 (RFC 9579), the salt and the iteration count are parameters of the algorithm.
 */
import { timingSafeEqual } from 'node:crypto';
import { DIGEST_INFO, NULL_PARAMETERS, type Algorithm } from '../../asn1/modules/common.ts';
import * as asn from '../../asn1/schema.ts';
import { damaged } from '../../base/errors.ts';
import {
  checkedKdfSettings,
  decodeKdf,
  deriveKey,
  describeKdf,
  encodeKdf,
  kdfWork,
  type Kdf,
} from '../../ciphers/password/kdf.ts';
import { newSalt } from '../../ciphers/password/pbe.ts';
import { PBES2_PARAMETERS } from '../../ciphers/password/pbes2.ts';
import { bmpEncodings, derivePkcs12, type Pkcs12Derivation } from '../../ciphers/password/pkcs12-kdf.ts';
import {
  computeHmac,
  digestNamed,
  digestWithOid,
  oidOfDigest,
  prfOf,
  prfWithOid,
  type Digest,
} from '../../digests/table.ts';

/** RFC 7292 section 4. */
const MAC_DATA = asn.sequence({ mac: DIGEST_INFO, salt: asn.octetString, iterations: asn.withDefault(asn.count, 1) });

const PBMAC1_OID = '1.2.840.113549.1.5.14';
/** A shorter PBMAC1 key would make a forgery easy (RFC 9579 section 9). */
const MIN_PBMAC1_KEY_LENGTH = 20;

export interface Mac {
  readonly iterations: number;
  /** The lines of the description are worded as in `openssl pkcs12 -info`. */
  readonly description: readonly string[];
  verifies(passphrase: Buffer, content: Buffer): Promise<boolean>;
}

/** A MacOptions holds the MAC settings that a caller may choose when writing. */
export interface MacOptions {
  readonly digest: string;
  readonly iterations: number;
  readonly saltLength?: number;
  /** Naming a digest for PBKDF2 selects PBMAC1 instead of the classic MAC. */
  readonly pbmac1Digest?: string;
}

async function classicMac(derivation: Pkcs12Derivation, password: Buffer, content: Buffer): Promise<Buffer> {
  const { digest } = derivation;
  return computeHmac(digest, await derivePkcs12(derivation, password, 'mac', digest.length), content);
}

async function pbmac1(kdf: Kdf, digest: Digest, passphrase: Buffer, content: Buffer): Promise<Buffer> {
  return computeHmac(digest, await deriveKey(kdf, passphrase, kdf.keyLength ?? digest.length), content);
}

export function decodeMac(der: Buffer): Mac {
  const { mac, salt, iterations } = asn.decode(MAC_DATA, der);
  const { oid, parameters } = mac.digestAlgorithm;
  const expected = mac.digest;
  const matches = (mac: Buffer): boolean => mac.length === expected.length && timingSafeEqual(mac, expected);
  const lengths = (salt: Buffer): string => `MAC length: ${expected.length}, salt length: ${salt.length}`;

  if (oid === PBMAC1_OID) {
    const { keyDerivationFunc, scheme } = asn.decode(PBES2_PARAMETERS, parameters);
    const kdf = decodeKdf(keyDerivationFunc);
    const digest = prfWithOid(scheme.oid);
    if ((kdf.keyLength ?? 0) < MIN_PBMAC1_KEY_LENGTH) throw damaged('its PBMAC1 key length is missing or too short');
    return {
      iterations: kdfWork(kdf),
      description: [`MAC: PBMAC1 using ${describeKdf(kdf).join(', ')}`, lengths(kdf.salt)],
      verifies: async (passphrase, content) => matches(await pbmac1(kdf, digest, passphrase, content)),
    };
  }
  const derivation = checkedKdfSettings({ digest: digestWithOid(oid), salt, iterations });
  return {
    iterations,
    description: [`MAC: ${derivation.digest.id}, Iteration ${iterations}`, lengths(derivation.salt)],
    async verifies(passphrase, content) {
      for (const password of bmpEncodings(passphrase))
        if (matches(await classicMac(derivation, password, content))) return true;
      return false;
    },
  };
}

/** Computes the MAC of `content` with a random salt, and returns the encoded MacData. */
export async function encodeMac(choice: MacOptions, passphrase: Buffer, content: Buffer): Promise<Buffer> {
  const { iterations, pbmac1Digest } = choice;
  const digest = digestNamed(choice.digest);
  const salt = newSalt(choice.saltLength);
  const macData = (digestAlgorithm: Algorithm, value: Buffer): Buffer =>
    asn.encode(MAC_DATA, { mac: { digestAlgorithm, digest: value }, salt, iterations });
  if (pbmac1Digest === undefined) {
    const mac = await classicMac({ digest, salt, iterations }, bmpEncodings(passphrase)[0], content);
    return macData({ oid: oidOfDigest(digest), parameters: NULL_PARAMETERS }, mac);
  }
  const keyLength = Math.max(digest.length, MIN_PBMAC1_KEY_LENGTH);
  const kdf: Kdf = { kind: 'pbkdf2', salt, iterations, keyLength, prf: digestNamed(pbmac1Digest) };
  const scheme = { oid: prfOf(digest).oid, parameters: NULL_PARAMETERS };
  const parameters = asn.encode(PBES2_PARAMETERS, { keyDerivationFunc: encodeKdf(kdf), scheme });
  return macData({ oid: PBMAC1_OID, parameters }, await pbmac1(kdf, digest, passphrase, content));
}
