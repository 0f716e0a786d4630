/**
 * Reads the items in the PEM blocks of a file, and refuses a file in which different programs would find different
 * items.
 */
import { CERTIFICATE, TRUST_SETTINGS } from '../../asn1/modules/x509.ts';
import * as asn from '../../asn1/schema.ts';
import { orUndefined } from '../../base/errors.ts';
import { pause } from '../../base/event-loop.ts';
import { KIND_NAMES, type RecognisedItem } from '../../codecs/codec.ts';
import { LABELS } from '../../codecs/der/structures.ts';
import { recognise } from '../../codecs/registry.ts';
import { kindByLabel } from '../candidate.ts';
import { dekInfoOf, isIntact, STORE_LABELS, type PemBlock } from '../pem.ts';
import { containedItems, isContainerFor } from './containers.ts';
import { lineAt, lineError, type ExactOptions, type FoundItem } from './request.ts';
import { resumeAfter } from './store-search.ts';
import { requireEveryCrl } from './unread-crls.ts';

/** Returns the item in a block, if it matches the block's label. A CRL is checked further when it is decoded. */
function itemIn(
  { label, body }: PemBlock,
  { atBrokenBlock, isCaPath, defersCertificateCheck }: ExactOptions,
): RecognisedItem | undefined {
  const item = body?.header === '' ? recognise(body.data) : undefined;
  if (!item?.labels?.test(label)) return undefined;
  if (item.kind !== 'certificate') return item;
  if (!defersCertificateCheck && !asn.fits(CERTIFICATE, item.der)) return undefined;
  // When OpenSSL skips broken blocks, it also accepts trust settings under the plain label, if they are well-formed.
  const isRequired = label.startsWith('TRUSTED') || isCaPath;
  if ((isRequired || atBrokenBlock === 'skip') && asn.fits(TRUST_SETTINGS, item.trailer)) return item;
  return isRequired && item.trailer?.length ? undefined : { ...item, trailer: undefined };
}

/**
 * Returns the wanted items in the blocks. `isAsFound` is false if the blocks were reformatted, in which case OpenSSL's
 * search through them is not modelled.
 */
export async function itemsInBlocks(
  bytes: Buffer,
  blocks: readonly PemBlock[],
  options: ExactOptions,
  isAsFound: boolean,
): Promise<FoundItem[]> {
  const taken = (await openContainers(blocks, options)) ?? (await takeItems(bytes, blocks, options, isAsFound));
  if (taken.size === 0) return [];
  const gaps = [...blocks, { start: bytes.length }].map(({ start }, i) => bytes.subarray(blocks[i - 1]?.end, start));

  // OpenSSL reads a line with a zero byte in one way from a file, and in another from a pipe.
  const zero = bytes.subarray(0, (options.count === 'first' ? [...taken.keys()] : blocks).at(-1)?.end).indexOf(0);
  if (zero >= 0) throw lineError(lineAt(bytes, zero), 'has a zero byte, behind which programs find different blocks');
  if (options.needsEveryCrl) await requireEveryCrl(bytes, blocks, taken, options);

  const others: FoundItem['others'] = [
    ...blocks.filter((block) => !taken.has(block)).map((block) => kindByLabel(block) ?? 'text'),
    ...(gaps.some((gap) => /\w/.test(gap.toString('latin1'))) ? ['text' as const] : []),
  ];
  return [...taken].flatMap(([{ start }, items]) =>
    items.map((item) => ({
      ...item,
      format: item.format === 'DER' ? 'PEM' : item.format,
      others,
      line: () => lineAt(bytes, start),
    })),
  );
}

type ItemsByBlock = Map<PemBlock, readonly RecognisedItem[]>;

/**
 * Returns the contents of each block if all the blocks are containers. OpenSSL opens no container in PEM, so containers
 * count only in a file that has no other block.
 */
async function openContainers(blocks: readonly PemBlock[], options: ExactOptions): Promise<ItemsByBlock | undefined> {
  const containers = new Map<PemBlock, RecognisedItem>();
  for (const block of blocks) {
    const item = itemIn(block, options);
    if (!item || !isContainerFor(item, options)) return undefined;
    containers.set(block, item);
  }
  const taken: ItemsByBlock = new Map();
  for (const [block, container] of containers) taken.set(block, await containedItems(container, options));
  return taken;
}

/**
 * Reports whether OpenSSL stops with an error at this block. When it reads a whole file, it also decodes the
 * traditional private keys in it.
 */
function endsReading(block: PemBlock, options: ExactOptions): boolean {
  const { label, body } = block;
  if (!body) return true;
  if (options.count === 'first' || !/^(?:RSA|DSA|EC) PRIVATE KEY$/.test(label) || dekInfoOf(body)) return false;
  return !orUndefined(() => itemIn(block, options)?.decode({ ...options, want: 'private' }));
}

async function takeItems(
  bytes: Buffer,
  blocks: readonly PemBlock[],
  options: ExactOptions,
  isAsFound: boolean,
): Promise<ItemsByBlock> {
  const { kinds, count, atBrokenBlock, needsEveryCrl } = options;
  const taken: ItemsByBlock = new Map();
  let searchStart = 0;
  for (const [i, block] of blocks.entries()) {
    await pause();
    const { label, start } = block;
    const kind = kinds.find((wanted) => LABELS[wanted].test(label));
    const item = kind && itemIn(block, options);
    if (item && item.kind === kind) taken.set(block, [item]);
    if (count === 'first' && taken.size > 0) break;

    // CERTIFICATE is also a label for PKCS#7, so a certificate under it is not an unreadable PKCS#7 block.
    const isUnreadable = kind && !taken.has(block) && !(kind === 'pkcs7' && item);
    if (isUnreadable && (atBrokenBlock === 'fail' || count === 'first' || (kind === 'crl' && needsEveryCrl)))
      throw lineError(lineAt(bytes, start), `starts a block that cannot be read as ${KIND_NAMES[kind]}`);
    if (!isAsFound) continue;
    if (atBrokenBlock === 'fail' && endsReading(block, options))
      throw lineError(lineAt(bytes, start), 'starts a block that is broken');

    const next = blocks[i + 1];
    const isUsable = !isUnreadable && isIntact(block) && STORE_LABELS.test(label);
    const resumed =
      isUsable || atBrokenBlock === 'fail' || !next ? block.end : resumeAfter(bytes, searchStart, block, next);
    if (resumed === undefined)
      throw lineError(lineAt(bytes, start), 'starts a block that OpenSSL skips, and it is unclear which it reads next');
    searchStart = resumed;
  }
  return taken;
}
