/** Finding the one token that a URI names. Constants are those of PKCS #11 version 2.40. */
import { endianness } from 'node:os';
import type { Handle, Module } from 'pkcs11js';
import { fromBytes } from '../base/bigint.ts';
import { quoted } from '../base/display.ts';
import { systemCode, TslError } from '../base/errors.ts';
import type { Pkcs11Uri } from './pkcs11-uri.ts';

const CKF_TOKEN_INITIALIZED = 0x400;
const CKR_TOKEN_NOT_PRESENT = 0xe0;
const AMBIGUITY_HINT = 'name one with token= or serial=';

/** Properties describe a library, slot or token, under the names of the URI's attributes. */
type Properties = Readonly<Record<string, string>>;

/** A SlotChoice is the slot whose token matches a URI. */
export interface SlotChoice {
  readonly slot: Handle;
  /** If an unreadable slot may hold the intended token, this error explains why no PIN may be sent to this one. */
  readonly doubt: TslError | undefined;
}

/** Decodes a CK_ULONG, which is in the machine's byte order. */
export function nativeNumber(bytes: Buffer): number {
  return Number(fromBytes(endianness() === 'LE' ? Buffer.from(bytes).reverse() : bytes));
}

/** Reports whether an error is a CKR_ value that the module returned. */
export function isModuleError(error: unknown): error is Error {
  return typeof systemCode(error) === 'number';
}

/** Returns the slot whose token matches the URI. Exactly one must match, so that no PIN goes to the wrong token. */
export function chooseSlot(module: Module, uri: Pkcs11Uri): SlotChoice {
  const slots = matchesUri(uri, libraryProperties(module, uri)) ? module.C_GetSlotList(true) : [];
  const results = slots.map((slot) => slotMatches(module, slot, uri));
  const [slot, another] = slots.filter((_, index) => results[index] === true);
  const fault = results.find(isModuleError);
  const unread = fault && `a slot could not be read (${quoted(fault.message)})`;
  if (!slot) throw new TslError('engine', `no token matches the PKCS#11 URI${unread ? `, and ${unread}` : ''}`);
  if (another) throw new TslError('engine', 'more than one token matches the PKCS#11 URI', AMBIGUITY_HINT);
  if (!unread || uri.has('token') || uri.has('serial')) return { slot, doubt: undefined };
  return {
    slot,
    doubt: new TslError('engine', `${unread} and may hold the token meant; no PIN was tried`, AMBIGUITY_HINT),
  };
}

/** Reports whether the slot holds a matching token, or returns the module's error if that prevents an answer. */
function slotMatches(module: Module, slot: Handle, uri: Pkcs11Uri): boolean | Error {
  if (!matchesUri(uri, { 'slot-id': String(nativeNumber(slot)) })) return false;
  const results = [readerMatches, tokenMatches].map((matches) => {
    try {
      return matches(module, slot, uri);
    } catch (error) {
      if (!isModuleError(error)) throw error;
      return systemCode(error) === CKR_TOKEN_NOT_PRESENT ? false : error;
    }
  });
  return !results.includes(false) && (results.find(isModuleError) ?? true);
}

function readerMatches(module: Module, slot: Handle, uri: Pkcs11Uri): boolean {
  const { slotDescription, manufacturerID } = module.C_GetSlotInfo(slot);
  return matchesUri(uri, { 'slot-description': slotDescription, 'slot-manufacturer': manufacturerID });
}

function tokenMatches(module: Module, slot: Handle, uri: Pkcs11Uri): boolean {
  const { label, manufacturerID, model, serialNumber, flags } = module.C_GetTokenInfo(slot);
  const properties = { token: label, manufacturer: manufacturerID, model, serial: serialNumber };
  return (flags & CKF_TOKEN_INITIALIZED) !== 0 && matchesUri(uri, properties);
}

function libraryProperties(module: Module, uri: Pkcs11Uri): Properties {
  const { manufacturerID, libraryDescription, libraryVersion } = module.C_GetInfo();
  const { major, minor } = libraryVersion;
  return {
    'library-manufacturer': manufacturerID,
    'library-description': libraryDescription,
    'library-version': minor === 0 && !uri.get('library-version')?.includes('.') ? String(major) : `${major}.${minor}`,
  };
}

function matchesUri(uri: Pkcs11Uri, properties: Properties): boolean {
  return Object.entries(properties).every(([name, value]) =>
    [undefined, value.trimEnd()].includes(uri.get(name)?.toString()),
  );
}
