/** The trust store: where path validation looks up trusted certificates and CRLs. */
import type { Name } from '../../asn1/modules/x509.ts';
import { derOf } from '../../codecs/codec.ts';
import { decodeExact, type Exact } from '../../reading/exact.ts';
import type { Item } from '../../reading/items.ts';
import { subjectIn, type Certificate } from '../certificate.ts';
import type { Crl } from '../crl.ts';
import { certificateIn, exactCrlIn } from '../items.ts';
import { matcherOf } from '../names/distinguished.ts';

export interface Store {
  /** Finds the trusted certificates with this subject. */
  certificates(subject: Name): Promise<readonly Exact<Certificate>[]>;
  crls(issuer: Name): Promise<readonly Exact<Crl>[]>;
}

/** An anchor is a trusted certificate, and is decoded only when its subject is asked for. */
interface Anchor {
  readonly subject: Buffer | undefined;
  readonly certificate: () => Exact<Certificate>;
}

function anchorIn(item: Exact<Item>): Anchor {
  let certificate: Exact<Certificate> | undefined;
  return { subject: subjectIn(derOf(item)), certificate: () => (certificate ??= decodeExact(item, certificateIn)) };
}

export interface StoreContents {
  readonly certificates: readonly Anchor[];
  readonly crls: readonly Exact<Crl>[];
}

/** A source is a file or a folder. It returns whatever it has that may be for a name. */
export type StoreSource = (name: Name, wanted: keyof StoreContents) => Promise<StoreContents> | StoreContents;

export function storeContentsOf(items: readonly Exact<Item>[]): StoreContents {
  return {
    certificates: items.filter(({ kind }) => kind === 'certificate').map(anchorIn),
    crls: items.filter(({ kind }) => kind === 'crl').map(exactCrlIn),
  };
}

export function joinContents(all: readonly StoreContents[]): StoreContents {
  return { certificates: all.flatMap(({ certificates }) => certificates), crls: all.flatMap(({ crls }) => crls) };
}

/** Makes a store in which the first source that knows a subject decides, and the CRLs of all sources count. */
export function storeOf(sources: readonly StoreSource[]): Store {
  return {
    async certificates(subject) {
      const matches = matcherOf(subject);
      for (const source of sources) {
        const { certificates } = await source(subject, 'certificates');
        const found = certificates.filter((anchor) => anchor.subject && matches(anchor.subject));
        if (found.length > 0) return found.map(({ certificate }) => certificate());
      }
      return [];
    },
    async crls(issuer) {
      return joinContents(await Promise.all(sources.map(async (source) => source(issuer, 'crls')))).crls;
    },
  };
}
