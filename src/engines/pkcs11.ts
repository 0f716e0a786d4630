/** The pkcs11 engine: RSA and DSA keys on a token. Constants are those of PKCS #11 version 2.40. */
import { basename } from 'node:path';
import type { Attribute, Handle } from 'pkcs11js';
import { quoted } from '../base/display.ts';
import { TslError } from '../base/errors.ts';
import { rsaSecret, rsaSecretFromExponents } from '../keys/complete-rsa.ts';
import { dsaPrivateKey } from '../keys/complete.ts';
import { publicPart, type DsaParameters, type Key } from '../keys/model.ts';
import { fromBytes } from '../base/bigint.ts';
import type { Passphrase } from '../ciphers/password/unlocker.ts';
import type { EngineRequest } from './engine.ts';
import { pinText } from './pin.ts';
import { withSession, type Session } from './pkcs11-session.ts';
import { nativeNumber } from './pkcs11-slot.ts';
import { parsePkcs11Uri, type Pkcs11Uri } from './pkcs11-uri.ts';

const CKO = { public: 2, private: 3 } as const;
const CKK = { rsa: 0, dsa: 1 } as const;
// prettier-ignore
const CKA = {
  class: 0x0, label: 0x3, value: 0x11, keyType: 0x100, id: 0x102,
  modulus: 0x120, publicExponent: 0x122, privateExponent: 0x123, prime1: 0x124, prime2: 0x125,
  prime: 0x130, subprime: 0x131, base: 0x132,
} as const;

export async function loadPkcs11Key(keyId: string, request: EngineRequest): Promise<Key> {
  const uri = parsePkcs11Uri(keyId);
  const modulePath = chooseModule(uri, request.env);
  const type = uri.get('type')?.toString();
  if (type !== undefined && type !== 'public' && type !== 'private')
    throw new TslError('engine', 'the type in the PKCS#11 URI must be public or private');
  if (type === 'public' && request.want === 'private')
    throw new TslError('is-public-key', 'the PKCS#11 URI names a public key, not a private key');

  return withSession(modulePath, uri, async (session) => {
    const find = (kind: keyof typeof CKO): Handle | undefined =>
      findOne(session, kind, uri.get('object'), uri.get('id'));
    const wantsPublic = request.want === 'public' || type === 'public';
    const visible = wantsPublic ? find('public') : undefined;
    if (visible) return readPublicObject(session, visible);

    if (session.needsLogin) await session.login(async () => pinText(await pinFor(session, uri, request)));
    const privateObject = type === 'public' ? undefined : find('private');
    const key = privateObject && readPrivateObject(session, privateObject);
    if (key?.secret) return wantsPublic ? publicPart(key) : key;
    if (privateObject && request.want === 'private') {
      throw new TslError(
        'engine',
        'the private key is not extractable: the token keeps it',
        'its public key can be had with -pubout',
      );
    }
    if (key) return key;
    const pairId = privateObject && session.attribute(privateObject, CKA.id);
    const publicObject =
      request.want === 'private' ? undefined : pairId ? findOne(session, 'public', undefined, pairId) : find('public');
    if (!publicObject)
      throw new TslError('engine', `no ${privateObject ? 'public ' : ''}key on the token matches the PKCS#11 URI`);
    return readPublicObject(session, publicObject);
  });
}

/**
 * Returns the path of the PKCS#11 module. Loading a module runs its code, so module-name never starts a search, and
 * must only agree with the path that was given.
 */
function chooseModule(uri: Pkcs11Uri, env: EngineRequest['env']): string {
  const path = uri.get('module-path')?.toString() ?? env.PKCS11_MODULE_PATH;
  const name = uri.get('module-name')?.toString();
  const hint = 'set PKCS11_MODULE_PATH, or add ?module-path=FILE to the URI';
  if (!path) {
    const reason =
      name === undefined ? 'no PKCS#11 module is named' : 'tsl does not search for a module by module-name';
    throw new TslError('engine', reason, hint);
  }
  if (name !== undefined && !namesOf(path).includes(name.toLowerCase()))
    throw new TslError('engine', `the PKCS#11 module ${quoted(path)} is not the one that module-name names`, hint);
  return path;
}

