// Comparisons of tsl with the real OpenSSL, on the same command line and input.
import assert from 'node:assert/strict';
import { tryOpenssl, tsl } from './index.ts';

/** OpenSSL prints its error stack, which differs from run to run, among its other lines. */
export const withoutErrorStack = (printed) => printed.replace(/^\w+:error:.*\n/gm, '');

/**
 * Asserts that both programs exit with the same status and print the same, and returns both results. `normalise` removes
 * what may differ, and `isSilentOnFailure` is for a command of which tsl, unlike OpenSSL, prints nothing when it fails.
 */
export async function assertSameResult(
  line,
  stdin = '',
  { label = '', normalise = (text) => text, isSilentOnFailure = false } = {},
) {
  const [ours, theirs] = [await tsl(line, stdin), tryOpenssl(line, stdin)];
  const start = Buffer.from(stdin.slice(0, 40), 'latin1').toString('hex');
  const message = `${label} ${line} ${start}\n${ours.stderr}\n${theirs.stderr}`;
  assert.equal(ours.status, theirs.status, message);
  const expected = isSilentOnFailure && theirs.status !== 0 ? '' : normalise(theirs.stdout);
  assertSameText(normalise(ours.stdout), expected, message);
  return { ours, theirs };
}

/** Asserts that both programs succeed and print the same, and returns that. */
export async function assertSameOutput(line, stdin?, options?) {
  const { theirs } = await assertSameResult(line, stdin, options);
  assert.equal(theirs.status, 0, `${line}: ${theirs.stderr}`);
  return theirs.stdout;
}

/** Asserts that two texts are equal. Node would show either the message or the difference, and this shows both. */
export function assertSameText(actual, expected, message) {
  if (actual === expected) return;
  const difference = new assert.AssertionError({ actual, expected, operator: 'strictEqual' });
  assert.fail(`${message}\n${difference.message}`);
}
