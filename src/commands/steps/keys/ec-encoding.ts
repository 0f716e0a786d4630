/** The two choices in how an EC key is written. */
import { withEcEncoding } from '../../../codecs/key-types/ec.ts';
import type { EcKey, EcParameters } from '../../../keys/model.ts';
import { POINT_FORMS } from '../../../math/elliptic.ts';
import type { Flag } from '../../command.ts';
import { parseChoice } from '../values.ts';

const ENCODINGS = ['named_curve', 'explicit'] as const;

export const POINT_FORM = {
  value: 'form',
  choices: POINT_FORMS,
  help: 'how EC points are written',
} as const satisfies Flag;
export const PARAMETER_ENCODING = {
  value: 'encoding',
  choices: ENCODINGS,
  help: 'how the curve is written',
} as const satisfies Flag;

/** What is not asked for stays as it was read. */
export function reencode<T extends EcParameters | EcKey>(
  value: T,
  pointForm: string | undefined,
  encoding: string | undefined,
): T {
  const form = pointForm === undefined ? undefined : parseChoice(pointForm, POINT_FORMS, 'the point form');
  const isExplicit =
    encoding === undefined ? !!value.explicit : parseChoice(encoding, ENCODINGS, 'the curve encoding') === 'explicit';
  return withEcEncoding(value, isExplicit, form);
}
