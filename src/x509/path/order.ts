/** Putting certificates in the order in which a server sends them. This says nothing about trust. */
import { groupBy } from '../../base/collections.ts';
import { quoted } from '../../base/display.ts';
import { ignoreTslError, TslError } from '../../base/errors.ts';
import { enforceLimit, LIMITS } from '../../base/limits.ts';
import { decodeSpki } from '../../codecs/der/spki.ts';
import type { Key } from '../../keys/model.ts';
import type { Certificate } from '../certificate.ts';
import { nameKey } from '../names/distinguished.ts';
import { readableName } from '../names/readable.ts';
import { isKeyOf, isSignedBy } from '../signature-check.ts';
import { instantOf } from '../time.ts';
import { isSelfIssued } from './issuer-match.ts';

export interface OrderOptions {
  /** The chain starts at the certificate with this encoding, or else at that of the key. */
  readonly first?: Buffer;
  readonly key?: Key;
  /** If true, the chain must end at a root, and includes it. */
  readonly withRoot?: boolean;
  /** Among several certificates that would do, one that is valid at this time is preferred. */
  readonly now: number;
}

export interface OrderedChain {
  readonly chain: readonly Certificate[];
  /** The root is set if it was found and left out. */
  readonly omittedRoot?: Certificate;
  readonly unrelated: readonly Certificate[];
  /** The missing issuer is named if the chain reaches no root. */
  readonly missingIssuer?: string;
}

/** A certificate that is a last resort is used only where no other would do. */
type GivenCertificate = Certificate & { readonly isLastResort?: boolean };

interface Path {
  readonly certificates: readonly Certificate[];
  readonly endsAtRoot: boolean;
}

/** Returns the first certificate of the chain and its issuers, in order. Throws if there is no such chain. */
export async function orderCertificates(
  given: readonly GivenCertificate[],
  { first, key, withRoot, now }: OrderOptions,
): Promise<OrderedChain> {
  const byResort = (a: GivenCertificate, b: GivenCertificate): number =>
    Number(!!a.isLastResort) - Number(!!b.isLastResort);
  const copies = groupBy(given.toSorted(byResort), ({ bytes }) => bytes.toString('latin1'));
  const distinct = [...copies.values()].flatMap((same) => same.slice(0, 1));
  const isCurrent = ({ notBefore, notAfter }: Certificate): boolean =>
    (instantOf(notBefore) ?? Infinity) <= now && now <= (instantOf(notAfter) ?? -Infinity);
  const currentFirst = distinct.toSorted((a, b) => byResort(a, b) || Number(isCurrent(b)) - Number(isCurrent(a)));
  const pool = new Pool(currentFirst);
  const leaf =
    distinct.find(({ bytes }) => first?.equals(bytes)) ??
    (key ? currentFirst.find((each) => isKeyOf(each, key)) : await pool.firstNonIssuer(distinct));
  if (!leaf && key) throw new TslError('invalid-key', 'no certificate matches the private key');
  if (!leaf) throw new TslError('empty', 'there is no certificate to put in order');

  const { certificates, endsAtRoot } = await pool.pathFrom(leaf);
  const top = certificates.at(-1) ?? leaf;
  if (withRoot && !endsAtRoot) {
    const message = `the issuer ${quoted(readableName(top.issuer))} of ${quoted(readableName(top.subject))} is missing`;
    throw new TslError('truncated', message, "add that CA's certificate to the input");
  }
  const omittedRoot = endsAtRoot && !withRoot && top !== leaf ? top : undefined;
  return {
    chain: certificates.filter((each) => each !== omittedRoot),
    omittedRoot,
    missingIssuer: endsAtRoot ? undefined : readableName(top.issuer),
    unrelated: distinct.filter((each) => !certificates.includes(each)),
  };
}

/** Returns a key's own certificate and its issuers as a Java keystore has them: in order, with the root if it is given. */
export async function chainForKeystore(
  own: Certificate,
  others: readonly Certificate[],
  now: number,
): Promise<Pick<OrderedChain, 'chain' | 'unrelated'>> {
  const { chain, omittedRoot, unrelated } = await orderCertificates([own, ...others], { first: own.bytes, now });
  return { chain: omittedRoot ? [...chain, omittedRoot] : chain, unrelated };
}

/** A Pool finds out which of its certificates signed which, within a limit on the number of signatures checked. */
class Pool {
  readonly #bySubject: ReadonlyMap<string, Certificate[]>;
  readonly #byIssuer: ReadonlyMap<string, Certificate[]>;
  #checks = 0;

  constructor(certificates: readonly Certificate[]) {
    this.#bySubject = groupBy(certificates, ({ subject }) => nameKey(subject));
    this.#byIssuer = groupBy(certificates, ({ issuer }) => nameKey(issuer));
  }

  /** Returns the first candidate that issued none of the others, or the very first if each of them issued one. */
  async firstNonIssuer(candidates: readonly Certificate[]): Promise<Certificate | undefined> {
    for (const candidate of candidates) if (!(await this.#issuedAnother(candidate))) return candidate;
    return candidates[0];
  }

  /** Follows issuers upwards. Where cross-signing gives a choice, it takes the first way that reaches a root. */
  async pathFrom(certificate: Certificate, visited = new Set<Certificate>(), depth = 0): Promise<Path> {
    enforceLimit(depth, LIMITS.pathDepth, 'certificates in one chain');
    visited.add(certificate);
    // An old root may be self-signed with an algorithm that tsl lacks.
    if (isSelfIssued(certificate) && ((await this.#signed(certificate, certificate)) ?? true))
      return { certificates: [certificate], endsAtRoot: true };

    let best: Path | undefined;
    for (const issuer of this.#bySubject.get(nameKey(certificate.issuer)) ?? []) {
      if (best?.endsAtRoot || visited.has(issuer) || !(await this.#requireVerdict(issuer, certificate))) continue;
      const path = await this.pathFrom(issuer, visited, depth + 1);
      if (!best || path.endsAtRoot) best = path;
    }
    return { certificates: [certificate, ...(best?.certificates ?? [])], endsAtRoot: best?.endsAtRoot ?? false };
  }

  async #issuedAnother(issuer: Certificate): Promise<boolean> {
    for (const other of this.#byIssuer.get(nameKey(issuer.subject)) ?? [])
      if (other !== issuer && ((await this.#signed(issuer, other)) ?? true)) return true;
    return false;
  }

  async #requireVerdict(issuer: Certificate, certificate: Certificate): Promise<boolean> {
    const verdict = await this.#signed(issuer, certificate);
    if (verdict !== undefined) return verdict;
    const subject = quoted(readableName(certificate.subject));
    throw new TslError(
      'unsupported',
      `tsl cannot check the signature on ${subject}`,
      'tsl inspect names its algorithm',
    );
  }

  /** Reports whether the issuer's key signed a certificate, or returns undefined if tsl cannot check that. */
  #signed(issuer: Certificate, certificate: Certificate): Promise<boolean | undefined> {
    enforceLimit(++this.#checks, LIMITS.chainSignatures, 'signatures to check for one chain');
    const check = async (): Promise<boolean> => isSignedBy(certificate, decodeSpki(issuer.keyInfo));
    return check().catch(ignoreTslError);
  }
}
