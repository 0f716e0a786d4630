/** The choice among the printers for `-text`, which follow OpenSSL 3.0 byte for byte. */
import { dhText, type AnyParameters } from '../dh.ts';
import type { Key } from '../model.ts';
import { bytesKeyText } from './bytes.ts';
import { dsaKeyText, dsaParametersText } from './dsa.ts';
import { ecKeyText, ecParametersText } from './ec.ts';
import { rsaKeyText } from './rsa.ts';

export function keyText(key: Key): string {
  if (key.type === 'rsa') return rsaKeyText(key);
  if (key.type === 'dsa') return dsaKeyText(key);
  return key.type === 'ec' ? ecKeyText(key) : bytesKeyText(key);
}

export function parametersText(parameters: AnyParameters): string {
  if (!('type' in parameters)) return dhText(parameters);
  return parameters.type === 'dsa' ? dsaParametersText(parameters) : ecParametersText(parameters);
}
