/** PBES2 (RFC 8018 section 6.2), and the AlgorithmIdentifiers of ciphers. */
import { ALGORITHM, type Algorithm } from '../../asn1/modules/common.ts';
import { unsupportedOid } from '../../asn1/oids.ts';
import * as asn from '../../asn1/schema.ts';
import { damaged, TslError } from '../../base/errors.ts';
import { standardIv } from '../key-wrap.ts';
import { isKeyWrap, keyCiphers, wrapCiphers, type Cipher, type KeyAndIv } from '../table.ts';
import { decodeKdf, deriveKey, describeKdf, encodeKdf, kdfWork, type Kdf } from './kdf.ts';
import type { EncryptionScheme } from './scheme.ts';

export const PBES2_OID = '1.2.840.113549.1.5.13';

/** RC2's parameters encode these effective key sizes as version numbers. */
const RC2_VERSIONS = [
  { version: 160, bits: 40 },
  { version: 120, bits: 64 },
  { version: 58, bits: 128 },
];

/** PBES2-params is defined in RFC 8018 appendix A.4. The parameters of PBMAC1 have the same fields. */
export const PBES2_PARAMETERS = asn.sequence({ keyDerivationFunc: ALGORITHM, scheme: ALGORITHM });

/**
 * A cipher's parameter is its IV. RC2 has a version before the IV (RFC 8018 appendix B.2.3), and CAST5 has a key length
 * after it (RFC 2984).
 */
const CIPHER_PARAMETER = asn.choice({
  plain: asn.named('iv', asn.octetString),
  extended: asn.sequence({
    rc2Version: asn.optional(asn.count),
    iv: asn.octetString,
    keyLength: asn.optional(asn.count),
  }),
});

export function decodePbes2(parameters: Buffer | undefined): EncryptionScheme {
  const { keyDerivationFunc, scheme } = asn.decode(PBES2_PARAMETERS, parameters);
  const kdf = decodeKdf(keyDerivationFunc);
  // Key wrap has no parameters. OpenSSL writes four meaningless bytes in their place.
  const wrap = wrapCiphers().find(({ oid }) => oid === scheme.oid);
  const { cipher, iv } = wrap ? { cipher: wrap, iv: standardIv(wrap) } : decodeCipher(scheme);
  const { keyLength = cipher.keyLength } = kdf;
  if (keyLength !== cipher.keyLength && !/^(?:RC2|RC4|BF|CAST5)/.test(cipher.name))
    throw damaged(`its key has the wrong length for ${cipher.name}`);
  return pbes2(kdf, { ...cipher, keyLength }, iv);
}

/** Decodes a cipher's AlgorithmIdentifier, which is the same in PBES2 and in CMS. */
export function decodeCipher({ oid, parameters }: Algorithm): { cipher: Cipher; iv: Buffer } {
  const cipher = keyCiphers().find((candidate) => candidate.oid === oid);
  if (!cipher) throw unsupportedOid('cipher', oid);

  const { iv, rc2Version }: { iv: Buffer; rc2Version?: number } = cipher.ivLength
    ? asn.decode(CIPHER_PARAMETER, parameters)
    : { iv: Buffer.alloc(0) };
  if (iv.length !== cipher.ivLength) throw damaged(`its IV has the wrong length for ${cipher.name}`);
  if (cipher.implementation !== 'rc2') return { cipher, iv };
  const effectiveBits = rc2Version === undefined ? 32 : rc2Bits(rc2Version);
  return { cipher: { ...cipher, effectiveBits, keyLength: Math.ceil(effectiveBits / 8) }, iv };
}

function rc2VersionOf({ implementation, keyLength }: Cipher): number | undefined {
  return implementation === 'rc2' ? RC2_VERSIONS.find(({ bits }) => bits === 8 * keyLength)?.version : undefined;
}

export function encodeCipherParameter(cipher: Cipher, iv: Buffer): Buffer {
  const rc2Version = rc2VersionOf(cipher);
  return asn.encode(CIPHER_PARAMETER, rc2Version ? { kind: 'extended', rc2Version, iv } : { kind: 'plain', iv });
}

function rc2Bits(version: number): number {
  const bits = version >= 256 && version <= 1024 ? version : RC2_VERSIONS.find((row) => row.version === version)?.bits;
  if (!bits) throw new TslError('unsupported', `unsupported RC2 parameter version ${version}`);
  return bits;
}

/** Returns the PBES2 scheme with these parts, and throws if the cipher has no OID. */
export function pbes2(kdf: Kdf, cipher: Cipher, iv: Buffer): EncryptionScheme {
  const { oid, keyLength } = cipher;
  if (!oid) {
    const hint = 'choose a cipher in CBC mode, such as aes256, or a traditional PEM key';
    throw new TslError(
      'unsupported',
      `the cipher ${cipher.name} has no OID, so PKCS#8 and PKCS#12 cannot name it`,
      hint,
    );
  }
  const [kdfName, cost] = describeKdf(kdf);
  return {
    cipher,
    iterations: kdfWork(kdf),
    description: `PBES2, ${kdfName}, ${cipher.name}, ${cost}`,
    derivations: (passphrase) => [
      async (): Promise<KeyAndIv> => ({ key: await deriveKey(kdf, passphrase, keyLength), iv }),
    ],
    encode() {
      const scheme = { oid, parameters: isKeyWrap(cipher) ? undefined : encodeCipherParameter(cipher, iv) };
      const keyDerivationFunc = encodeKdf(rc2VersionOf(cipher) ? { ...kdf, keyLength } : kdf);
      return { oid: PBES2_OID, parameters: asn.encode(PBES2_PARAMETERS, { keyDerivationFunc, scheme }) };
    },
  };
}
