/** Finding trusted certificates and CRLs in files, in folders that `rehash` has linked, and in the system's store. */
import { existsSync, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { nodeRoots } from '../network/roots.ts';
import type { Exact } from '../reading/exact.ts';
import type { ExactRequest } from '../reading/exact/request.ts';
import type { Crl } from '../x509/crl.ts';
import { nameHash } from '../x509/names/distinguished.ts';
import { joinContents, storeOf, type Store, type StoreContents, type StoreSource } from '../x509/path/store.ts';
import type { Host } from './host.ts';

export interface TrustLocations {
  /** These files are trusted in place of all the defaults. A broken block in one is skipped. */
  readonly trustedFiles: readonly string[];
  /** This file takes the place of the default file. */
  readonly file?: string;
  /** This folder takes the place of the default folder. */
  readonly folder?: string;
  /** This file or folder is trusted beside the defaults. */
  readonly fileOrFolder?: string;
  readonly usesDefaultFile: boolean;
  readonly usesDefaultFolder: boolean;
  readonly extraCrls: readonly Exact<Crl>[];
}

/** A TrustFileRole says how OpenSSL reads a file, which depends on the kind of location that the file came from. */
export type TrustFileRole = Pick<ExactRequest, 'atBrokenBlock' | 'defersCertificateCheck' | 'isCaPath'>;

/** Reads a trust file from a path or from bytes. The caller supplies it, and so controls prompts and messages. */
export type ReadTrustFile = (file: string | Buffer, role: TrustFileRole) => Promise<StoreContents>;

type Environment = Host['env'];

/** The system's bundle is at these paths on Debian and Alpine, on macOS and the BSDs, on Fedora, and on openSUSE. */
const SYSTEM_FILES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/ssl/cert.pem',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/ca-bundle.pem',
];

const SYSTEM_FOLDER = '/etc/ssl/certs';

export const isFolder = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;

export function defaultFolders(env: Environment): string[] {
  return (env.SSL_CERT_DIR ?? SYSTEM_FOLDER).split(delimiter).filter(Boolean);
}

/** Opens a trust store. Named files are read at once; folders and the default file only when a lookup reaches them. */
export async function openStore(locations: TrustLocations, env: Environment, read: ReadTrustFile): Promise<Store> {
  const { trustedFiles, file, fileOrFolder, extraCrls } = locations;
  const files: StoreContents[] = [{ certificates: [], crls: extraCrls }];
  for (const path of trustedFiles) files.push(await read(path, { atBrokenBlock: 'skip' }));
  if (file !== undefined) files.push(await read(file, { atBrokenBlock: 'fail' }));
  if (fileOrFolder !== undefined && !isFolder(fileOrFolder))
    files.push(await read(fileOrFolder, { atBrokenBlock: 'skip' }));
  const named = joinContents(files);
  return storeOf([
    () => named,
    ...defaultFileSources(locations, env, read),
    ...foldersOf(locations, env).map((folder) => folderSource(folder, read)),
  ]);
}

/**
 * Returns the source for the default file, if one applies. The default file is SSL_CERT_FILE or else, unless the user
 * has named roots, the system's bundle or Node's.
 */
function defaultFileSources(locations: TrustLocations, env: Environment, read: ReadTrustFile): StoreSource[] {
  if (!locations.usesDefaultFile || locations.trustedFiles.length > 0 || locations.file !== undefined) return [];
  const { SSL_CERT_FILE, SSL_CERT_DIR } = env;
  const candidates = SSL_CERT_FILE !== undefined ? [SSL_CERT_FILE] : SSL_CERT_DIR === undefined ? SYSTEM_FILES : [];
  const path = candidates.find((candidate) => statSync(candidate, { throwIfNoEntry: false })?.size);
  const hasOwnRoots = (SSL_CERT_FILE ?? SSL_CERT_DIR ?? locations.folder ?? locations.fileOrFolder) !== undefined;
  if (path === undefined && hasOwnRoots) return [];
  const load = async (): Promise<StoreContents> =>
    read(path ?? (await nodeRoots()), { atBrokenBlock: 'fail', defersCertificateCheck: true });
  let contents: Promise<StoreContents> | undefined;
  return [() => (contents ??= load())];
}

/**
 * Lists the folders to search. As in OpenSSL, a named file leaves the default folder in force, but SSL_CERT_FILE
 * without SSL_CERT_DIR does not.
 */
function foldersOf(locations: TrustLocations, env: Environment): string[] {
  const { trustedFiles, folder, fileOrFolder, usesDefaultFolder } = locations;
  const hasOnlyDefaultFile = env.SSL_CERT_FILE !== undefined && env.SSL_CERT_DIR === undefined;
  const defaults = usesDefaultFolder && trustedFiles.length === 0 && !hasOnlyDefaultFile ? defaultFolders(env) : [];
  return [
    ...(folder === undefined ? defaults : [folder]),
    ...(fileOrFolder !== undefined && isFolder(fileOrFolder) ? [fileOrFolder] : []),
  ];
}

/**
 * Returns a source that looks names up in a hashed folder. Its links are named HASH.0, HASH.1 and so on without a gap,
 * and HASH.r0 onwards for CRLs.
 */
function folderSource(folder: string, read: ReadTrustFile): StoreSource {
  return async (name, wanted) => {
    const stem = join(folder, `${nameHash(name)}.${wanted === 'crls' ? 'r' : ''}`);
    const files: StoreContents[] = [];
    while (existsSync(`${stem}${files.length}`))
      files.push(await read(`${stem}${files.length}`, { atBrokenBlock: 'fail', isCaPath: true }));
    return joinContents(files);
  };
}
