/** The two choices in how an EC key is written: the form of its points, and the encoding of its curve. */
import { parseChoice } from '../../../base/values.ts';
import { CURVE_ENCODINGS, isExplicitEncoding, withEcEncoding } from '../../../codecs/key-types/ec.ts';
import type { EcKey, EcParameters } from '../../../keys/model.ts';
import { POINT_FORMS } from '../../../math/elliptic.ts';
import type { Flag } from '../../command.ts';

export const POINT_FORM = {
  value: 'form',
  choices: POINT_FORMS,
  help: 'how EC points are written',
} as const satisfies Flag;
export const PARAMETER_ENCODING = {
  value: 'encoding',
  choices: CURVE_ENCODINGS,
  help: 'how the curve is written',
} as const satisfies Flag;

/**
 * Applies a point form and a curve encoding to an EC key or its parameters. An undefined choice stays as it was read.
 */
export function reencode<T extends EcParameters | EcKey>(
  value: T,
  pointForm: string | undefined,
  encoding: string | undefined,
): T {
  const form = pointForm === undefined ? undefined : parseChoice(pointForm, POINT_FORMS, 'the point form');
  return withEcEncoding(value, isExplicitEncoding(encoding) ?? !!value.explicit, form);
}
