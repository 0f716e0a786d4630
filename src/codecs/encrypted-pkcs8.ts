/**
 *     EncryptedPrivateKeyInfo ::= SEQUENCE {                         -- RFC 5958 section 3
 *       encryptionAlgorithm AlgorithmIdentifier, encryptedData OCTET STRING }
 */
import * as read from '../asn1/read.ts';
import * as der from '../asn1/write.ts';
import {
  decodeScheme,
  decryptElement,
  encryptWith,
  newScheme,
  type Encrypted,
  type SchemeChoice,
} from '../ciphers/pbe.ts';
import type { Scheme } from '../ciphers/scheme.ts';
import type { Key } from '../keys/model.ts';
import type { Protection, Reading } from './codec.ts';
import { decodePkcs8, PKCS8_SHAPE } from './pkcs8.ts';

export function decodeEncryptedInfo(element: read.Element): Encrypted {
  const [algorithm, data] = read.fields(element);
  return { scheme: decodeScheme(algorithm), ciphertext: read.octetString(data) };
}

/** Fewer iterations make guessing cheap. OpenSSL's default of 2,048 is among them. */
const FEW_ITERATIONS = 10_000;

export function protectionOf({ description, cipher, iterations }: Scheme): Protection {
  return { description, isWeak: iterations < FEW_ITERATIONS || cipher.blockSize < 16 };
}

export function protectionOfPkcs8(element: read.Element): Protection {
  return protectionOf(decodeEncryptedInfo(element).scheme);
}

export async function decryptPkcs8(element: read.Element, { unlocker }: Reading): Promise<Key> {
  const encrypted = decodeEncryptedInfo(element);
  unlocker.spend(encrypted.scheme.iterations);
  return decodePkcs8(await decryptElement(encrypted, PKCS8_SHAPE, unlocker));
}

export async function encryptPkcs8(
  info: read.Element,
  choice: SchemeChoice,
  passphrase: () => Promise<Buffer>,
): Promise<read.Element> {
  const scheme = newScheme(choice);
  return der.sequence(
    scheme.encode(),
    der.octetString(await encryptWith(scheme, await passphrase(), der.encode(info))),
  );
}
