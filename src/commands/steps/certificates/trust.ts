/** Where trusted certificates and CRLs are looked up: files of them, and folders of the links that `rehash` makes. */
import { existsSync, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import type { Name } from '../../../asn1/modules/x509.ts';
import { quoted } from '../../../base/display.ts';
import { TslError, usageError } from '../../../base/errors.ts';
import { derOf } from '../../../codecs/codec.ts';
import { localPath } from '../../../io/input.ts';
import { memorySource } from '../../../io/memory.ts';
import { decodeExact, type Exact } from '../../../reading/exact.ts';
import type { ExactRequest } from '../../../reading/exact/request.ts';
import type { Item } from '../../../reading/items.ts';
import { subjectIn, type Certificate } from '../../../x509/certificate.ts';
import type { Crl } from '../../../x509/crl.ts';
import { matcherOf, nameHash } from '../../../x509/names/distinguished.ts';
import type { Store } from '../../../x509/path/build.ts';
import type { Context, Options } from '../../command.ts';
import { loadItems } from '../load.ts';
import { Passphrases } from '../passphrases.ts';
import { exactCrlIn, exactly } from './exact.ts';
import { certificateIn } from './load.ts';
import { TRUST } from './trust-flags.ts';

export type TrustOptions = Options<typeof TRUST> & {
  readonly trusted?: readonly string[];
  readonly crl_check?: boolean;
  readonly crl_check_all?: boolean;
};

/** Debian and Alpine; macOS and the BSDs; Fedora; openSUSE. */
const SYSTEM_FILES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/ssl/cert.pem',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/ca-bundle.pem',
];
const SYSTEM_FOLDER = '/etc/ssl/certs';

/** A trusted certificate, which is decoded only when its subject is asked for. */
interface Anchor {
  readonly subject: Buffer | undefined;
  readonly certificate: () => Exact<Certificate>;
}

function anchorIn(item: Exact<Item>): Anchor {
  let certificate: Exact<Certificate> | undefined;
  return { subject: subjectIn(derOf(item)), certificate: () => (certificate ??= decodeExact(item, certificateIn)) };
}

interface Contents {
  readonly certificates: readonly Anchor[];
  readonly crls: readonly Exact<Crl>[];
}

/** What a file or a folder may hold for a name. */
type Source = (name: Name, wanted: keyof Contents) => Promise<Contents>;

const isFolder = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;

export function defaultFolders({ env }: Context): string[] {
  return (env.SSL_CERT_DIR ?? SYSTEM_FOLDER).split(delimiter).filter(Boolean);
}

type LoadContents = (path: string | undefined, context: Context) => Promise<Contents>;

function contentsLoader(manner: Omit<ExactRequest, 'kinds' | 'count'>, options: TrustOptions): LoadContents {
  const needsEveryCrl = options.crl_check ?? options.crl_check_all;
  const read = exactly({ ...manner, kinds: ['certificate', 'crl'], count: 'all', needsEveryCrl });
  return (path, context) =>
    loadItems(
      { in: path },
      { what: 'trusted certificates', mayBeLarge: true, read },
      new Passphrases({}, context),
      context,
      (items) => ({
        certificates: items.filter(({ kind }) => kind === 'certificate').map(anchorIn),
        crls: items.filter(({ kind }) => kind === 'crl').map(exactCrlIn),
      }),
    );
}

function once(load: () => Promise<Contents>): () => Promise<Contents> {
  let contents: Promise<Contents> | undefined;
  return () => (contents ??= load());
}

/** The numbers after one hash run from 0 without a gap. */
function folderSource(folder: string, loadContents: LoadContents, context: Context): Source {
  return async (name, wanted) => {
    const stem = join(folder, `${nameHash(name)}.${wanted === 'crls' ? 'r' : ''}`);
    const files: Contents[] = [];
    while (existsSync(`${stem}${files.length}`)) files.push(await loadContents(`${stem}${files.length}`, context));
    return { certificates: files.flatMap(({ certificates }) => certificates), crls: files.flatMap(({ crls }) => crls) };
  };
}

