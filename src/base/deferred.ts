/**
 * Lazy loading of the Node modules that take milliseconds to load. A plain conversion imports code that uses them but
 * never runs that code, so each module is loaded only when one of its exports is first read.
 */
import type * as AsyncHooks from 'node:async_hooks';
import type * as ChildProcess from 'node:child_process';
import type * as Crypto from 'node:crypto';
import type * as Tty from 'node:tty';
import type * as V8 from 'node:v8';

function deferred(id: string): unknown {
  return new Proxy({}, { get: (_, name): unknown => Reflect.get(process.getBuiltinModule(id) ?? {}, name) });
}

export const asyncHooks = deferred('node:async_hooks') as typeof AsyncHooks;
export const childProcess = deferred('node:child_process') as typeof ChildProcess;
export const crypto = deferred('node:crypto') as typeof Crypto;
export const tty = deferred('node:tty') as typeof Tty;
export const v8 = deferred('node:v8') as typeof V8;
