/** Reads a message from the bytes of a file, and examines its frame. */
import { Cursor, startsLikeDer } from '../asn1/cursor.ts';
import { SIGNED_DATA } from '../asn1/modules/cms.ts';
import { CONTENT_INFO } from '../asn1/modules/common.ts';
import { longName } from '../asn1/objects.ts';
import { CONTENT_TYPE } from '../asn1/oids.ts';
import * as asn from '../asn1/schema.ts';
import { damaged, TslError } from '../base/errors.ts';
import { Unlocker } from '../ciphers/password/unlocker.ts';
import { holdsNoKey, type Kind, type RecognisedItem } from '../codecs/codec.ts';
import { itemsInPkcs7 } from '../codecs/der/pkcs7.ts';
import { recogniseDer } from '../codecs/der/structures.ts';
import { readExactly, type Exact } from '../reading/exact.ts';
import { readItem, type Item } from '../reading/items.ts';
import { requireFormat, type ReadOptions } from '../reading/open.ts';
import { withDefiniteLengths } from './bundle.ts';
import { detachContent, frameOf, type Message } from './content.ts';
import { unwrapSmime, type SmimeParts } from './smime.ts';

export const MESSAGE_FORMATS = ['SMIME', 'PEM', 'DER'] as const;
export type MessageFormat = (typeof MESSAGE_FORMATS)[number];

/** A ReceivedMessage is a message that was read from an input. */
export interface ReceivedMessage extends Message, Pick<SmimeParts, 'part'> {
  /** The repairs name the defects that were undone, on which OpenSSL would have failed. */
  readonly repairs: readonly string[];
  /** True if the message was found among other text, which no signature covers. */
  readonly hasSurroundingText: boolean;
}

/** A message in DER is a SEQUENCE that starts with an OID under 1.2.840.113549.1, the arc of all content types. */
const START_OF_DER = /^0[^]{1,5}\x06[^]\x2a\x86\x48\x86\xf7\x0d\x01[\x07\x09]/;

function unwrapItem({ der, mime }: Partial<RecognisedItem> = {}): SmimeParts {
  const unwrapped = der ? { bytes: der } : mime && unwrapSmime(mime);
  if (!unwrapped) throw damaged('its MIME headers are malformed');
  return unwrapped;
}

function requireContentInfo(bytes: Buffer): Buffer {
  const { encoding } = Cursor.at(bytes);
  if (recogniseDer(encoding)?.kind !== 'pkcs7') throw damaged('it holds no PKCS#7 or CMS structure');
  return encoding;
}

/** Returns the ContentInfo of an item of the kind pkcs7, whatever its format. */
export function contentInfoOf(item: RecognisedItem): Buffer {
  return item.der ?? requireContentInfo(unwrapItem(item).bytes);
}

/**
 * Makes a container of a PKCS#7 item, and returns any other item as it is. The reader does not do this itself, since
 * most commands must not take a certificate out of a message.
 */
export function asContainer(item: RecognisedItem): RecognisedItem {
  if (item.kind !== 'pkcs7') return item;
  function* contents(kinds: readonly Kind[]): Generator<RecognisedItem> {
    const { certificates, crls } = itemsInPkcs7(contentInfoOf(item));
    const shared = { format: item.format, decode: holdsNoKey };
    if (kinds.includes('certificate')) for (const der of certificates) yield { ...shared, kind: 'certificate', der };
    if (kinds.includes('crl')) for (const der of crls) yield { ...shared, kind: 'crl', der };
  }
  return { ...item, holds: ['certificate', 'crl'], contents };
}

type ItemReader = (options: ReadOptions) => Promise<Item>;

/** Reads a message. The format is enforced if it is given, and detected otherwise. */
export async function readMessage(
  bytes: Buffer,
  format?: MessageFormat,
  readOther: ItemReader = (options) => readItem(bytes, ['pkcs7'], options),
): Promise<ReceivedMessage> {
  // The content of a message in DER or S/MIME may be anything, so these two formats are not searched for PEM.
  const isDer = START_OF_DER.test(bytes.toString('latin1', 0, 16));
  const plain = isDer ? { bytes } : startsLikeDer(bytes) ? undefined : unwrapSmime(bytes);
  if (plain) requireFormat(isDer ? 'DER' : 'SMIME', false, format);
  const item = plain ? undefined : await readOther({ format, unlocker: new Unlocker() });
  const { bytes: contentInfo, part }: SmimeParts = plain ?? unwrapItem(item);
  return {
    ...detachContent(requireContentInfo(contentInfo)),
    part,
    repairs: item?.repairs ?? [],
    hasSurroundingText: !!item?.others.length,
  };
}

/** Reads a message that is to be verified. Nothing is repaired in DER or S/MIME. */
export async function readExactMessage(bytes: Buffer, format?: MessageFormat): Promise<Exact<ReceivedMessage>> {
  const request = { kinds: ['pkcs7'], count: 'first', atBrokenBlock: 'fail' } as const;
  const readOther: ItemReader = async (options) => (await readExactly(bytes, { ...options, ...request }))[0];
  return (await readMessage(bytes, format, readOther)) as Exact<ReceivedMessage>;
}

/** Returns the OID of a message's content type. */
export function typeOf({ frame }: Message): string {
  return asn.decode(CONTENT_INFO, frame).contentType;
}

/** Decodes the structure within a message's ContentInfo, and throws unless the message has the given type. */
export function bodyOf<T>({ frame }: Message, type: string, name: string, structure: asn.Type<T>): T {
  const { contentType, content } = asn.decode(CONTENT_INFO, frame);
  if (contentType !== type) throw new TslError('wrong-type', `the message is ${longName(contentType)}, not ${name}`);
  return asn.decode(structure, content);
}

export function signedBodyOf(message: Message): asn.Decoded<typeof SIGNED_DATA> {
  return bodyOf(message, CONTENT_TYPE.signed, 'signed data', SIGNED_DATA);
}

/**
 * Returns the message with definite lengths. `sortsSets` also sorts its certificates and CRLs: CMS treats them as sets,
 * which DER sorts, whereas PKCS#7 keeps their order.
 */
export function normalised(message: Message, sortsSets: boolean): Message {
  if (!sortsSets || typeOf(message) !== CONTENT_TYPE.signed)
    return { ...message, frame: withDefiniteLengths(message.frame) };
  const data = signedBodyOf(message);
  const sorted = (list: Iterable<Buffer>): Buffer[] => [...list].sort((a, b) => a.compare(b));
  const body = { ...data, certificates: sorted(data.certificates), crls: sorted(data.crls) };
  return { ...message, frame: frameOf(CONTENT_TYPE.signed, SIGNED_DATA, body) };
}
