/**
 *     PBES2-params ::= SEQUENCE {                                    -- RFC 8018 appendix A.4
 *       keyDerivationFunc AlgorithmIdentifier, encryptionScheme AlgorithmIdentifier }
 *
 * A cipher's parameter is its IV, but for
 *
 *     RC2-CBC-Parameter ::= SEQUENCE { rc2ParameterVersion INTEGER OPTIONAL, iv OCTET STRING }  -- appendix B.2.3
 *     CAST5CBCParameters ::= SEQUENCE { iv OCTET STRING, keyLength INTEGER }                    -- RFC 2984 section 3
 */
import { TAG } from '../asn1/framing.ts';
import { unsupportedOid } from '../asn1/oids.ts';
import * as read from '../asn1/read.ts';
import * as der from '../asn1/write.ts';
import { damaged, TslError } from '../base/errors.ts';
import type { Keying } from './crypt.ts';
import { decodeKdf, deriveKey, describeKdf, encodeKdf, kdfWork, type Kdf } from './kdf.ts';
import type { Scheme } from './scheme.ts';
import { keyCiphers, type Cipher } from './table.ts';

export const PBES2_OID = '1.2.840.113549.1.5.13';

const RC2_VERSIONS = [
  { version: 160, bits: 40 },
  { version: 120, bits: 64 },
  { version: 58, bits: 128 },
];

export function decodePbes2(parameters: read.Element | undefined): Scheme {
  const [derivation, encryption] = read.fields(parameters);
  const kdf = decodeKdf(derivation);
  const { cipher, iv } = decodeCipher(encryption);
  const { keyLength = cipher.keyLength } = kdf;
  if (keyLength !== cipher.keyLength && !/^(?:RC2|RC4|BF|CAST5)/.test(cipher.name))
    throw damaged(`its key has the wrong length for ${cipher.name}`);
  return pbes2(kdf, { ...cipher, keyLength }, iv);
}

/** A cipher's AlgorithmIdentifier, which is the same in CMS. */
export function decodeCipher(identifier: read.Element | undefined): { cipher: Cipher; iv: Buffer } {
  const { oid, parameters: cipherParameters } = read.algorithm(identifier);
  let cipher = keyCiphers().find((candidate) => candidate.oid === oid);
  if (!cipher) throw unsupportedOid('cipher', oid);

  const members = read.tagOf(cipherParameters) === TAG.sequence ? read.fields(cipherParameters) : [cipherParameters];
  const iv = cipher.ivLength ? read.octetString(members.find((m) => read.tagOf(m) !== TAG.integer)) : Buffer.alloc(0);
  if (iv.length !== cipher.ivLength) throw damaged(`its IV has the wrong length for ${cipher.name}`);
  if (cipher.implementation === 'rc2') {
    const effectiveBits = members.length > 1 ? rc2Bits(read.count(members[0])) : 32;
    const keyLength = Math.ceil(effectiveBits / 8);
    cipher = { ...cipher, effectiveBits, keyLength };
  }
  return { cipher, iv };
}

function rc2Version({ implementation, keyLength }: Cipher): number | undefined {
  return implementation === 'rc2' ? RC2_VERSIONS.find(({ bits }) => bits === 8 * keyLength)?.version : undefined;
}

export function encodeCipherParameter(cipher: Cipher, iv: Buffer): read.Element {
  const version = rc2Version(cipher);
  return version ? der.sequence(der.integer(version), der.octetString(iv)) : der.octetString(iv);
}

function rc2Bits(version: number): number {
  const bits = version >= 256 && version <= 1024 ? version : RC2_VERSIONS.find((row) => row.version === version)?.bits;
  if (!bits) throw new TslError('unsupported', `unsupported RC2 parameter version ${version}`);
  return bits;
}

export function pbes2(kdf: Kdf, cipher: Cipher, iv: Buffer): Scheme {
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
    derivations: (passphrase) => [(): Keying => ({ key: deriveKey(kdf, passphrase, keyLength), iv })],
    encode() {
      const parameter = encodeCipherParameter(cipher, iv);
      const derivation = encodeKdf(rc2Version(cipher) ? { ...kdf, keyLength } : kdf);
      return der.algorithm(PBES2_OID, der.sequence(derivation, der.algorithm(oid, parameter)));
    },
  };
}
