/** The row that describes a format. Help, the library and the table in docs/formats.md all follow from the rows. */
import type { Key } from '../../keys/model.ts';
import type { EncodeOptions, RecognisedItem } from '../codec.ts';

export interface FormatRow {
  /** The docs call the format by this title. */
  readonly title: string;
  /** The aliases are the other names that OpenSSL accepts for the format. */
  readonly aliases?: readonly string[];
  /** OpenSSL takes any other name with this first letter for the format, such as DEM or "MS PUBLICKEYBLOB". */
  readonly initial?: string;
  readonly isText?: true;
  /** The format holds keys of these algorithms, families such as ML-DSA, or curves. A format without keys has none. */
  readonly keys: 'all' | readonly string[];
  /** If set, the format holds only private keys, or only public ones. */
  readonly only?: 'private' | 'public';
  /** The cipher is either one of the user's choice, or the format's own. A format without a cipher cannot encrypt. */
  readonly cipher?: 'chosen' | 'own';
  /** This phrase describes the encryption in the docs. */
  readonly encryption?: string;
  /** True if the format has a place for a comment, or for a name that serves as one. */
  readonly takesComment?: true;
  /** The format keeps these members of a JWK that it is converted from. */
  readonly keptMembers?: readonly string[];
  /** A variant is only a way of writing. The row with this name reads it. */
  readonly variantOf?: string;
  /** Returns the item if the bytes are in this format. If they are ASN.1, `der` is their first element. */
  recognise?(bytes: Buffer, der: Buffer | undefined, label?: string): Omit<RecognisedItem, 'format'> | undefined;
  /**
   * A format that has no sign of its own is read only if the user names it. This function then takes the whole input,
   * as bytes and as text, for a key of the given kind and algorithm.
   */
  assume?(bytes: Buffer, text: string, kind: 'private' | 'public', algorithm: string): Omit<RecognisedItem, 'format'>;
  /** Encodes a key, which is one that the row says the format holds. The codec is imported on use. */
  encode?(key: Key, options: EncodeOptions): Promise<Buffer>;
}

export type FormatRows = Readonly<Record<string, FormatRow>>;

export const firstBytes = (bytes: Buffer): string => bytes.toString('latin1', 0, 16);