/** SSL_CERT_FILE; else, unless the user has named roots of their own, the system's bundle or Node's. */
function defaultFile(options: TrustOptions, context: Context): Source[] {
  const [{ CApath, CAstore }, { SSL_CERT_FILE, SSL_CERT_DIR }] = [options, context.env];
  const loadContents = contentsLoader({ atBrokenBlock: 'fail', checksLater: true }, options);
  const candidates = SSL_CERT_FILE !== undefined ? [SSL_CERT_FILE] : SSL_CERT_DIR === undefined ? SYSTEM_FILES : [];
  const path = candidates.find((candidate) => statSync(candidate, { throwIfNoEntry: false })?.size);
  if (path !== undefined) return [once(() => loadContents(path, context))];
  if ((SSL_CERT_FILE ?? SSL_CERT_DIR ?? CApath ?? CAstore) !== undefined) return [];
  return [
    once(async () => {
      const roots = Buffer.from((await import('node:tls')).rootCertificates.join('\n'));
      return loadContents(undefined, { ...context, stdin: memorySource(roots) });
    }),
  ];
}

/** As in OpenSSL, -CAfile leaves the default folder in force, and -CApath the default file; -trusted leaves neither. */
export async function openStore(
  options: TrustOptions,
  context: Context,
  extraCrls: readonly Exact<Crl>[] = [],
): Promise<Store> {
  const { CAfile, CApath, trusted = [] } = options;
  const CAstore = options.CAstore === undefined ? undefined : localPath(options.CAstore);
  if (trusted.length > 0 && (CAfile ?? CApath ?? CAstore) !== undefined)
    throw usageError('with -trusted, none of -CAfile, -CApath and -CAstore can be used');
  if (CApath !== undefined && !isFolder(CApath))
    throw new TslError('io', `the value of -CApath must be a folder, and ${quoted(CApath)} is none`);

  const [loadBundle, loadList] = [
    contentsLoader({ atBrokenBlock: 'fail' }, options),
    contentsLoader({ atBrokenBlock: 'skip' }, options),
  ];
  const files: Contents[] = [];
  for (const path of trusted) files.push(await loadList(path, context));
  if (CAfile !== undefined) files.push(await loadBundle(CAfile, context));
  if (CAstore !== undefined && !isFolder(CAstore)) files.push(await loadList(CAstore, context));
  const named = {
    certificates: files.flatMap(({ certificates }) => certificates),
    crls: [...extraCrls, ...files.flatMap(({ crls }) => crls)],
  };
  const hasDefaults = trusted.length === 0;
  const hasDefaultFolder =
    hasDefaults &&
    !options['no-CApath'] &&
    (context.env.SSL_CERT_FILE === undefined || context.env.SSL_CERT_DIR !== undefined);
  const folders = [
    ...(CApath === undefined ? (hasDefaultFolder ? defaultFolders(context) : []) : [CApath]),
    ...(CAstore !== undefined && isFolder(CAstore) ? [CAstore] : []),
  ];
  const sources: Source[] = [
    () => Promise.resolve(named),
    ...(hasDefaults && CAfile === undefined && !options['no-CAfile'] ? defaultFile(options, context) : []),
    ...folders.map((folder) =>
      folderSource(folder, contentsLoader({ atBrokenBlock: 'fail', isInFolder: true }, options), context),
    ),
  ];
  return {
    // The first source that knows the name has the say.
    async certificates(subject) {
      const matches = matcherOf(subject);
      for (const source of sources) {
        const found = (await source(subject, 'certificates')).certificates.filter(
          (anchor) => anchor.subject && matches(anchor.subject),
        );
        if (found.length > 0) return found.map(({ certificate }) => certificate());
      }
      return [];
    },
    async crls(issuer) {
      return (await Promise.all(sources.map((source) => source(issuer, 'crls')))).flatMap(({ crls }) => crls);
    },
  };
}
