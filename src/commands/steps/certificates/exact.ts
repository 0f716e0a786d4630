/** Loading the certificates, requests and CRLs that are to be verified, trusted or signed. */
import { LABELS } from '../../../codecs/der/structures.ts';
import { decodeExact, readExactly, type Exact } from '../../../reading/exact.ts';
import type { ExactRequest } from '../../../reading/exact/request.ts';
import type { Item } from '../../../reading/items.ts';
import { isIntact } from '../../../reading/pem.ts';
import { certificateIn, crlIn, exactCrlIn, requestIn } from '../../../x509/items.ts';
import type { ItemQuery } from '../load.ts';
import { CERTIFICATE, loader, stoppingAtFirstBlock, type Loader } from './load.ts';

/** Returns a reader for an ItemQuery that uses `readExactly`, which never repairs an individual block. */
export function exactReader(request: ExactRequest): ItemQuery<Exact<Item>>['read'] {
  return (bytes, options) => readExactly(bytes, { ...options, ...request });
}

/** This query reads the first certificate of a file with the exact reader. */
export const FIRST_CERTIFICATE = {
  ...CERTIFICATE,
  read: exactReader({ kinds: ['certificate'], count: 'first', atBrokenBlock: 'skip' }),
};

/**
 * Returns a loader for the first item of a file. It reads standard input only up to the first intact block that matches
 * `labels`.
 */
function firstItemLoader<T>(
  labels: RegExp,
  query: ItemQuery<Exact<Item>>,
  decode: (item: Item) => T,
): Loader<Exact<T>> {
  return stoppingAtFirstBlock(
    (block) => labels.test(block.label) && isIntact(block),
    loader(query, ([item]) => decodeExact(item, decode)),
  );
}

export const loadExactCertificate = firstItemLoader(LABELS.certificate, FIRST_CERTIFICATE, certificateIn);
export const loadExactCrl = firstItemLoader(
  LABELS.crl,
  { what: 'CRL', mayBeLarge: true, read: exactReader({ kinds: ['crl'], count: 'first', atBrokenBlock: 'skip' }) },
  crlIn,
);
export const loadExactRequest = firstItemLoader(
  LABELS.request,
  { what: 'certificate request', read: exactReader({ kinds: ['request'], count: 'first', atBrokenBlock: 'fail' }) },
  requestIn,
);

export const loadExactCertificates = loader(
  {
    what: 'certificates',
    mayBeLarge: true,
    read: exactReader({ kinds: ['certificate'], count: 'all', atBrokenBlock: 'skip' }),
  },
  (items) => items.map((item) => decodeExact(item, certificateIn)),
);

export const loadExactCrls = loader(
  {
    what: 'CRLs',
    mayBeLarge: true,
    read: exactReader({ kinds: ['crl'], count: 'all', atBrokenBlock: 'skip', needsEveryCrl: true }),
  },
  (items) => items.map(exactCrlIn),
);
