/** A session with the one token that a URI names, through pkcs11js. Constants are those of PKCS #11 version 2.40. */
import type { Attribute, Handle, Module } from 'pkcs11js';
import { quoted } from '../base/display.ts';
import { systemCode, TslError } from '../base/errors.ts';
import { chooseSlot, isModuleError, type SlotChoice } from './pkcs11-slot.ts';
import type { Pkcs11Uri } from './pkcs11-uri.ts';

const CKF = { serialSession: 0x4, loginRequired: 0x4, protectedAuthenticationPath: 0x100 };
const CKR = {
  alreadyInitialized: 0x191,
  attributeSensitive: 0x11,
  attributeTypeInvalid: 0x12,
  pinIncorrect: 0xa0,
  pinLenRange: 0xa2,
  pinLocked: 0xa4,
};
const CKU_USER = 1;

export interface Session {
  readonly label: string;
  readonly needsLogin: boolean;
  /** A token has a PIN pad if the PIN is entered on the reader itself. */
  readonly hasPinPad: boolean;
  /**
   * Logs in with one attempt, since a token locks after a few. It calls `getPin` only if a PIN may safely be sent to
   * this token.
   */
  login(getPin: () => Promise<string>): Promise<void>;
  /** Returns at most two matching objects, which is enough to show that the template is ambiguous. */
  find(template: Attribute[]): Handle[];
  /** Returns an attribute's value, or undefined if the object lacks the attribute or keeps it secret. */
  attribute(object: Handle, type: number): Buffer | undefined;
}

async function loadModule(path: string): Promise<Module> {
  const binding = await import('pkcs11js').catch(() => {
    const hint = 'install it beside tsl with: npm install pkcs11js (it needs a C++ compiler)';
    throw new TslError('engine', 'the pkcs11 engine needs the package pkcs11js', hint);
  });
  const module = new binding.default.PKCS11();
  try {
    module.load(path);
  } catch {
    throw new TslError('engine', `cannot load the PKCS#11 module ${quoted(path)}`);
  }
  return module;
}

/** This promise settles when the last session in the queue has ended. */
let queueTail: Promise<unknown> = Promise.resolve();

/**
 * Calls `use` with a session, once all earlier sessions have ended. C_Initialize, C_Finalize and a login apply to the
 * whole process, so a caller who shared the module could get keys with another caller's PIN. All modules share one
 * queue, since two paths may lead to the same library.
 */
export function withSession<T>(modulePath: string, uri: Pkcs11Uri, use: (session: Session) => Promise<T>): Promise<T> {
  const turn = queueTail.then(() => runSession(modulePath, uri, use));
  // The queue must not retain the result, which is a key.
  const forget = (): void => undefined;
  queueTail = turn.then(forget, forget);
  return turn;
}

async function runSession<T>(modulePath: string, uri: Pkcs11Uri, use: (session: Session) => Promise<T>): Promise<T> {
  const module = await loadModule(modulePath);
  try {
    module.C_Initialize();
    try {
      return await use(openSession(module, chooseSlot(module, uri)));
    } finally {
      module.C_Finalize();
    }
  } catch (error) {
    if (!isModuleError(error)) throw error;
    if (systemCode(error) === CKR.alreadyInitialized)
      throw new TslError('engine', 'another part of this process is using the PKCS#11 module');
    throw new TslError('engine', `the PKCS#11 module failed with ${quoted(error.message)}`);
  } finally {
    module.close();
  }
}

function openSession(module: Module, { slot, doubt }: SlotChoice): Session {
  const { label, flags } = module.C_GetTokenInfo(slot);
  const session = module.C_OpenSession(slot, CKF.serialSession);
  return {
    label: label.trimEnd(),
    needsLogin: (flags & CKF.loginRequired) !== 0,
    hasPinPad: (flags & CKF.protectedAuthenticationPath) !== 0,
    async login(getPin) {
      if (doubt) throw doubt;
      const pin = await getPin();
      try {
        module.C_Login(session, CKU_USER, pin);
      } catch (error) {
        const code = systemCode(error);
        if (code === CKR.pinLocked) throw new TslError('engine', "the token's PIN is locked");
        if (code !== CKR.pinIncorrect && code !== CKR.pinLenRange) throw error;
        throw new TslError(
          'wrong-passphrase',
          'the PIN is incorrect',
          'it was tried once; a token locks after a few wrong PINs',
        );
      }
    },
    find(template) {
      module.C_FindObjectsInit(session, template);
      try {
        return module.C_FindObjects(session, 2);
      } finally {
        module.C_FindObjectsFinal(session);
      }
    },
    attribute(object, type) {
      try {
        const value = module.C_GetAttributeValue(session, object, [{ type }])[0]?.value;
        return value?.length ? value : undefined;
      } catch (error) {
        if (systemCode(error) === CKR.attributeSensitive || systemCode(error) === CKR.attributeTypeInvalid)
          return undefined;
        throw error;
      }
    },
  };
}
