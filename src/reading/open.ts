/** Opens a candidate to get the items that it holds. */
import { isUtf8 } from 'node:buffer';
import { startsLikeDer, statedLength } from '../asn1/cursor.ts';
import { TslError, usageError, type ErrorCode } from '../base/errors.ts';
import { KIND_NAMES, type Kind, type DecodeOptions, type RecognisedItem } from '../codecs/codec.ts';
import { recognise, rowOf, type Format, type FormattedItem } from '../codecs/registry.ts';
import { isKey } from '../keys/types.ts';
import { BASE64URL, lineNumber, ancestryOf, type Candidate, type Standing } from './candidate.ts';
import { standingOf } from './standing.ts';

export interface ReadOptions extends Omit<DecodeOptions, 'want'> {
  /** The format is enforced if it is given, and detected otherwise. */
  readonly format?: Format;
  /** The algorithm is that of a key in a format that does not name it. */
  readonly algorithm?: string;
}

/** An OpenedItem is a recognised item, together with where it was found and what was repaired to read it. */
export interface OpenedItem extends RecognisedItem {
  /** The repairs name the defects that were undone, on which OpenSSL would have failed. */
  readonly repairs: readonly string[];
  /** The list names what else the item's own candidate holds. The readers add the rest of the input to it. */
  readonly others: readonly (Kind | 'text')[];
  readonly standing?: Standing;
  /** The item is in the value of this variable or field of a larger document. */
  readonly field?: string;
  /** The text around the item calls it by these names, from the outermost field to its own comment. */
  readonly namesInText?: readonly string[];
  /** Returns the line on which the item starts. Counting lines takes a pass over the input. */
  readonly line: () => number;
}

/** A repair note uses this phrase when an item was read in spite of its PEM label. */
export const MISLABELLED = 'a label that does not fit the content';

/**
 * Returns the items of the given kinds in a candidate: one item, or the contents of a container. Throws if there is
 * none. If only the first is wanted, the rest of a PKCS#12 file is left out, since it would cost another key derivation.
 */
export async function openCandidate(
  candidate: Candidate,
  kinds: readonly Kind[],
  options: ReadOptions,
  wanted: 'first' | 'all' = 'all',
): Promise<OpenedItem[]> {
  const { fragment, label } = candidate;
  const rethrowWithCause = async (error: unknown): Promise<never> => {
    throw error instanceof TslError ? (await import('./diagnoses.ts')).refineError(error, fragment) : error;
  };
  const found =
    (await assumedItem(candidate, kinds, options)) ??
    (await recogniseCandidate(candidate, kinds).catch(rethrowWithCause));
  const wantsContents = !kinds.includes(found.kind) && found.holds?.some((kind) => kinds.includes(kind));
  const contents = wantsContents ? found.contents : undefined;
  if (!contents && !kinds.includes(found.kind))
    throw (await import('./foreign.ts')).diagnoseForeign('label', label) ?? wrongKindError(found, kinds);

  const ancestry = ancestryOf(fragment);
  const format = label !== undefined && found.format === 'DER' ? 'PEM' : found.format;
  requireFormat(format, label !== undefined || ancestry.some(({ encoding }) => encoding === 'base64'), options.format);

  const namesInText = ancestry.flatMap(({ field, name }) => [field, name]).filter((name) => name !== undefined);
  const place = {
    standing: standingOf(candidate),
    field: namesInText.at(-1),
    namesInText,
    line: () => lineNumber(fragment, 0),
  };
  const unwrappings = ancestry.flatMap(({ repair }) => repair ?? []);
  const isMislabelled = label !== undefined && !found.labels?.test(label);
  const repairs = [...new Set(isMislabelled ? [...unwrappings, MISLABELLED] : unwrappings)];
  const needsConsistencyCheck =
    isMislabelled || unwrappings.includes(BASE64URL) || (unwrappings.length > 0 && found.hasTrailer);
  const others = [...(contents ? [found.kind] : []), ...(found.hasTrailer ? ['text' as const] : [])];
  const items: OpenedItem[] = [];
  for await (const item of contents?.(kinds, options.unlocker) ?? [found]) {
    const decode: OpenedItem['decode'] = async (decodeOptions) => {
      if (fragment.comment) decodeOptions.onMetadata?.({ comment: Buffer.from(fragment.comment, 'latin1') });
      const decoded = await Promise.resolve(decodeOptions)
        .then((given) => item.decode(given))
        .catch(rethrowWithCause);
      // A key with a wrong label, the base64url alphabet, or data after a repair is accepted only if its numbers are
      // consistent.
      return needsConsistencyCheck && isKey(decoded)
        ? (await import('../codecs/consistency.ts')).requireConsistent(decoded)
        : decoded;
    };
    items.push({ ...item, ...place, format, decode, repairs, others });
    if (wanted === 'first' && format === 'P12') break;
  }
  return items;
}

