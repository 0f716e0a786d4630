/** Loading the certificates, requests and CRLs that are to be verified, trusted or signed. */
import { decodeExact, readExactly, type Exact } from '../../../reading/exact.ts';
import type { ExactRequest } from '../../../reading/exact/request.ts';
import type { Item } from '../../../reading/items.ts';
import { certificateIn, crlIn, exactCrlIn, requestIn } from '../../../x509/items.ts';
import { loader, type ItemQuery, type Loader } from '../load.ts';
import { firstItemLoader, QUERIES } from './load.ts';

/** Returns a reader for an ItemQuery that uses `readExactly`, which never repairs an individual block. */
export function exactReader(request: ExactRequest): ItemQuery<Exact<Item>>['read'] {
  return (bytes, options) => readExactly(bytes, { ...options, ...request });
}

/** Returns a query for the first item of a file. OpenSSL skips a broken block, unless it is looking for a request. */
function firstItemQuery(kind: keyof typeof QUERIES): ItemQuery<Exact<Item>> {
  const atBrokenBlock = kind === 'request' ? 'fail' : 'skip';
  return { ...QUERIES[kind], read: exactReader({ kinds: [kind], count: 'first', atBrokenBlock }) };
}

function exactLoader<T>(kind: keyof typeof QUERIES, decode: (item: Item) => T): Loader<Exact<T>> {
  return firstItemLoader(kind, 'intact', firstItemQuery(kind), ([item]) => decodeExact(item, decode));
}

export const FIRST_CERTIFICATE = firstItemQuery('certificate');
export const loadExactCertificate = exactLoader('certificate', certificateIn);
export const loadExactCrl = exactLoader('crl', crlIn);
export const loadExactRequest = exactLoader('request', requestIn);

const ALL_SOUND_BLOCKS = { count: 'all', atBrokenBlock: 'skip' } as const;

export const loadExactCertificates = loader(
  { what: 'certificates', mayBeLarge: true, read: exactReader({ ...ALL_SOUND_BLOCKS, kinds: ['certificate'] }) },
  (items) => items.map((item) => decodeExact(item, certificateIn)),
);

export const loadExactCrls = loader(
  { what: 'CRLs', mayBeLarge: true, read: exactReader({ ...ALL_SOUND_BLOCKS, kinds: ['crl'], needsEveryCrl: true }) },
  (items) => items.map(exactCrlIn),
);
