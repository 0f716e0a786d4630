/**
 * A CRL that is silently skipped may be the one that revokes a certificate, so any sign of an unread CRL is an error.
 */
import { ignoreTslError } from '../../base/errors.ts';
import { recognise } from '../../codecs/registry.ts';
import { readItem } from '../items.ts';
import type { ReadOptions } from '../open.ts';
import type { PemBlock } from '../pem.ts';
import { ENCODED_ITEM, lineAt, lineError } from './request.ts';

/** The pattern matches binary data, or the BEGIN or END line of a CRL even if it is damaged. */
const CRL_SIGN = /[\x01-\x08]|\0[^\0\s]|(?:BEGIN|END).{1,24}CRL[^\w\n]{2}/;

/** Throws if any part of the file outside the accepted blocks may hold a CRL. */
export async function requireEveryCrl(
  bytes: Buffer,
  blocks: readonly PemBlock[],
  taken: ReadonlyMap<PemBlock, unknown>,
  { unlocker }: ReadOptions,
): Promise<void> {
  const unreadCrlError = (offset: number): Error =>
    lineError(lineAt(bytes, offset), 'may belong to a CRL that cannot be read');
  const check = async (start: number, end: number): Promise<void> => {
    const text = bytes.toString('latin1', start, end);
    const sign = text.search(CRL_SIGN);
    const encoded = text.search(ENCODED_ITEM);
    if (sign >= 0) throw unreadCrlError(start + sign);
    if (encoded >= 0 && (await readItem(bytes.subarray(start, end), ['crl'], { unlocker }).catch(ignoreTslError)))
      throw unreadCrlError(start + encoded);
  };
  let checked = 0;
  for (const block of blocks) {
    const { start, end, body } = block;
    if (body && !taken.has(block) && recognise(body.data)?.kind === 'crl') throw unreadCrlError(start);
    if (!body || !taken.has(block)) continue;
    await check(checked, start);
    // A block that lacks its END line swallows the next block as trailing text.
    await check(body.dash, bytes.lastIndexOf('END', end - 'END'.length));
    checked = end;
  }
  await check(checked, bytes.length);
}
