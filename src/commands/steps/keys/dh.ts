import { withRecommendedLength, type DhParameters } from '../../../keys/dh.ts';
import type { Context } from '../../command.ts';
import { compatOf } from '../compat.ts';

/** Completes new DH parameters as the version of OpenSSL that tsl follows would. */
export function finishDhParameters(parameters: DhParameters, context: Context): DhParameters {
  return compatOf(context).statesDhPrivateLength ? withRecommendedLength(parameters) : parameters;
}
