/** The checks of EC keys. */
import { orUndefined } from '../../base/errors.ts';
import { convertPoint, isInSubgroup, multiplyGenerator, requireCurve } from '../../math/elliptic.ts';
import { ecCurve } from '../curves.ts';
import type { EcKey } from '../model.ts';
import type { Relation } from './relation.ts';

/** Lists the relations that validate the public point (SEC 1 section 3.2.2.1) and match it to any private key. */
export function ecRelations({ curve, point, secret }: EcKey): Relation[] {
  requireCurve(curve);
  const uncompressed = orUndefined(() => convertPoint(curve, point, 'uncompressed'));
  if (!uncompressed) return [[false, 'the public point is not on the curve']];
  // A multiple of the generator is in the subgroup.
  if (secret && multiplyGenerator(curve, secret.d)?.equals(uncompressed)) return [];
  return [
    [isInSubgroup(curve, point, ecCurve(curve).cofactor), 'the public point is outside the subgroup of prime order'],
    [!secret, 'the public point does not belong to the private number'],
  ];
}
