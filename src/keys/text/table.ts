/** The table of printers for `-text`, which follow OpenSSL 3.0 byte for byte. */
import type { Key, KeyOf, KeyType, Parameters } from '../model.ts';
import { dsaKeyText, dsaParametersText } from './dsa.ts';
import { ecKeyText, ecParametersText } from './ec.ts';
import { okpKeyText } from './okp.ts';
import { postQuantumKeyText } from './post-quantum.ts';
import { rsaKeyText } from './rsa.ts';

interface Printer<V> {
  print(value: V): string;
}

const KEY_PRINTERS: { readonly [T in KeyType]: Printer<KeyOf<T>> } = {
  rsa: { print: rsaKeyText },
  dsa: { print: dsaKeyText },
  ec: { print: ecKeyText },
  okp: { print: okpKeyText },
  'ml-dsa': { print: postQuantumKeyText },
  'ml-kem': { print: postQuantumKeyText },
  'slh-dsa': { print: postQuantumKeyText },
};

export function keyText(key: Key): string {
  const printer: Printer<Key> = KEY_PRINTERS[key.type];
  return printer.print(key);
}

export function parametersText(parameters: Parameters): string {
  return parameters.type === 'dsa' ? dsaParametersText(parameters) : ecParametersText(parameters);
}