/** Returns the candidate as a key, if the caller has named a format that cannot be recognised. */
async function assumedItem(
  { bytes }: Candidate,
  [kind]: readonly Kind[],
  { format, algorithm }: ReadOptions,
): Promise<FormattedItem | undefined> {
  const row = format && rowOf(format);
  if (!format || !row?.assume) {
    if (algorithm === undefined) return undefined;
    throw usageError('an algorithm is named only for a raw key', 'add -inform RAW');
  }
  if (algorithm === undefined || (kind !== 'private' && kind !== 'public'))
    throw usageError(
      `the ${format} format is for a key whose algorithm is named`,
      'pkey takes it with -algorithm, as in -algorithm X25519',
    );
  const { plainText } = await import('./unwrappers/characters.ts');
  return { ...row.assume(bytes(), plainText(bytes()), kind, algorithm), format };
}

async function recogniseCandidate(
  { bytes, label, dekInfo }: Candidate,
  kinds: readonly Kind[],
): Promise<FormattedItem> {
  if (dekInfo)
    return {
      ...(await import('../codecs/pem/encrypted.ts')).recogniseEncrypted(bytes(), dekInfo, label),
      format: 'PEM',
    };
  const recognised = recognise(bytes(), label);
  if ((!recognised || recognised.hasTrailer) && wasConvertedToUtf8(bytes()))
    throw (await import('./foreign.ts')).utf8ConversionError();
  if (recognised) return recognised;
  throw (await import('./diagnoses.ts')).diagnoseBytes(bytes(), kinds, label);
}

/**
 * Reports whether DER appears to have been converted to UTF-8 as if it were text. The random bytes of a key are never
 * valid UTF-8, and a short key that the conversion has expanded would still parse, as a different key.
 */
function wasConvertedToUtf8(bytes: Buffer): boolean {
  if (!startsLikeDer(bytes) || !isUtf8(bytes)) return false;
  return /(?:[\x80-\xff][\0-\x7f]*){8}/.test(bytes.toString('latin1', 0, Math.min(statedLength(bytes) ?? 0, 256)));
}

const NOT_A_KEY_ERRORS: Partial<Record<Kind, readonly [ErrorCode, hint?: string]>> = {
  public: ['is-public-key'],
  certificate: ['is-certificate'],
  request: ['is-certificate'],
  parameters: ['is-parameters'],
  dh: ['not-a-key', 'they hold no key; dhparam reads them'],
  crl: ['not-a-key', 'a CRL holds no key; the issuer keeps that in another file'],
  pkcs7: ['not-a-key', 'it holds certificates or a message; the private key stays where the request was made'],
};

/** Returns the error for an item that is of none of the wanted kinds. */
export function wrongKindError(
  { kind, description }: Pick<RecognisedItem, 'kind' | 'description'>,
  kinds: readonly Kind[],
): TslError {
  const [wanted = 'private'] = kinds;
  const [code, hint] = (kinds.includes('private') && NOT_A_KEY_ERRORS[kind]) || ['wrong-type' as const];
  if (kind === 'parameters' && code === 'is-parameters')
    return new TslError(code, `the input holds ${description ?? 'parameters'}, not a key`);
  return new TslError(code, `the input is ${description ?? KIND_NAMES[kind]}, not ${KIND_NAMES[wanted]}`, hint);
}

/**
 * Throws unless the input has the required format, if one is given. Bare base64 counts both as PEM without its BEGIN
 * and END lines and as encoded DER. PKCS#12 counts as DER, as it does in OpenSSL.
 */
export function requireFormat(actual: string, isText: boolean, required: Format | undefined): void {
  if (required === undefined || actual === (rowOf(required).variantOf ?? required)) return;
  const fits = (isText && required === 'PEM') || (actual === 'P12' && required === 'DER');
  if (!fits) throw new TslError('wrong-format', `the input is ${actual}, not ${required}`);
}
