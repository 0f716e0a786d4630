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

const PARAMETER_PRINTERS: { readonly [P in Parameters as P['type']]: Printer<P> } = {
  dsa: { print: dsaParametersText },
  ec: { print: ecParametersText },
};

export function keyText(key: Key): string {
  const printer: Printer<Key> = KEY_PRINTERS[key.type];
  return printer.print(key);
}

export function parametersText(parameters: Parameters): string {
  const printer: Printer<Parameters> = PARAMETER_PRINTERS[parameters.type];
  return printer.print(parameters);
}
