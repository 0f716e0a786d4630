/** A token locks after a few wrong PINs, so only one variant of a pass phrase line is ever tried. */
import { isUtf8 } from 'node:buffer';
import { TslError } from '../base/errors.ts';
import type { Passphrase } from '../ciphers/password/unlocker.ts';

const CARRIAGE_RETURN = 0x0d;

/**
 * Returns the PIN without what Windows has added to the line. If it is still doubtful, this throws to save an attempt.
 */
export function pinText({ bytes, alternatives, oddity }: Passphrase): string {
  const pin = alternatives.findLast((variant) => variant.at(-1) !== CARRIAGE_RETURN) ?? bytes;
  const text = pin.toString();
  if ((oddity && pin === bytes) || /[\0\r\n\ufeff]/.test(text))
    throw notTried('holds a zero byte, a line break or a byte-order mark');
  if (text === '' || !isUtf8(pin)) throw notTried('is empty or not UTF-8');
  return text;
}

function notTried(reason: string): TslError {
  return new TslError('no-passphrase', `the PIN ${reason}, and was not tried`);
}
