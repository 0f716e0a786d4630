/** A CRL that is passed over in silence may be the one that revokes, so every sign of one is an error. */
import { ignoreExpected } from '../../base/errors.ts';
import { recognise } from '../../codecs/registry.ts';
import { readItem } from '../items.ts';
import type { ReadOptions } from '../open.ts';
import type { PemBlock } from '../pem.ts';
import { ENCODED_ITEM, lineAt, lineError } from './request.ts';

/** Binary data, or the BEGIN or END line of a CRL in any state. */
const SIGN = /[\x01-\x08]|\0[^\0\s]|(?:BEGIN|END).{1,24}CRL[^\w\n]{2}/;

/** Looks through all of a file but the blocks that were taken. */
export async function requireEveryCrl(
  bytes: Buffer,
  blocks: readonly PemBlock[],
  taken: ReadonlyMap<PemBlock, unknown>,
  { unlocker }: ReadOptions,
): Promise<void> {
  const unread = (offset: number): Error => lineError(lineAt(bytes, offset), 'may belong to a CRL that cannot be read');
  const check = async (start: number, end: number): Promise<void> => {
    const text = bytes.toString('latin1', start, end);
    const [sign, encoded] = [text.search(SIGN), text.search(ENCODED_ITEM)];
    if (sign >= 0) throw unread(start + sign);
    if (encoded >= 0 && (await readItem(bytes.subarray(start, end), ['crl'], { unlocker }).catch(ignoreExpected)))
      throw unread(start + encoded);
  };
  let checked = 0;
  for (const block of blocks) {
    const { start, end, body } = block;
    if (body && !taken.has(block) && recognise(body.data)?.kind === 'crl') throw unread(start);
    if (!body || !taken.has(block)) continue;
    await check(checked, start);
    // A block that lacks its END line takes the next one for a remark.
    await check(body.dash, bytes.lastIndexOf('END', end - 'END'.length));
    checked = end;
  }
  await check(checked, bytes.length);
}
