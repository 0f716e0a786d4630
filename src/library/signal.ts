import { abortable } from '../base/event-loop.ts';
import { isObject } from './arguments.ts';
import { rethrowWithOptions } from './hints.ts';

/**
 * Makes a function share its caller's event loop, and obey the `signal` among its options, which are the argument at
 * `position`. The function itself refuses a `signal` of another type. Its hints are made to name options.
 */
export function withSignal<F extends (...args: never[]) => Promise<unknown>>(work: F, position: number): F {
  const call = async (...args: never[]): Promise<unknown> => {
    const options: unknown = args[position];
    const signal = isObject(options) && options.signal instanceof AbortSignal ? options.signal : undefined;
    return abortable(signal, () => work(...args).catch(rethrowWithOptions));
  };
  return Object.defineProperty(call, 'name', { value: work.name }) as F;
}
