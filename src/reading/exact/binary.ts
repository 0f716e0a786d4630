/** Reads the items of a file that is not PEM: one or more DER structures in a row, or a container. */
import { TRUST_SETTINGS } from '../../asn1/modules/x509.ts';
import * as asn from '../../asn1/schema.ts';
import { damaged } from '../../base/errors.ts';
import { enforceBlockLimit } from '../../base/limits.ts';
import type { RecognisedItem } from '../../codecs/codec.ts';
import { recognise } from '../../codecs/registry.ts';
import { BEGIN } from '../pem.ts';
import { containedItems, isContainerFor } from './containers.ts';
import { lineAt, lineError, type ExactOptions, type FoundItem } from './request.ts';

/** Returns the wanted items, or undefined unless the file starts with a wanted item or a container for such items. */
export async function itemsInBinary(
  bytes: Buffer,
  options: ExactOptions,
  isWrapped: boolean,
): Promise<FoundItem[] | undefined> {
  if (bytes.toString('latin1', 0, BEGIN.length) === BEGIN) return undefined;
  const isWanted = ({ kind }: RecognisedItem): boolean => options.kinds.some((wanted) => wanted === kind);
  const first = recognise(bytes);
  if (!first || !(isWanted(first) || isContainerFor(first, options))) return undefined;
  // OpenSSL looks for PEM first, even within or after DER.
  const begin = bytes.indexOf(BEGIN);
  if (begin >= 0) throw lineError(lineAt(bytes, begin), 'starts a block in a file that is both DER and PEM');

  const items: FoundItem[] = [];
  let item: RecognisedItem | undefined = first;
  let rest: Buffer = bytes;
  for (; item === first || (item?.der && options.count === 'all'); item = recognise(rest)) {
    const container = isContainerFor(item, options) ? [item.kind] : [];
    const contents = container.length > 0 ? await containedItems(item, options) : [item].filter(isWanted);
    // A keystore or an S/MIME message is not DER, and takes up the whole file.
    rest = rest.subarray(item.der?.length ?? rest.length);
    const others = item.der && item.hasTrailer ? [...container, 'text' as const] : container;
    const trailer = hasTrustSettings(item, isWrapped) ? rest : undefined;
    for (const each of contents) enforceBlockLimit(items.push({ ...each, trailer, others, line: () => 1 }));
  }
  if (options.needsEveryCrl && /[^\s\0]/.test(rest.toString('latin1')))
    throw damaged('what follows its DER cannot be read, and may be a CRL');
  return items;
}

/**
 * Reports whether a certificate is followed by trust settings that apply. OpenSSL ignores settings after bare DER, so
 * there they apply only if they can do nothing but reject.
 */
function hasTrustSettings({ kind, trailer }: RecognisedItem, isWrapped: boolean): boolean {
  if (kind !== 'certificate' || !asn.fits(TRUST_SETTINGS, trailer)) return false;
  return isWrapped || !asn.decode(TRUST_SETTINGS, trailer).trusted;
}
