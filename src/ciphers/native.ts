import { getCipherInfo } from 'node:crypto';
import { runtimeError } from '../base/runtime.ts';

/** Returns the name under which node:crypto has a cipher, and throws if this runtime lacks it. */
export function nativeCipherName(name: string): string {
  // Deno accepts cipher names only in lower case.
  const id = name.toLowerCase();
  if (!getCipherInfo(id)) throw runtimeError(`lacks the cipher ${name}`);
  return id;
}
