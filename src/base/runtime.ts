/** What runs tsl. Bun and Deno pass for Node, but have only a part of node:crypto. */
import { systemCode, TslError } from './errors.ts';

/** As in "Bun 1.5.0". Undefined under Node. */
export function otherRuntime(): string | undefined {
  const { bun, deno } = process.versions;
  return bun ? `Bun ${bun}` : deno ? `Deno ${deno}` : undefined;
}

/** Ends a sentence about the runtime, as in "lacks the curve sect163k1". */
export function runtimeError(predicate: string): TslError {
  const message = `${otherRuntime() ?? 'this build of Node'} ${predicate}`;
  return new TslError('unsupported', message, 'run tsl with a build of Node from nodejs.org');
}

/** Runs what never fails under Node. Elsewhere, a failure means that the runtime lacks `what`. */
export function withRuntimeHint<T>(what: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof TslError || !otherRuntime() ? error : runtimeError(`lacks ${what}`);
  }
}

/** The line for an exception that nothing expected. Its message might quote a key, so only its kind is shown. */
export function describeCrash(error: unknown): string {
  const kind = [error instanceof Error ? error.name : 'error', systemCode(error)].filter(Boolean).join(' ');
  const runtime = otherRuntime();
  return runtime
    ? `${runtime} seems to lack something that this command needs (${kind}); run tsl with Node`
    : `tsl met a bug of its own (${kind}); please report the command that led to it`;
}
