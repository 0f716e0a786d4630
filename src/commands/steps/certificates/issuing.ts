/** The steps that x509, req and ca share in signing. */
import type { Name } from '../../../asn1/modules/x509.ts';
import { TslError, usageError } from '../../../base/errors.ts';
import { parseChoice, parseInteger, parseSigned, Settings } from '../../../base/values.ts';
import { decodeSpki } from '../../../codecs/der/spki.ts';
import type { Config } from '../../../config/config.ts';
import { digestNamed } from '../../../digests/table.ts';
import type { Key } from '../../../keys/model.ts';
import { signatureScheme } from '../../../operations/signatures/choice.ts';
import { COPY_MODES, requireMatchingKey, type Issuer } from '../../../x509/issuing/issue.ts';
import { isSignedBy, type Signer } from '../../../x509/issuing/sign.ts';
import { buildName, parseSubject, type StringRules } from '../../../x509/names/distinguished-build.ts';
import type { Request } from '../../../x509/request.ts';
import type { Context, Options } from '../../command.ts';
import { keep } from '../inputs.ts';
import { loadKey } from '../load.ts';
import type { Passphrases } from '../passphrases.ts';
import { byteText } from '../values.ts';
import { loadCertificate } from './load.ts';
import type { SIGNING } from './signing-flags.ts';

type SigningOptions = Options<typeof SIGNING> & {
  readonly engine?: string;
  readonly CAform?: string;
  readonly CAkeyform?: string;
};

const DEFAULT_DAYS = 30;

/** The digest "default" is that of the key. */
export function signerOf(key: Key, { digest, sigopt }: Pick<SigningOptions, 'digest' | 'sigopt'>): Signer {
  const chosen = digest === undefined || digest === 'default' ? undefined : digestNamed(digest);
  return { key, scheme: signatureScheme(key, chosen, new Settings('-sigopt', sigopt), 'sign') };
}

/** The issuer that -CA and -CAkey name, if they do. */
export async function loadIssuer(
  options: SigningOptions,
  passphrases: Passphrases,
  context: Context,
): Promise<Issuer | undefined> {
  const { CA, CAkey = CA, engine } = options;
  if (CA === undefined) {
    if (CAkey !== undefined) context.warn('Warning: Ignoring -CAkey option since no -CA option is given');
    return undefined;
  }
  const certificate = await loadCertificate({ in: CA, inform: options.CAform }, passphrases, context);
  const key = await loadKey({ in: CAkey, inform: options.CAkeyform, engine }, 'private', passphrases, context);
  for (const path of [CA, CAkey]) keep(path, context);
  requireMatchingKey(certificate, { key });
  return { certificate, ...signerOf(key, options) };
}

export function subjectOf(subj: string, rules: StringRules, command: string, context: Context, config?: Config): Name {
  const warn = (line: string): void => {
    context.warn(`${command} warning: ${line}`);
  };
  return buildName(parseSubject(byteText(subj, context), warn, config?.oidNamed), rules);
}

/** A leading zero does not make it octal. */
export function parseSerial(text: string): bigint {
  const magnitude = parseInteger(text.replace(/^-?(?:0+(?=\d))?/, ''), '-set_serial');
  return text.startsWith('-') ? -magnitude : magnitude;
}

/** Decimal, whatever zeros or spaces lead it. */
export function parseDays(text: string | undefined, least: number): number {
  const days = text === undefined ? DEFAULT_DAYS : parseSigned(text.trimStart().replace(/^0+(?=\d)/, ''), '-days');
  if (days < least) throw usageError(`the value of -days must be at least ${least}`);
  return days;
}

export function parseCopyMode(text: string | undefined): (typeof COPY_MODES)[number] {
  return parseChoice(text?.toLowerCase() ?? 'none', COPY_MODES, 'copy_extensions');
}

/** `verdict` is the phrase that scripts match. */
export function requireSelfSignature(request: Request, verdict: string, key = decodeSpki(request.keyInfo)): void {
  if (!isSignedBy(request, key))
    throw new TslError('invalid-key', verdict, 'the request was changed after it was signed, or is for another key');
}
