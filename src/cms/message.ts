/** From the bytes of a file to a message, and what its frame says. */
import { startsLikeDer, TAG } from '../asn1/framing.ts';
import { longName } from '../asn1/objects.ts';
import * as read from '../asn1/read.ts';
import * as der from '../asn1/write.ts';
import { damaged, TslError } from '../base/errors.ts';
import { LIMITS } from '../base/limits.ts';
import { Unlocker } from '../ciphers/unlocker.ts';
import type { Recognised } from '../codecs/codec.ts';
import { LABELS, recogniseDer } from '../codecs/der.ts';
import { readExactly, type Exact } from '../reading/exact.ts';
import { readItem, type Item } from '../reading/items.ts';
import type { ReadOptions } from '../reading/open.ts';
import { findPemBlocks } from '../reading/pem.ts';
import { CONTENT_TYPE } from '../codecs/pkcs7.ts';
import { encodeContentInfo, withDefiniteLengths } from './bundle.ts';
import { separate, type Message } from './content.ts';
import { unwrapSmime, type Unwrapped } from './smime.ts';

export const MESSAGE_FORMATS = ['SMIME', 'PEM', 'DER'] as const;
export type MessageFormat = (typeof MESSAGE_FORMATS)[number];

export interface Received extends Message, Pick<Unwrapped, 'part'> {
  /** What had to be undone that OpenSSL would have failed on. */
  readonly repairs: readonly string[];
  /** Whether it was found among other text, which no signature covers. */
  readonly hasNeighbours: boolean;
}

/** 1.2.840.113549.1, under which all types of content lie, as the first member of a SEQUENCE. */
const CONTENT_INFO = /^0[^]{1,5}\x06[^]\x2a\x86\x48\x86\xf7\x0d\x01[\x07\x09]/;

/** The forms that OpenSSL writes, at any size. */
const STRICT: Record<MessageFormat, (bytes: Buffer) => Unwrapped | undefined> = {
  DER: (bytes) => (CONTENT_INFO.test(bytes.toString('latin1', 0, 16)) ? { bytes } : undefined),
  SMIME: (bytes) => (startsLikeDer(bytes) ? undefined : unwrapSmime(bytes)),
  PEM(bytes) {
    // A smaller one goes to the reader of all items, which knows more of what happens to PEM.
    const blocks = bytes.length > LIMITS.inputBytes ? findPemBlocks(bytes) : [];
    const block = blocks.find(
      ({ label, body }) => !body || (LABELS.pkcs7.test(label) && !LABELS.certificate.test(label)),
    );
    if (!block) return undefined;
    if (block.body?.header !== '') throw damaged('its PEM block is malformed');
    return { bytes: block.body.data };
  },
};

function isOneBlock(bytes: Buffer): boolean {
  const end = bytes.indexOf('-----END ');
  return (
    bytes.indexOf('-----BEGIN ') === 0 && /^-----END \w+-----\s{0,8}$/.test(bytes.toString('latin1', end, end + 64))
  );
}

function unwrapItem({ element, mime }: Recognised): Unwrapped {
  const unwrapped = element ? { bytes: read.rawBytes(element) } : mime && unwrapSmime(mime);
  if (!unwrapped) throw damaged('its MIME headers are malformed');
  return unwrapped;
}

function parseContentInfo(bytes: Buffer): read.Element {
  const element = read.parse(bytes);
  if (recogniseDer(element)?.kind !== 'pkcs7') throw damaged('it holds no PKCS#7 or CMS structure');
  return element;
}

/** That of an item of the kind pkcs7, in whatever format. */
export function contentInfoOf(item: Recognised): read.Element {
  return item.element ?? parseContentInfo(unwrapItem(item).bytes);
}

function received({ bytes, part }: Unwrapped, hasNeighbours: boolean, repairs: readonly string[] = []): Received {
  const message = separate(bytes);
  parseContentInfo(message.frame);
  return { ...message, part, repairs, hasNeighbours };
}

