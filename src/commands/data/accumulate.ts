import { MiB } from '../../base/limits.ts';
import type { Accumulator } from '../../digests/method.ts';
import { withInput } from '../../io/input.ts';
import type { Context } from '../command.ts';
import { forbidOverwrite } from '../steps/inputs.ts';

/** The chunks are small, because a large file was measured to take 50% longer with chunks of 256 KiB or more. */
const CHUNK = MiB / 16;

/** Feeds an input to an accumulator and returns its result. The output may not replace that input. */
export async function accumulateInput<T>(
  path: string | undefined,
  accumulator: Accumulator<T>,
  context: Context,
): Promise<T> {
  forbidOverwrite(path, context);
  return withInput(path, context, (source) => {
    const buffer = Buffer.allocUnsafe(CHUNK);
    for (let count; (count = source.readSync(buffer)) > 0;) accumulator.update(buffer.subarray(0, count));
    return accumulator.finish();
  });
}
