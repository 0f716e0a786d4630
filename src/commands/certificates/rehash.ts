import { asByteString, byteStringOfText, textOfByteString, type ByteString } from '../../base/byte-string.ts';
import { printable } from '../../base/display.ts';
import { describeError, ignoreTslError, TslError } from '../../base/errors.ts';
import { Unlocker } from '../../ciphers/password/unlocker.ts';
import { derOf } from '../../codecs/codec.ts';
import { Folder } from '../../io/folder.ts';
import { defaultFolders } from '../../io/trust-store.ts';
import { readExactly } from '../../reading/exact.ts';
import { certificateIn, crlIn } from '../../x509/items.ts';
import { isLinkName, planLinks, type ExistingEntry, type Linkable } from '../../x509/path/hash-links.ts';
import type { Context, Flags, Options } from '../command.ts';
import { opensslCommand } from '../steps/common.ts';
import { Output } from '../steps/save.ts';

const FLAGS = {
  old: { group: 'hash', help: 'name the links as OpenSSL 0.9.8 did' },
  compat: { group: 'hash', help: 'make links with both the current hash and the OpenSSL 0.9.8 hash' },
  n: { help: 'leave every existing link as it is' },
  v: { help: 'list the links' },
} as const satisfies Flags;

const LINKABLE_FILE_NAME = /\.(?:pem|crt|cer|crl)$/i;

export const rehash = opensslCommand({
  flags: FLAGS,
  operands: {
    '[folders...]': 'the folders of .pem, .crt, .cer and .crl files to link (default: SSL_CERT_DIR, or /etc/ssl/certs)',
  },
  examples: ['rehash certs', 'rehash -v -compat certs'],

  async run(options, context, operands) {
    const output = new Output({}, context);
    let status = 0;
    // An error in one file or folder is reported, and the others still get their links.
    const attempt: Attempt = async (work) => {
      try {
        await work();
      } catch (error) {
        if (!(error instanceof TslError)) throw error;
        for (const line of describeError(error)) context.warn(line);
        status = 1;
      }
    };
    for (const path of operands.length > 0 ? operands : defaultFolders(context.env)) {
      await attempt(async () => {
        const folder = new Folder(path);
        if (options.v) output.addUntrustedText(byteStringOfText(`Doing ${path}\n`));
        relink(folder, await linkablesIn(folder, attempt, context), options, output);
      });
    }
    return output.commit(status);
  },
});

/** An Attempt runs some work. If that throws a TslError, it reports the error and sets the exit status. */
type Attempt = (work: () => Promise<void>) => Promise<void>;
type FoundItem = Omit<Linkable, 'file'> & { readonly bytes: Buffer };

/** Creates and removes the hash links of a folder so that they match `items`. */
function relink(folder: Folder, items: readonly Linkable[], options: Options<typeof FLAGS>, output: Output): void {
  const entryOf = (name: ByteString): ExistingEntry => {
    const target = folder.targetOf(name);
    // rehash links only to files in the same folder, so a working link to another folder was made by something else.
    const isOwn = target !== undefined && (!/[/\\]/.test(target) || !folder.resolves(name));
    return { target, isKept: options.n ?? !isOwn };
  };
  const existing = new Map(folder.names.filter(isLinkName).map((name) => [name, entryOf(name)]));
  const forms = options.compat ? (['new', 'old'] as const) : ([options.old ? 'old' : 'new'] as const);
  for (const { link, target } of planLinks(items, forms, existing)) {
    folder.setLink(asByteString(link), target);
    if (options.v)
      output.addUntrustedText(asByteString(target === undefined ? `unlink ${link}\n` : `link ${target} -> ${link}\n`));
  }
}

/**
 * Returns the certificates and CRLs of a folder that need links. Duplicates and unusable files are skipped with a
 * warning.
 */
async function linkablesIn(folder: Folder, attempt: Attempt, context: Context): Promise<Linkable[]> {
  const unique = new Map<string, Linkable>();
  for (const file of folder.names.filter((name) => LINKABLE_FILE_NAME.test(name))) {
    await attempt(async () => {
      const bytes = folder.read(file);
      const name = printable(textOfByteString(file));
      const found = bytes && (await soleItemIn(bytes).catch(ignoreTslError));
      const identity = found?.bytes.toString('latin1') ?? '';
      if (!found)
        context.warn(`rehash: warning: skipping ${name}, it does not contain exactly one certificate or CRL in PEM`);
      else if (unique.has(identity))
        context.warn(`rehash: warning: skipping duplicate ${found.kind === 'crl' ? 'CRL' : found.kind} in ${name}`);
      else unique.set(identity, { ...found, file });
    });
  }
  return [...unique.values()];
}

/**
 * Returns the certificate or CRL of a file that holds exactly one. Other programs follow the links, so the file must be
 * PEM that needs no repair and no pass phrase.
 */
async function soleItemIn(bytes: Buffer): Promise<FoundItem | undefined> {
  const request = { kinds: ['certificate', 'crl'], count: 'all', atBrokenBlock: 'fail', isCaPath: true } as const;
  const [item, another] = await readExactly(bytes, { ...request, unlocker: new Unlocker() });
  if (another || item.format !== 'PEM' || item.repairs.length > 0) return undefined;
  if (item.kind === 'crl') return { kind: 'crl', name: crlIn(item).issuer, bytes: derOf(item) };
  return { kind: 'certificate', name: certificateIn(item).subject, bytes: derOf(item) };
}
