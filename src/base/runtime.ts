/** Detection of the JavaScript runtime. Bun and Deno present themselves as Node, but have only part of node:crypto. */
import { systemCode, TslError } from './errors.ts';

/** Returns the name and version of the runtime, such as "Bun 1.5.0", or undefined under Node. */
export function otherRuntime(): string | undefined {
  const { bun, deno } = process.versions;
  return bun ? `Bun ${bun}` : deno ? `Deno ${deno}` : undefined;
}

/** Returns an error that blames the runtime. `predicate` ends the sentence, as in "lacks the curve sect163k1". */
export function runtimeError(predicate: string): TslError {
  const message = `${otherRuntime() ?? 'this build of Node'} ${predicate}`;
  return new TslError('unsupported', message, 'run tsl with a build of Node from nodejs.org');
}

/** Runs `work`, which never fails under Node. A failure under another runtime is reported as its lack of `what`. */
export function withRuntimeHint<T>(what: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof TslError || !otherRuntime() ? error : runtimeError(`lacks ${what}`);
  }
}

/** Describes an unexpected exception. Only its name and code are shown, since its message might quote a key. */
export function describeCrash(error: unknown): string {
  const kind = [error instanceof Error ? error.name : 'error', systemCode(error)].filter(Boolean).join(' ');
  const runtime = otherRuntime();
  return runtime
    ? `${runtime} seems to lack something that this command needs (${kind}); run tsl with Node`
    : `tsl met a bug of its own (${kind}); please report the command that led to it`;
}
