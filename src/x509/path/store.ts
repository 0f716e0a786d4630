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
  /** Returns the CRLs that may be from this issuer. The caller must still compare the names. */
  crls(issuer: Name): Promise<readonly Exact<Crl>[]>;
}

/** An Anchor is a trusted certificate, which is decoded only when its subject is looked up. */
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

/** A StoreSource is a file or a folder. It returns everything it has that may match a name. */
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

/** Makes a store that takes certificates from the first source that has the subject, and CRLs from all sources. */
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
