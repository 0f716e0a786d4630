/**
 * Finding a path from a certificate to a trust anchor, by names and key identifiers (RFC 4158 in its simplest form).
 *
 * Where several certificates could be the issuer, a trusted one comes before an untrusted one, and then one that is
 * valid now. A choice is never taken back. That is OpenSSL's rule, and a wider search would accept chains that it rejects.
 */
import type { Exact } from '../../reading/exact.ts';
import type { Certificate } from '../certificate.ts';
import { isSameName } from '../names/distinguished.ts';
import { strictInstant } from '../time.ts';
import type { Fault } from './failures.ts';
import { looksSelfSigned, mayHaveIssued } from './issuer-match.ts';
import { KEY_PURPOSE, type Purpose } from './purposes.ts';
import type { Store } from './store.ts';
import { isWellFormed } from './well-formed.ts';

export interface PathOptions {
  readonly store: Store;
  readonly untrusted: readonly Exact<Certificate>[];
  /** The most certificates between the first and the anchor. */
  readonly depth: number;
  /** Whether any trusted certificate is an anchor, and not only a self-signed one. */
  readonly isPartial?: boolean;
  readonly purpose?: Purpose;
  /** Undefined where dates are not checked. */
  readonly now: number | undefined;
}

export interface Path {
  /** From the certificate itself towards its anchor. */
  readonly chain: readonly Certificate[];
  /** How many at its start did not come from the store. */
  readonly untrusted: number;
  /** Why its last certificate is no anchor. */
  readonly fault?: Fault;
}

/** What the settings of a TRUSTED CERTIFICATE say of a purpose, if anything. A list of trusted ones rejects all others. */
export function statedTrust({ trust }: Certificate, purpose: Purpose | undefined): 'trusted' | 'rejected' | undefined {
  const covers = (oid: string): boolean => oid === KEY_PURPOSE.any || oid === purpose?.trust;
  if (trust?.rejected?.some(covers)) return 'rejected';
  if (!trust?.trusted) return undefined;
  // For these purposes OpenSSL knows no other anchor than a self-signed one.
  return !trust.trusted.some(covers)
    ? 'rejected'
    : purpose && !purpose.trust && purpose.name !== 'any'
      ? undefined
      : 'trusted';
}

/** The first that is valid now, or else the one that expires last. */
function chooseIssuer(
  candidates: readonly Certificate[],
  certificate: Certificate,
  now: number | undefined,
): Certificate | undefined {
  const expiry = ({ notAfter }: Certificate): number => strictInstant(notAfter) ?? -Infinity;
  const isCurrent = (issuer: Certificate): boolean =>
    now === undefined || ((strictInstant(issuer.notBefore) ?? Infinity) <= now && now < expiry(issuer));
  const fits = (issuer: Certificate): boolean => isWellFormed(issuer) && mayHaveIssued(issuer, certificate);
  const named = candidates.filter(({ subject }) => isSameName(subject, certificate.issuer));
  return (
    named.find((issuer) => isCurrent(issuer) && fits(issuer)) ?? named.sort((a, b) => expiry(b) - expiry(a)).find(fits)
  );
}

const isSame = (a: Certificate, b: Certificate): boolean => a.bytes.equals(b.bytes);

export async function buildPath(leaf: Certificate, search: PathOptions): Promise<Path> {
  const { store, depth, now } = search;
  const chain = [leaf];
  if (!isWellFormed(leaf)) return { chain, untrusted: 1, fault: 'noIssuer' };
  let [top, untrusted, unused] = [leaf, 1, search.untrusted];
  while (chain.length <= depth + 1) {
    const isRoot = looksSelfSigned(top);
    const trusted = chooseIssuer(await store.certificates(top.issuer), top, now);
    // A root that came with the chain counts only if the store has the very same, and then it is the store's copy.
    if (trusted && (!isRoot || isSame(trusted, top))) {
      if (isRoot) untrusted = chain.length - 1;
      chain[isRoot ? untrusted : chain.length] = top = trusted;
      const stated = statedTrust(top, search.purpose);
      if (stated === 'rejected') return { chain, untrusted, fault: 'rejected' };
      if (stated === 'trusted' || search.isPartial === true || looksSelfSigned(top)) return { chain, untrusted };
      continue;
    }
    // Once the path has entered the store, it stays there.
    if (isRoot || untrusted < chain.length) break;
    unused = unused.filter((other) => !isSame(other, top));
    const issuer = chooseIssuer(unused, top, now);
    if (!issuer) break;
    untrusted = chain.push((top = issuer));
  }
  if (chain.length > depth + 1) return { chain, untrusted, fault: 'tooLong' };

  const own = search.isPartial
    ? (await store.certificates(leaf.subject)).find((other) => isSame(other, leaf))
    : undefined;
  if (own)
    return {
      chain: [own, ...chain.slice(1)],
      untrusted: 0,
      fault: statedTrust(own, search.purpose) === 'rejected' ? 'rejected' : undefined,
    };
  const fault = looksSelfSigned(top)
    ? chain.length === 1
      ? 'selfSigned'
      : 'selfSignedInChain'
    : untrusted < chain.length
      ? 'issuerNotTrusted'
      : 'noIssuer';
  return { chain, untrusted, fault };
}
