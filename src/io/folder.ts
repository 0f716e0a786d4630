/** The entries of one folder. Their names are byte strings, since a name need not be UTF-8. */
import { accessSync, constants, lstatSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { existsSync, statSync, symlinkSync, unlinkSync } from 'node:fs';
import { sep } from 'node:path';
import { asByteString, type ByteString } from '../base/byte-string.ts';
import { quoted, quotedBytes } from '../base/display.ts';
import { systemCode, TslError } from '../base/errors.ts';
import { enforceBundleLimit } from '../base/limits.ts';
import { ioError } from './descriptors.ts';

export class Folder {
  /** The names are sorted by their bytes. */
  readonly names: readonly ByteString[];
  readonly #prefix: string;

  /** Lists the folder, and throws unless it is both readable and writable. */
  constructor(path: string) {
    this.#prefix = Buffer.from(path + sep).toString('latin1');
    try {
      this.names = readdirSync(path, 'latin1').sort().map(asByteString);
      accessSync(path, constants.W_OK);
    } catch (error) {
      throw ioError(`work in the folder ${quoted(path)}`, error);
    }
  }

  /** Reads an entry, or returns undefined if it is not a regular file, since a pipe might never end. */
  read(name: ByteString): Buffer | undefined {
    return this.#withEntry(name, 'read', (path) => {
      const stats = statSync(path);
      if (!stats.isFile()) return undefined;
      enforceBundleLimit(stats.size);
      return readFileSync(path);
    });
  }

  /** Returns the target of a symbolic link, or undefined if the entry is not one. */
  targetOf(name: ByteString): ByteString | undefined {
    return this.#withEntry(name, 'read', (path) =>
      lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()
        ? asByteString(readlinkSync(path, 'latin1'))
        : undefined,
    );
  }

  /** Reports whether an entry leads to something that exists, which a dangling link does not. */
  resolves(name: ByteString): boolean {
    return this.#withEntry(name, 'read', existsSync);
  }

  /** Creates or changes a symbolic link, or removes it if there is no target. No other kind of entry is replaced. */
  setLink(name: ByteString, target: ByteString | undefined): void {
    const current = this.targetOf(name);
    if (current === target) return;
    this.#withEntry(name, 'change the link', (path) => {
      if (current !== undefined) unlinkSync(path);
      if (target !== undefined) makeLink(Buffer.from(target, 'latin1'), path);
    });
  }

  #withEntry<T>(name: ByteString, action: string, operation: (path: Buffer) => T): T {
    try {
      return operation(Buffer.from(this.#prefix + name, 'latin1'));
    } catch (error) {
      throw ioError(`${action} ${quotedBytes(asByteString(this.#prefix + name))}`, error);
    }
  }
}

/**
 * Creates a symbolic link and checks that it exists. Windows allows links only to some users, and Wine reports success
 * without making one.
 */
function makeLink(target: Buffer, path: Buffer): void {
  try {
    symlinkSync(target, path);
    if (lstatSync(path, { throwIfNoEntry: false })) return;
  } catch (error) {
    if (process.platform !== 'win32' || systemCode(error) !== 'EPERM') throw error;
  }
  const hint = 'turn on Developer Mode in Windows, or put the certificates in one file for verify -CAfile';
  throw new TslError('io', 'this system does not let tsl make symbolic links', hint);
}
