/** Keys as plain data. A key is private when it has a `secret`; everything outside that field is public. */
import type { EcCurveName, OkpCurveName } from './curves.ts';
import type { MlDsaName, MlKemName, SlhDsaName } from './post-quantum/sets.ts';

export type Key = RsaKey | DsaKey | EcKey | OkpKey | PostQuantumKey;
export type PostQuantumKey = MlDsaKey | MlKemKey | SlhDsaKey;
export type Parameters = DsaParameters | EcParameters;

/** A layer that depends on the type of a key has a row or a case for each KeyType, which the compiler checks. */
export type KeyType = Key['type'];
export type KeyOf<T extends KeyType> = Extract<Key, { readonly type: T }>;

interface Secret {
  /** A flaw describes something in the file that contradicts the key. It fails a check, and is not written out. */
  readonly flaw?: string;
}

/** RFC 8017 section 3. */
export interface RsaKey {
  readonly type: 'rsa';
  readonly n: bigint;
  readonly e: bigint;
  /** Only a key that is restricted to RSASSA-PSS has this field. */
  readonly pss?: PssRestrictions | 'unrestricted';
  readonly secret?: RsaSecret;
}

export interface RsaSecret extends Secret {
  readonly d: bigint;
  readonly p: bigint;
  readonly q: bigint;
  readonly dp: bigint;
  readonly dq: bigint;
  readonly qInv: bigint;
  /** A multi-prime key lists its third and later primes here. */
  readonly others: readonly { readonly prime: bigint; readonly exponent: bigint; readonly coefficient: bigint }[];
}

/** The restrictions of an RSA-PSS key (RFC 4055 section 3.1) use OpenSSL's digest names, such as SHA2-256. */
export interface PssRestrictions {
  readonly digest: string;
  readonly maskDigest: string;
  readonly saltLength: number;
}

/** RSASSA-PSS-params have these values where a field is omitted (RFC 4055 section 3.1). */
export const PSS_DEFAULTS: PssRestrictions = { digest: 'SHA1', maskDigest: 'SHA1', saltLength: 20 };

export interface DsaParameters {
  readonly type: 'dsa';
  readonly p: bigint;
  readonly q: bigint;
  readonly g: bigint;
  /** No file stores the origin, so only new parameters have one. */
  readonly origin?: DsaOrigin;
}

/** A DsaOrigin holds what it takes to derive parameters again, as FIPS 186 describes. */
export interface DsaOrigin {
  readonly seed?: Uint8Array;
  /** The counter is the number of candidates for p that were rejected. */
  readonly counter?: number;
  /** g was derived from the seed and this index. */
  readonly generatorIndex?: number;
  /** g is a power of this number. */
  readonly h?: number;
}

export interface DsaKey extends DsaParameters {
  readonly y: bigint;
  readonly secret?: Secret & { readonly x: bigint };
}

export interface EcParameters {
  readonly type: 'ec';
  readonly curve: EcCurveName;
  /** The explicit constants are present if the curve is written out in full instead of by name. */
  readonly explicit?: EcDomain;
}

/** An EcDomain holds the domain parameters of a curve over a prime field (SEC 1 section 3.1.1). */
export interface EcDomain {
  readonly prime: bigint;
  readonly a: bigint;
  readonly b: bigint;
  readonly seed?: Uint8Array;
  readonly generator: Uint8Array;
  readonly order: bigint;
  readonly cofactor?: bigint;
}

export interface EcKey extends EcParameters {
  /** The point is encoded as in SEC 1 section 2.3.3, so its first byte gives its form. */
  readonly point: Uint8Array;
  /** With `omitsPoint`, the private key is written without its public point. */
  readonly secret?: Secret & { readonly d: bigint; readonly omitsPoint?: boolean };
}

/** An OkpKey is an Ed25519, Ed448, X25519 or X448 key (RFC 8410). */
export interface OkpKey {
  readonly type: 'okp';
  readonly curve: OkpCurveName;
  readonly publicKey: Uint8Array;
  readonly secret?: Secret & { readonly privateKey: Uint8Array };
}

/** The post-quantum keys are byte strings, as their standards encode them. */
interface EncodedKeyPair<Type extends string, Name extends string> {
  readonly type: Type;
  readonly parameterSet: Name;
  readonly publicKey: Uint8Array;
  /** An ML-DSA or ML-KEM key also has the seed that it was expanded from, unless its file lacked that. */
  readonly secret?: Secret & { readonly privateKey: Uint8Array; readonly seed?: Uint8Array };
}

export type MlDsaKey = EncodedKeyPair<'ml-dsa', MlDsaName>;
export type MlKemKey = EncodedKeyPair<'ml-kem', MlKemName>;
export type SlhDsaKey = EncodedKeyPair<'slh-dsa', SlhDsaName>;

/** Private narrows a key type to the keys that have a `secret`. */
export type Private<K extends Key = Key> = K extends Key ? K & Required<Pick<K, 'secret'>> : never;

export function isPrivate<K extends Key>(key: K): key is K & Private<K> {
  return key.secret !== undefined;
}

export function isOfType<T extends KeyType>(key: Key, ...types: readonly T[]): key is KeyOf<T> {
  return types.some((type) => type === key.type);
}

export function publicPart<K extends Key>(key: K): K {
  return { ...key, secret: undefined };
}

export function isPostQuantum(key: Key): key is PostQuantumKey {
  return isOfType(key, 'ml-dsa', 'ml-kem', 'slh-dsa');
}
