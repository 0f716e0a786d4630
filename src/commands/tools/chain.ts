import { quoted } from '../../base/display.ts';
import { asContainer } from '../../cms/message.ts';
import { derOf } from '../../codecs/codec.ts';
import { inputName } from '../../io/input.ts';
import type { Key } from '../../keys/model.ts';
import { readItems, type Item } from '../../reading/items.ts';
import { keyIn } from '../../reading/keys.ts';
import { choiceNotes } from '../../reading/notes.ts';
import type { ReadOptions } from '../../reading/open.ts';
import { describeChoice, pickItem } from '../../reading/pick.ts';
import { isPlain, plainFirst } from '../../reading/standing.ts';
import { decodeCertificate, type Certificate } from '../../x509/certificate.ts';
import { readableName } from '../../x509/names/readable.ts';
import { orderCertificates, type OrderedChain, type OrderOptions } from '../../x509/path/order.ts';
import { defineCommand, type Context } from '../command.ts';
import { keyAccessFlags } from '../steps/flags.ts';
import { forbidOverwrite, inputPaths, noteAll } from '../steps/inputs.ts';
import { HOW_TO_PICK, loader } from '../steps/load.ts';
import { Passphrases } from '../steps/passphrases.ts';
import { Output } from '../steps/save.ts';

const MAX_NOTES = 10;

/** Public keys are read only for the certificates that a JWK may carry. */
const KINDS = ['certificate', 'pkcs7', 'private', 'public'] as const;

const loadChainItems = loader(
  { what: 'certificates', hints: {}, read: (bytes, options) => readItems(bytes, KINDS, options) },
  chainItemsIn,
);

export const chain = defineCommand({
  operands: { '[file...]': 'certificates, and perhaps the private key, in any formats (default: standard input)' },
  flags: {
    in: { value: 'file', repeats: true, help: 'an input file; the same as giving the file as an operand' },
    out: { value: 'file', help: 'output file, which may not be an input (default: standard output)' },
    root: { help: 'include the root certificate, and fail if an issuer is missing' },
    ...keyAccessFlags('the key or certificate to start at'),
    quiet: { help: 'hide the notes on what was left out' },
  },
  examples: ['chain -out fullchain.pem server.crt bundle.p7b', 'chain -root -passin env:PASS server.pfx'],

  async run({ in: named = [], out, root, passin, keypass, pick }, context, operands) {
    const output = new Output({ out }, context);
    const passphrases = new Passphrases({ passin, keypass }, context);
    let items: readonly ChainItem[] = [];
    for (const path of inputPaths(named, operands)) {
      const found = await loadChainItems({ in: path }, context, passphrases);
      const choice = pick === undefined ? describeChoice(plainFirst(found).filter(isPrivateKey)) : undefined;
      noteAll(choiceNotes(choice, inputName(path), HOW_TO_PICK), context);
      items = items.concat(found);
      forbidOverwrite(path, context);
    }
    const given = items
      .filter(isCertificate)
      .map((item) => ({ ...decodeCertificate(derOf(item)), isLastResort: !isPlain(item) }));
    const chosen = pick === undefined ? plainFirst(items).find(isPrivateKey) : pickItem(items, pick);
    const start = await startOf(chosen, items);

    const ordered = await orderCertificates(given, { ...start, withRoot: root, now: Date.now() });
    noteOmissions(ordered, context);
    for (const { bytes } of ordered.chain) output.addItem('certificate', 'CERTIFICATE', bytes);
    return output.commit();
  },
});

const nameOf = ({ subject }: Certificate): string => quoted(readableName(subject));

/** A ChainItem is a private key or a certificate. Its key is decoded only if the chain is to start there. */
type ChainItem = Item & { readonly publicKey: () => Promise<Key> };

const isPrivateKey = ({ kind }: Item): boolean => kind === 'private';
const isCertificate = ({ kind }: Item): boolean => kind === 'certificate';

/** Returns the private keys and the certificates of a file, including those within PKCS#7 or a JWK. */
async function chainItemsIn(items: readonly Item[], options: ReadOptions): Promise<ChainItem[]> {
  const found: ChainItem[] = [];
  for (const item of items) {
    const publicKey = (): Promise<Key> => keyIn(item, 'public', options);
    if (isPrivateKey(item) || isCertificate(item)) found.push({ ...item, publicKey });
    for await (const inner of asContainer(item).contents?.(['certificate'], options.unlocker) ?? [])
      found.push({ ...item, kind: 'certificate', der: inner.der, publicKey });
  }
  return found;
}

/** A keystore keeps each key's certificate under the key's alias, so that key need not be decrypted. */
async function startOf(
  chosen: ChainItem | undefined,
  items: readonly Item[],
): Promise<Pick<OrderOptions, 'first' | 'key'>> {
  if (!chosen) return {};
  const isOwn = (item: Item): boolean => chosen.format === 'JKS' && item.format === 'JKS' && item.name === chosen.name;
  const certificate = [chosen, ...items.filter(isOwn)].find(isCertificate);
  return certificate ? { first: derOf(certificate) } : { key: await chosen.publicKey() };
}

function noteOmissions({ omittedRoot, unrelated, missingIssuer }: OrderedChain, { notify }: Context): void {
  if (omittedRoot) notify(`note: left out the root ${nameOf(omittedRoot)}; -root keeps it`);
  if (missingIssuer !== undefined && unrelated.length > 0)
    notify(`note: the chain ends where the issuer ${quoted(missingIssuer)} is missing`);
  for (const certificate of unrelated.slice(0, MAX_NOTES))
    notify(`note: left out ${nameOf(certificate)}, which is not in the chain`);
  if (unrelated.length > MAX_NOTES) notify(`note: left out ${unrelated.length - MAX_NOTES} more`);
}
