import type { Engine } from './engine.ts';

export const ENGINES: ReadonlyMap<string, Engine> = new Map<string, Engine>([
  ['pkcs11', async (keyId, request) => (await import('./pkcs11.ts')).loadPkcs11Key(keyId, request)],
]);
