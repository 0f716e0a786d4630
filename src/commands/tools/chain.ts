import { quoted } from '../../base/display.ts';
import { usageError } from '../../base/errors.ts';
import { contentInfoOf } from '../../cms/message.ts';
import { derOf, type RecognisedItem } from '../../codecs/codec.ts';
import { itemsInPkcs7 } from '../../codecs/der/pkcs7.ts';
import type { Key } from '../../keys/model.ts';
import { readItems, type Item } from '../../reading/items.ts';
import { keyIn } from '../../reading/keys.ts';
import type { ReadOptions } from '../../reading/open.ts';
import { pickItem } from '../../reading/pick.ts';
import { decodeCertificate, type Certificate } from '../../x509/certificate.ts';
import { readableName } from '../../x509/names/readable.ts';
import { orderCertificates } from '../../x509/path/order.ts';
import { defineCommand, type Context } from '../command.ts';
import { KEY_INPUT, pickFlag } from '../steps/flags.ts';
import { forbidOverwrite, inputPaths } from '../steps/inputs.ts';
import { loadItems, noteOtherChoices, type ItemQuery } from '../steps/load.ts';
import { Passphrases } from '../steps/passphrases.ts';
import { Output } from '../steps/save.ts';

const MAX_NOTES = 10;

/** Public keys are read only for the certificates that a JWK may carry. */
const QUERY: ItemQuery = {
  what: 'certificates',
  read: (bytes, options) => readItems(bytes, ['certificate', 'pkcs7', 'private', 'public'], options),
};

export const chain = defineCommand({
  operands: { '[file...]': 'certificates, and perhaps the private key, in any formats (default: standard input)' },
  flags: {
    in: { value: 'file', repeats: true, help: 'an input, like those after the flags' },
    out: { value: 'file', help: 'output file, which may not be an input (default: standard output)' },
    root: { help: 'include the root, and fail if an issuer is missing' },
    passin: KEY_INPUT.passin,
    ...pickFlag('the private key'),
    quiet: { help: 'hide the notes on what was left out' },
  },
  examples: ['chain -out fullchain.pem server.crt bundle.p7b', 'chain -root -passin env:PASS server.pfx'],

  async run({ in: named = [], out, root, passin, pick }, context, operands) {
    const output = new Output({ out }, context);
    const passphrases = new Passphrases({ passin }, context);
    let key: Key | undefined;
    const encodings: Buffer[][] = [];
    for (const path of inputPaths(named, operands)) {
      await loadItems({ in: path }, QUERY, passphrases, context, async (items, options) => {
        key ??= await chosenKey(items, { path, pick }, options, context);
        for (const item of items) encodings.push(await certificatesIn(item, options));
      });
      forbidOverwrite(path, context);
    }
    if (pick !== undefined && !key) throw usageError('there is no key for -pick');

    const given = encodings.flat().map((der) => decodeCertificate(der));
    const ordered = await orderCertificates(given, { key, withRoot: root, now: Date.now() });
    if (ordered.omittedRoot) context.notify(`note: left out the root ${nameOf(ordered.omittedRoot)}; -root keeps it`);
    noteUnrelated(ordered.unrelated, context);
    for (const { bytes } of ordered.chain) output.addItem('certificate', 'CERTIFICATE', bytes);
    return output.commit();
  },
});

const nameOf = ({ subject }: Certificate): string => quoted(readableName(subject));

/** Returns the public half of a file's private key, if it has one. */
async function chosenKey(
  items: readonly Item[],
  { path, pick }: { readonly path: string; readonly pick?: string },
  options: ReadOptions,
  context: Context,
): Promise<Key | undefined> {
  const keys = items.filter(({ kind }) => kind === 'private');
  const [first] = keys;
  if (!first) return undefined;
  if (pick === undefined) await noteOtherChoices(keys, path, context);
  return keyIn(pick === undefined ? first : pickItem(keys, pick), 'public', options);
}

async function certificatesIn(item: RecognisedItem, { unlocker }: ReadOptions): Promise<Buffer[]> {
  if (item.kind === 'certificate') return [derOf(item)];
  if (item.kind === 'pkcs7') return [...itemsInPkcs7(contentInfoOf(item)).certificates];
  const carried: Buffer[] = [];
  for await (const inner of item.contents?.(['certificate'], unlocker) ?? []) carried.push(derOf(inner));
  return carried;
}

function noteUnrelated(unrelated: readonly Certificate[], context: Context): void {
  for (const certificate of unrelated.slice(0, MAX_NOTES))
    context.notify(`note: left out ${nameOf(certificate)}, which is not in the chain`);
  if (unrelated.length > MAX_NOTES) context.notify(`note: left out ${unrelated.length - MAX_NOTES} more`);
}
