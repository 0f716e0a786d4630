/** The signing steps that `x509`, `req` and `ca` share. */
import { domainToASCII } from 'node:url';
import type { Name } from '../../../asn1/modules/x509.ts';
import { asByteString, textOfByteString } from '../../../base/byte-string.ts';
import { quoted } from '../../../base/display.ts';
import { orUndefined, usageError } from '../../../base/errors.ts';
import { parseSigned } from '../../../base/values.ts';
import { parseCounter } from '../../../ca/counter-file.ts';
import type { Config } from '../../../config/config.ts';
import { inputName, readInput } from '../../../io/input.ts';
import type { Key } from '../../../keys/model.ts';
import { plainText } from '../../../reading/unwrappers/characters.ts';
import type { Certificate } from '../../../x509/certificate.ts';
import { subjectAltNames } from '../../../x509/extensions/values.ts';
import { requireMatchingKey, validFor, type CertificateTemplate, type Issuer } from '../../../x509/issuing/issue.ts';
import { signerOf, type Signer } from '../../../x509/issuing/sign.ts';
import { buildSubject, type StringRules } from '../../../x509/names/distinguished-build.ts';
import { isRequest, requestedExtensions, type CertificateRequest } from '../../../x509/request.ts';
import { isKeyOf } from '../../../x509/signature-check.ts';
import { instantOf, parseDate } from '../../../x509/time.ts';
import { anyGiven, type Context, type Options } from '../../command.ts';
import { compatOf } from '../compat.ts';
import { forbidOverwrite } from '../inputs.ts';
import { loadKey, type Run } from '../load.ts';
import { argumentBytes } from '../values.ts';
import type { SIGNING } from './flags.ts';
import { loadCertificateAt } from './load.ts';

type SigningOptions = Options<typeof SIGNING> & {
  readonly engine?: string;
  readonly pick?: string;
  readonly CAform?: string;
  readonly CAkeyform?: string;
};

const DEFAULT_DAYS = 30;

/** Loads the issuer that -CA and -CAkey name. Returns undefined if -CA is not given. */
export async function loadIssuer(run: Run<SigningOptions>): Promise<Issuer | undefined> {
  const { options, context, passphrases } = run;
  const { CA, CAkey = CA, engine, pick } = options;
  if (CA === undefined) {
    if (CAkey !== undefined) context.warn('Warning: Ignoring -CAkey option since no -CA option is given');
    return undefined;
  }
  const certificate = await loadCertificateAt(CA, run, CAkey, options.CAform);
  const key = await loadKey({ in: CAkey, inform: options.CAkeyform, engine, pick }, 'private', context, passphrases);
  for (const path of [CA, CAkey]) forbidOverwrite(path, context);
  requireMatchingKey(certificate, { key });
  return { certificate, ...signerFor(key, run) };
}

/** Returns the signer for a key, with the digest and the signature options that the flags choose. */
export function signerFor(key: Key, { options, context }: Run<SigningOptions>): Signer {
  return signerOf(key, options, compatOf(context));
}

/** Returns the signer of a certificate without a CA, and warns unless its key is the one that is certified. */
export function selfSigner(key: Key | undefined, keyInfo: Buffer, run: Run<SigningOptions>): Signer {
  if (!key) throw usageError('there is no private key to sign with', 'add -key, or -CA and -CAkey');
  const signer = signerFor(key, run);
  if (!isKeyOf({ keyInfo }, key)) run.context.warn('Warning: Signature key and public key of cert do not match');
  return signer;
}

/** Builds a distinguished name from the value of -subj. */
export function subjectOf(subj: string, rules: StringRules, command: string, context: Context, config?: Config): Name {
  return buildSubject(argumentBytes(subj, context), rules, subjectWarner(command, context), config?.oidNamed);
}

/** Returns the function that prints a warning about -subj. */
export function subjectWarner(command: string, context: Context): (line: string) => void {
  return (line) => {
    context.warn(`${command} warning: ${line}`);
  };
}

/** Parses the value of -days, or returns the default. Leading spaces and zeros are ignored, so it is never octal. */
function parseDays(text: string | undefined, minimum: number): number {
  const days = text === undefined ? DEFAULT_DAYS : parseSigned(text.trimStart().replace(/^0+(?=\d)/, ''), '-days');
  if (days < minimum) throw usageError(`the value of -days must be at least ${minimum}`);
  return days;
}

/** Reads a serial, crlnumber or .srl file. */
export function loadCounter(path: string, context: Context): bigint {
  return parseCounter(plainText(readInput(path, context)), inputName(path));
}

/**
 * Returns the validity period that the flags ask for. As in OpenSSL, -days counts from now, whatever -not_before is.
 */
export function validityOf(
  options: SigningOptions,
  minimumDays: number,
  context: Context,
): Pick<CertificateTemplate, 'notBefore' | 'notAfter'> {
  const byDays = validFor(parseDays(options.days, minimumDays));
  const notBefore = parseDate(options.not_before, 'start date') ?? byDays.notBefore;
  const notAfter = parseDate(options.not_after, 'end date') ?? byDays.notAfter;
  if (options.not_after !== undefined && options.days !== undefined)
    context.warn('Warning: -not_after option overriding -days option');
  const mayBeBackwards = compatOf(context).allowsNegativeDays && !anyGiven(options, 'not_before', 'not_after');
  if (!mayBeBackwards && (instantOf(notAfter) ?? 0) < (instantOf(notBefore) ?? 0))
    throw usageError('Error: end date before start date', 'without -not_after, the days count from now');
  return { notBefore, notAfter };
}

/** Warns of each DNS name beyond ASCII in a new certificate or request, since no client would ever match it. */
export function warnOfUnicodeHosts(signed: Certificate | CertificateRequest, context: Context): void {
  const names = orUndefined(() => subjectAltNames(isRequest(signed) ? requestedExtensions(signed) : signed.extensions));
  for (const name of names ?? []) {
    if (name.kind !== 'dns' || !/[\x80-\xff]/.test(name.text)) continue;
    const host = textOfByteString(asByteString(name.text));
    const punycode = domainToASCII(host);
    const cure = punycode ? `write it as ${quoted(punycode)}` : 'write it in punycode';
    context.warn(`warning: no client will match the DNS name ${quoted(host)}: ${cure}`);
  }
}
