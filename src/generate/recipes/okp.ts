/** New Ed25519, Ed448, X25519 and X448 keys, which have no settings. */
import { parseChoice } from '../../base/values.ts';
import { OKP_CURVE_NAMES } from '../../keys/curves.ts';
import type { OkpKey } from '../../keys/model.ts';
import { generateOkpKey } from '../curves.ts';
import type { KeyGenerator } from './recipe.ts';

const generate = (algorithm: string): OkpKey =>
  generateOkpKey(parseChoice(algorithm, OKP_CURVE_NAMES, 'the algorithm'));

export const OKP_GENERATOR: KeyGenerator = {
  algorithms: OKP_CURVE_NAMES,
  key: (algorithm) => ({ what: `${algorithm} key`, make: () => generate(algorithm) }),
  defaultKey: generate,
};