/** The format is enforced when given, and otherwise detected. */
export function readMessage(bytes: Buffer, format?: MessageFormat): Promise<Received> {
  return readWith(bytes, format, (options) => readItem(bytes, ['pkcs7'], options));
}

/** The same for a message that is to be verified. Nothing is repaired in the forms that OpenSSL writes. */
export async function readExactMessage(bytes: Buffer, format?: MessageFormat): Promise<Exact<Received>> {
  const request = { kinds: ['pkcs7'], count: 'first', atBrokenBlock: 'fail' } as const;
  const message = await readWith(
    bytes,
    format,
    async (options) => (await readExactly(bytes, { ...options, ...request }))[0],
  );
  return message as Exact<Received>;
}

async function readWith(
  bytes: Buffer,
  format: MessageFormat | undefined,
  readOther: (options: ReadOptions) => Promise<Item>,
): Promise<Received> {
  for (const candidate of MESSAGE_FORMATS) {
    const unwrapped = STRICT[candidate](bytes);
    if (unwrapped && (format ?? candidate) !== candidate)
      throw new TslError('wrong-format', `the input is ${candidate}, not ${format ?? ''}`);
    if (unwrapped) return received(unwrapped, candidate === 'PEM' && !isOneBlock(bytes));
  }
  if (bytes.length > LIMITS.inputBytes)
    throw new TslError('wrong-type', 'the input is no message in S/MIME, PEM or DER');
  const item = await readOther({ format, unlocker: new Unlocker() });
  return received(unwrapItem(item), item.others.length > 0, item.repairs);
}

export function typeOf({ frame }: Message): string {
  return read.oid(read.fields(read.parse(frame))[0]);
}

/** The members of a structure. `tags` matches the first byte of each in hex, since pkijs passes over any that are too many. */
export function exactFields(field: read.Element | undefined, tags: RegExp, name: string): read.Element[] {
  const members = read.fields(field);
  if (tags.test(Buffer.from(members.map((member) => read.tagOf(member) ?? 0)).toString('hex'))) return members;
  throw damaged(`its ${name} is malformed`);
}

/** What a ContentInfo of this type wraps. */
export function bodyOf(contentInfo: read.Element, type: string, name: string): read.Element {
  const actual = read.oid(read.fields(contentInfo)[0]);
  if (actual !== type) throw new TslError('wrong-type', `the message is ${longName(actual)}, not ${name}`);
  const [, wrapper] = exactFields(contentInfo, /^06a0$/, 'ContentInfo');
  return read.present(exactFields(wrapper, /^30$/, 'ContentInfo')[0]);
}

/** With definite lengths. To CMS certificates are a set, which DER sorts; PKCS#7 keeps their order. */
export function normalised(message: Message, sortsSets: boolean): Message {
  const frame = withDefiniteLengths(read.parse(message.frame));
  if (!sortsSets || typeOf(message) !== CONTENT_TYPE.signed) return { ...message, frame };
  const members = read.fields(bodyOf(read.parse(frame), CONTENT_TYPE.signed, 'signed data')).map((member) => {
    const tag = read.tagOf(member) ?? 0;
    if (tag === TAG.integer || tag === TAG.sequence) return der.raw(read.rawBytes(member));
    return der.tlv(
      tag,
      Buffer.concat(
        read
          .fields(member)
          .map(read.rawBytes)
          .sort((a, b) => a.compare(b)),
      ),
    );
  });
  return { ...message, frame: encodeContentInfo(CONTENT_TYPE.signed, members) };
}

/** The smime-type parameter (RFC 8551 section 3.2.2), as OpenSSL chooses it. */
export function smimeType(message: Message): string | undefined {
  const type = typeOf(message);
  if (type === CONTENT_TYPE.signed) return 'signed-data';
  return type === CONTENT_TYPE.enveloped
    ? 'enveloped-data'
    : type === CONTENT_TYPE.authEnveloped
      ? 'authEnveloped-data'
      : undefined;
}
