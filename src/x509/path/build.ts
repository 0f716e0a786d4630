/**
 * Finding a path from a certificate to a trust anchor, by names and key identifiers (RFC 4158 in its simplest form).
 *
 * If several certificates could be the issuer, a trusted one is preferred to an untrusted one, and then one that is
 * valid now. The search never backtracks. That is OpenSSL's rule, and a wider search would accept chains that OpenSSL
 * rejects.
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
  /** The depth is the maximum number of certificates between the leaf and the anchor. */
  readonly depth: number;
  /** In a partial chain any trusted certificate can be the anchor, and not only a self-signed one. */
  readonly allowsPartialChain?: boolean;
  readonly purpose?: Purpose;
  /** The verification time is in milliseconds since 1970, or undefined if dates are not checked. */
  readonly now: number | undefined;
}

export interface Path {
  /** The chain runs from the leaf towards its anchor. */
  readonly chain: readonly Certificate[];
  /** This many certificates at the start of the chain did not come from the store. */
  readonly untrustedCount: number;
  /** The fault, if any, says why the last certificate is not an anchor. */
  readonly fault?: Fault;
}

/**
 * Returns whether the settings of a TRUSTED CERTIFICATE trust or reject a purpose, or undefined if they do neither. A
 * list of trusted purposes rejects all others.
 */
export function statedTrust({ trust }: Certificate, purpose: Purpose | undefined): 'trusted' | 'rejected' | undefined {
  const covers = (oid: string): boolean => oid === KEY_PURPOSE.any || oid === purpose?.trust;
  if (trust?.rejected?.some(covers)) return 'rejected';
  if (!trust?.trusted) return undefined;
  // For a purpose that has no trust OID, other than 'any', OpenSSL ignores the list and accepts a self-signed anchor.
  if (purpose && !purpose.trust && purpose.name !== 'any') return undefined;
  return trust.trusted.some(covers) ? 'trusted' : 'rejected';
}

/** Returns the first possible issuer that is valid now, or else the one that expires last. */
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

/** Builds a path from a leaf towards a trust anchor, without checking any signature. */
export async function buildPath(leaf: Certificate, options: PathOptions): Promise<Path> {
  const { store, depth, now } = options;
  const chain = [leaf];
  if (!isWellFormed(leaf)) return { chain, untrustedCount: 1, fault: 'noIssuer' };
  let top = leaf;
  let untrustedCount = 1;
  let unused = options.untrusted;
  while (chain.length <= depth + 1) {
    const isRoot = looksSelfSigned(top);
    const trusted = chooseIssuer(await store.certificates(top.issuer), top, now);
    // A root that came with the chain counts only if the store has an identical one, which then replaces it.
    if (trusted && (!isRoot || isSame(trusted, top))) {
      if (isRoot) {
        chain.pop();
        untrustedCount = chain.length;
      }
      top = trusted;
      chain.push(top);
      const stated = statedTrust(top, options.purpose);
      if (stated === 'rejected') return { chain, untrustedCount, fault: 'rejected' };
      if (stated === 'trusted' || options.allowsPartialChain === true || looksSelfSigned(top))
        return { chain, untrustedCount };
      continue;
    }
    // Once the path has reached a certificate in the store, untrusted certificates cannot extend it.
    if (isRoot || untrustedCount < chain.length) break;
    unused = unused.filter((other) => !isSame(other, top));
    const issuer = chooseIssuer(unused, top, now);
    if (!issuer) break;
    top = issuer;
    chain.push(top);
    untrustedCount = chain.length;
  }
  if (chain.length > depth + 1) return { chain, untrustedCount, fault: 'tooLong' };

  const trustedLeaf = options.allowsPartialChain
    ? (await store.certificates(leaf.subject)).find((other) => isSame(other, leaf))
    : undefined;
  if (trustedLeaf)
    return {
      chain: [trustedLeaf, ...chain.slice(1)],
      untrustedCount: 0,
      fault: statedTrust(trustedLeaf, options.purpose) === 'rejected' ? 'rejected' : undefined,
    };
  const fault = looksSelfSigned(top)
    ? chain.length === 1
      ? 'selfSigned'
      : 'selfSignedInChain'
    : untrustedCount < chain.length
      ? 'issuerNotTrusted'
      : 'noIssuer';
  return { chain, untrustedCount, fault };
}
