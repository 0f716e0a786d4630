/** The entries of one folder, by names that are byte strings, since a name need not be UTF-8. */
import { accessSync, constants, lstatSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { existsSync, statSync, symlinkSync, unlinkSync } from 'node:fs';
import { sep } from 'node:path';
import { asByteString, type ByteString } from '../base/byte-string.ts';
import { quoted, quotedBytes } from '../base/display.ts';
import { systemCode, TslError } from '../base/errors.ts';
import { enforceBundleLimit } from '../base/limits.ts';
import { ioError } from './descriptors.ts';

export class Folder {
  /** In the order of their bytes. */
  readonly names: readonly ByteString[];
  readonly #prefix: string;

  /** Fails unless the folder can be both listed and changed. */
  constructor(path: string) {
    this.#prefix = Buffer.from(path + sep).toString('latin1');
    try {
      this.names = readdirSync(path, 'latin1').sort().map(asByteString);
      accessSync(path, constants.W_OK);
    } catch (error) {
      throw ioError(`work in the folder ${quoted(path)}`, error);
    }
  }

  /** Undefined for what is no regular file: a pipe would never end. */
  read(name: ByteString): Buffer | undefined {
    return this.#at(name, 'read', (path) => {
      const stats = statSync(path);
      if (!stats.isFile()) return undefined;
      enforceBundleLimit(stats.size);
      return readFileSync(path);
    });
  }

  /** Undefined for what is no symbolic link. */
  targetOf(name: ByteString): ByteString | undefined {
    return this.#at(name, 'read', (path) =>
      lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()
        ? asByteString(readlinkSync(path, 'latin1'))
        : undefined,
    );
  }

  /** False for a link that leads nowhere. */
  resolves(name: ByteString): boolean {
    return this.#at(name, 'read', existsSync);
  }

  /** Makes, changes or, without a target, removes a symbolic link. Nothing but a symbolic link gives way. */
  setLink(name: ByteString, target: ByteString | undefined): void {
    const current = this.targetOf(name);
    if (current === target) return;
    this.#at(name, 'change the link', (path) => {
      if (current !== undefined) unlinkSync(path);
      if (target !== undefined) makeLink(Buffer.from(target, 'latin1'), path);
    });
  }

  #at<T>(name: ByteString, action: string, operation: (path: Buffer) => T): T {
    try {
      return operation(Buffer.from(this.#prefix + name, 'latin1'));
    } catch (error) {
      throw ioError(`${action} ${quotedBytes(asByteString(this.#prefix + name))}`, error);
    }
  }
}

/** Windows allows symbolic links only to some users. Wine reports success, and makes none. */
function makeLink(target: Buffer, path: Buffer): void {
  try {
    symlinkSync(target, path);
    if (lstatSync(path, { throwIfNoEntry: false })) return;
  } catch (error) {
    if (process.platform !== 'win32' || systemCode(error) !== 'EPERM') throw error;
  }
  const hint = 'turn on Developer Mode in Windows, or put the certificates in one file for -CAfile';
  throw new TslError('io', 'this system does not let tsl make symbolic links', hint);
}
