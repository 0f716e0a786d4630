/**
 * Hints on why a file did not decrypt. They are only advice, since without a MAC nothing proves that another key is the
 * right one.
 */
import { listed } from '../../base/display.ts';
import { TslError } from '../../base/errors.ts';
import { DEFAULT_ITERATIONS, deriveKeyAndIv, hasMagic, MAGIC, type Derivation } from '../password/salted.ts';
import { strayCharactersHint, type Passphrase } from '../password/unlocker.ts';
import { tryKeyAndIv, type StreamEnds } from '../trial.ts';
import { digestNamed, isExtendable } from '../../digests/table.ts';
import type { KeyedRequest } from './request.ts';

const ADD_BASE64 = 'the input looks like base64: add -a';
const OLD_DEFAULT = 'md5 was the default until OpenSSL 1.1.0';

const looksLikeBase64 = (start: Buffer): boolean =>
  /^[A-Za-z0-9+/]{12}[\w+/=\s]*$/.test(start.toString('latin1', 0, 64));

/** Returns OpenSSL's message line and tsl's error for an input that does not start with a complete Salted__ header. */
export function headerError(start: Buffer): [line: string, error: TslError] {
  if (start.length < MAGIC.length || hasMagic(start))
    return ['error reading input file', new TslError('truncated', 'the input is too short to be a salted file')];
  const hint = looksLikeBase64(start) ? ADD_BASE64 : 'if it was encrypted with -nosalt, -S or -K, give the same here';
  return ['bad magic number', new TslError('wrong-format', 'the input does not start with a Salted__ header', hint)];
}

/** Returns a hint on why the last block did not decrypt, and may try other key derivations to find the cause. */
export async function hintAfterFailure({ code }: TslError, request: KeyedRequest, ends: StreamEnds): Promise<string> {
  const { passphrase, isSalted, hex } = request;
  if (looksLikeBase64(ends.head)) return ADD_BASE64;
  if (hasMagic(ends.head) && (!isSalted || (hex.salt ?? hex.key) !== undefined))
    return 'the input has a Salted__ header: give its pass phrase, without -nosalt, -S or -K';
  if (code === 'truncated') return 'the input is cut short, has had something added, or is from another cipher';
  if (!passphrase || hex.key !== undefined) return 'the cipher, -K and -nopad must be as they were for encrypting';
  const found = await hintFromTrials(request, passphrase, ends);
  return found ?? 'the cipher and the flags that derive the key must be as they were for encrypting';
}

async function hintFromTrials(
  { cipher, derivation, salt, keyAndIv, hex }: KeyedRequest,
  passphrase: Passphrase,
  ends: StreamEnds,
): Promise<string | undefined> {
  const { bytes, alternatives, oddity } = passphrase;
  const trial = (other: Derivation, secret: Buffer): ReturnType<typeof tryKeyAndIv> => {
    const { key, iv } = deriveKeyAndIv(cipher, other, secret, salt);
    return tryKeyAndIv(cipher, { key, iv: hex.iv === undefined ? iv : keyAndIv.iv }, ends);
  };
  let guess: string | undefined;
  for (const other of otherDerivations(derivation)) {
    const outcome = await trial(other, bytes);
    const change = changeOfFlags(derivation, other);
    const isOld = other.digest.id === 'md5' && !other.iterations;
    if (outcome === 'likely') return `it decrypts ${change}${isOld ? `; ${OLD_DEFAULT}` : ''}`;
    // Such weak evidence is reported only for the most common cause, which is the old default of MD5.
    if (outcome === 'possible' && isOld) guess = `it may decrypt ${change}, though the padding could fit by chance`;
  }
  for (const alternative of alternatives) {
    if (oddity && (await trial(derivation, alternative)) === 'likely')
      return `the pass phrase ${oddity}; it decrypts as a plain line of UTF-8`;
  }
  return strayHint(passphrase) ?? guess;
}

/** Returns a hint on stray characters around a pass phrase. `enc` uses its exact bytes, and tries no variant. */
export function strayHint({ bytes, alternatives }: Passphrase): string | undefined {
  return [bytes, ...alternatives].map((variant) => strayCharactersHint([variant])).find(Boolean);
}

/**
 * Returns the key derivations to try instead of the given one, cheapest first. They cover the defaults of OpenSSL's
 * versions, with and without PBKDF2.
 */
function otherDerivations(given: Derivation): Derivation[] {
  const digests = [...new Set([given.digest, digestNamed('md5'), digestNamed('sha256')])];
  return [...new Set([undefined, DEFAULT_ITERATIONS, given.iterations])]
    .flatMap((iterations) => digests.map((digest) => ({ digest, iterations })))
    .filter(({ digest, iterations }) => digest !== given.digest || iterations !== given.iterations)
    .filter(({ digest, iterations }) => iterations === undefined || !isExtendable(digest));
}

/** Describes how the flags must change, as in "with -md md5 and without -pbkdf2 or -iter". */
function changeOfFlags(from: Derivation, to: Derivation): string {
  const changes = to.digest === from.digest ? [] : [`with -md ${to.digest.id}`];
  if (to.iterations !== from.iterations) {
    if (to.iterations === undefined) changes.push('without -pbkdf2 or -iter');
    else changes.push(from.iterations === undefined ? 'with -pbkdf2' : 'with -pbkdf2 in place of -iter');
  }
  return listed(changes, 'and');
}
