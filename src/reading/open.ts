/** From a candidate to what it holds. */
import { isUtf8 } from 'node:buffer';
import { startsLikeDer, statedLength } from '../asn1/cursor.ts';
import { TslError, type ErrorCode } from '../base/errors.ts';
import { KIND_NAMES, type Kind, type DecodeOptions, type Recognised } from '../codecs/codec.ts';
import type { Format } from '../codecs/formats.ts';
import { recognise } from '../codecs/registry.ts';
import { isKey } from '../keys/types.ts';
import { BASE64URL, lineNumber, ancestryOf, type Candidate } from './candidate.ts';

export interface ReadOptions extends Omit<DecodeOptions, 'want'> {
  /** Enforced when given; otherwise detected. */
  readonly format?: Format;
}

export interface OpenedItem extends Recognised {
  /** What had to be undone that OpenSSL would have failed on. */
  readonly repairs: readonly string[];
  /** What else its own candidate holds. */
  readonly beside: readonly (Kind | 'text')[];
  /** The line on which it starts. Counting takes a pass over the input. */
  readonly line: () => number;
}

export const MISLABELLED = 'a label that does not fit the content';

/** What a candidate holds of these kinds: one item, or those in a container. It throws if there is none. */
export async function* openCandidate(
  candidate: Candidate,
  kinds: readonly Kind[],
  options: ReadOptions,
): AsyncGenerator<OpenedItem> {
  const explained = async (error: unknown): Promise<never> => {
    throw error instanceof TslError ? (await import('./diagnoses.ts')).trueCause(error, candidate.fragment) : error;
  };
  const found = await recogniseCandidate(candidate, kinds).catch(explained);
  const opensUp = !kinds.includes(found.kind) && kinds.some((kind) => kind === 'private' || kind === 'certificate');
  const contents = opensUp ? found.contents : undefined;
  if (!contents && !kinds.includes(found.kind))
    throw (await import('./diagnoses.ts')).diagnoseLabel(candidate.label) ?? wrongKindError(found, kinds);
  const format = formatOf(found, candidate, options.format);

  const trail = ancestryOf(candidate.fragment).flatMap(({ repair }) => repair ?? []);
  const isMislabelled = candidate.label !== undefined && !found.labels?.test(candidate.label);
  const repairs = [...new Set(isMislabelled ? [...trail, MISLABELLED] : trail)];
  const needsProof = isMislabelled || trail.includes(BASE64URL) || (trail.length > 0 && found.hasTrailer);
  for await (const item of contents?.(kinds, options.unlocker) ?? [found]) {
    const decode: OpenedItem['decode'] = async (reading) => {
      const decoded = await Promise.resolve(reading)
        .then((given) => item.decode(given))
        .catch(explained);
      // Content overrules its label, or its alphabet, only when its arithmetic holds.
      return needsProof && isKey(decoded)
        ? (await import('../codecs/consistency.ts')).requireConsistent(decoded)
        : decoded;
    };
    const beside: OpenedItem['beside'] = contents ? ['pkcs12'] : found.hasTrailer ? ['text'] : [];
    yield { ...item, format, decode, repairs, beside, line: () => lineNumber(candidate.fragment, 0) };
  }
}

async function recogniseCandidate({ bytes, label, dekInfo }: Candidate, kinds: readonly Kind[]): Promise<Recognised> {
  if (dekInfo) return (await import('../codecs/pem/encrypted.ts')).recogniseEncrypted(bytes(), dekInfo, label);
  const recognised = recognise(bytes(), label);
  if ((!recognised || recognised.hasTrailer) && wasConverted(bytes()))
    throw (await import('./diagnoses.ts')).converted();
  if (recognised) return recognised;
  throw (await import('./diagnoses.ts')).diagnoseBytes(bytes(), kinds, label);
}

/** The random bytes of a key are never UTF-8. A short key that has swollen into it still parses, as another key. */
function wasConverted(bytes: Buffer): boolean {
  if (!startsLikeDer(bytes) || !isUtf8(bytes)) return false;
  return /(?:[\x80-\xff][\0-\x7f]*){8}/.test(bytes.toString('latin1', 0, Math.min(statedLength(bytes) ?? 0, 256)));
}

const REFUSALS: Partial<Record<Kind, readonly [ErrorCode, hint?: string]>> = {
  public: ['is-public-key'],
  certificate: ['is-certificate'],
  request: ['is-certificate'],
  parameters: ['is-parameters'],
  dh: ['not-a-key', 'they hold no key; dhparam reads them'],
  crl: ['not-a-key', 'a CRL holds no key; the issuer keeps that in another file'],
  pkcs7: ['not-a-key', 'it holds certificates or a message; the private key stays where the request was made'],
};

export function wrongKindError(
  { kind, description }: Pick<Recognised, 'kind' | 'description'>,
  kinds: readonly Kind[],
): TslError {
  const [wanted = 'private'] = kinds;
  const [code, hint] = (kinds.includes('private') && REFUSALS[kind]) || ['wrong-type' as const];
  if (kind === 'parameters' && code === 'is-parameters')
    return new TslError(code, `the input holds ${description ?? 'parameters'}, not a key`);
  return new TslError(code, `the input is ${description ?? KIND_NAMES[kind]}, not ${KIND_NAMES[wanted]}`, hint);
}

function formatOf({ format }: Recognised, { label, fragment }: Candidate, demanded: Format | undefined): Format {
  const actual = label !== undefined && format === 'DER' ? 'PEM' : format;
  requireFormat(
    actual,
    label !== undefined || ancestryOf(fragment).some(({ encoding }) => encoding === 'base64'),
    demanded,
  );
  return actual;
}

/** Bare base64 is PEM without its lines as much as it is encoded DER. To OpenSSL, PKCS#12 is DER. */
export function requireFormat(actual: Format, isText: boolean, demanded: Format | undefined): void {
  if (![undefined, actual, isText && 'PEM', actual === 'P12' && 'DER'].includes(demanded))
    throw new TslError('wrong-format', `the input is ${actual}, not ${demanded ?? ''}`);
}
