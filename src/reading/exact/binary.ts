/** The items of a file that is not PEM: DER, one structure after another, or a container. */
import { rawBytes } from '../../asn1/read.ts';
import { damaged } from '../../base/errors.ts';
import { enforcePlaceLimit } from '../../base/limits.ts';
import type { Recognised } from '../../codecs/codec.ts';
import { recognise } from '../../codecs/registry.ts';
import { BEGIN } from '../pem.ts';
import { contentsOf, isContainerFor } from './containers.ts';
import { lineAt, refusal, type ExactOptions, type Found } from './request.ts';

/** Undefined unless the file starts with an item that is wanted, or a container of such. */
export async function itemsInBinary(bytes: Buffer, options: ExactOptions): Promise<Found[] | undefined> {
  const isWanted = ({ kind }: Recognised): boolean => options.kinds.some((wanted) => wanted === kind);
  const first = recognise(bytes);
  if (!first || !(isWanted(first) || isContainerFor(first, options))) return undefined;
  // OpenSSL looks for PEM first, even within or after DER.
  const begin = bytes.indexOf(BEGIN);
  if (begin >= 0) throw refusal(lineAt(bytes, begin), 'starts a block in a file that is both DER and PEM');

  const items: Found[] = [];
  let [item, rest]: [Recognised | undefined, Buffer] = [first, bytes];
  for (; item?.element && (options.count === 'all' || item === first); item = recognise(rest)) {
    const beside = isContainerFor(item, options) ? [item.kind] : [];
    const contents = beside.length > 0 ? await contentsOf(item, options) : [item].filter(isWanted);
    rest = rest.subarray(rawBytes(item.element).length);
    const others = item.hasTrailer ? [...beside, 'text' as const] : beside;
    // OpenSSL reads trust settings only from PEM.
    for (const each of contents)
      enforcePlaceLimit(items.push({ ...each, trailer: undefined, beside, others, line: () => 1 }));
  }
  if (options.needsEveryCrl && /[^\s\0]/.test(rest.toString('latin1')))
    throw damaged('what follows its DER cannot be read, and may be a CRL');
  return first.element ? items : [{ ...first, beside: [], others: [], line: () => 1 }];
}