/**
 * Returns the names that module-name may use for a path. A name is case-insensitive, and lacks the system's prefix and
 * suffix (RFC 7512 section 2.4).
 */
function namesOf(path: string): string[] {
  const file = basename(path).toLowerCase();
  const stem = file.replace(/\.(?:so(?:\.\d+)*|dylib|dll)$/, '');
  return [stem, stem.replace(/^lib/, '')];
}

async function pinFor(session: Session, uri: Pkcs11Uri, request: EngineRequest): Promise<Passphrase> {
  if (request.pin) return request.pin;
  const value = uri.get('pin-value');
  const source = uri.get('pin-source')?.toString();
  if (value) return { bytes: value, alternatives: [] };
  if (source !== undefined) return request.readPin(source) ?? { bytes: Buffer.alloc(0), alternatives: [] };
  if (!session.hasPinPad) return request.askPin(session.label);
  // C_Login starts the keypad on a NULL PIN. pkcs11js can send only a string, and an empty one may count as wrong.
  throw new TslError(
    'engine',
    "the token takes its PIN on the reader's keypad, which tsl cannot use; no PIN was tried",
    'if the reader also takes a PIN from the computer, give it with -passin',
  );
}

function findOne(
  session: Session,
  kind: keyof typeof CKO,
  label: Buffer | undefined,
  id: Buffer | undefined,
): Handle | undefined {
  const template: Attribute[] = [
    { type: CKA.class, value: CKO[kind] },
    { type: CKA.label, value: label },
    { type: CKA.id, value: id },
  ];
  const [object, another] = session.find(template.filter(({ value }) => value !== undefined));
  if (another)
    throw new TslError('engine', 'more than one key matches the PKCS#11 URI', 'name one with object= or id=');
  return object;
}

/** Returns whether a key object is RSA, and functions that read its numbers by attribute. */
function numbersOf(
  session: Session,
  object: Handle,
): { isRsa: boolean; optional: (type: number) => bigint | undefined; required: (type: number) => bigint } {
  const stored = session.attribute(object, CKA.keyType);
  const keyType = stored && nativeNumber(stored);
  if (keyType !== CKK.rsa && keyType !== CKK.dsa)
    throw new TslError('unsupported', 'the key on the token is neither RSA nor DSA');
  const optional = (type: number): bigint | undefined => {
    const bytes = session.attribute(object, type);
    return bytes && fromBytes(bytes);
  };
  const required = (type: number): bigint => {
    const value = optional(type);
    if (value === undefined) throw new TslError('engine', 'the token withholds a public part of the key');
    return value;
  };
  return { isRsa: keyType === CKK.rsa, optional, required };
}

function readPublicObject(session: Session, object: Handle): Key {
  const { isRsa, required } = numbersOf(session, object);
  if (isRsa) return { type: 'rsa', n: required(CKA.modulus), e: required(CKA.publicExponent) };
  return { ...dsaParameters(required), y: required(CKA.value) };
}

function dsaParameters(required: (type: number) => bigint): DsaParameters {
  return { type: 'dsa', p: required(CKA.prime), q: required(CKA.subprime), g: required(CKA.base) };
}

/** Returns as much as the token reveals: the private key, its public part, or undefined. */
function readPrivateObject(session: Session, object: Handle): Key | undefined {
  const { isRsa, optional, required } = numbersOf(session, object);
  if (!isRsa) {
    const x = optional(CKA.value);
    return x === undefined ? undefined : dsaPrivateKey(dsaParameters(required), x);
  }
  const [n, e, d, p, q] = [CKA.modulus, CKA.publicExponent, CKA.privateExponent, CKA.prime1, CKA.prime2].map(optional);
  if (!n || !e) return undefined;
  if (!d) return { type: 'rsa', n, e };
  return { type: 'rsa', n, e, secret: p && q ? rsaSecret(d, p, q) : rsaSecretFromExponents(n, e, d) };
}
