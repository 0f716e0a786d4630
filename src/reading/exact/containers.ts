/** Extracts the certificates and CRLs of a PKCS#7 file, a PKCS#12 file or a keystore. */
import { TslError } from '../../base/errors.ts';
import { derOf, type RecognisedItem } from '../../codecs/codec.ts';
import { recogniseDer } from '../../codecs/der/structures.ts';
import type { ExactOptions } from './request.ts';

/** Reports whether an item is a container that may hold items of the wanted kinds. */
export function isContainerFor({ kind, der }: RecognisedItem, { kinds }: ExactOptions): boolean {
  if (kind === 'pkcs12' || kind === 'keystore') return kinds.includes('certificate');
  return kind === 'pkcs7' && !!der && (kinds.includes('certificate') || kinds.includes('crl'));
}

/** Returns the items of the wanted kinds in a container. */
export async function containedItems(container: RecognisedItem, options: ExactOptions): Promise<RecognisedItem[]> {
  const { kinds, count, unlocker } = options;
  const items: RecognisedItem[] = [];
  if (container.contents) {
    for await (const item of container.contents(kinds, unlocker)) items.push(item);
    return items;
  }
  const { certificates, crls } = (await import('../../codecs/der/pkcs7.ts')).itemsInPkcs7(derOf(container));
  for (const der of [...certificates, ...crls]) {
    const item = recogniseDer(der);
    if (!item) throw new TslError('damaged', 'a certificate or CRL in its PKCS#7 structure is malformed');
    if (kinds.some((kind) => kind === item.kind)) items.push(item);
  }
  if (count === 'first' && items.length > 1) {
    const message = `its PKCS#7 structure holds ${items.length} items in no set order, and it is unclear which is meant`;
    throw new TslError('wrong-type', message, 'pkcs7 -print_certs takes them out');
  }
  return items;
}
