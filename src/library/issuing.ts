/** Making requests and certificates. */
import { orUndefined, TslError, usageError } from '../base/errors.ts';
import { requireConsistent } from '../codecs/consistency.ts';
import { decodeSpki, encodeSpki } from '../codecs/der/spki.ts';
import { armor } from '../codecs/pem/armor.ts';
import type { Key } from '../keys/model.ts';
import { algorithmName, describeKey } from '../keys/types.ts';
import { LEVEL_BITS } from '../operations/signatures/strength.ts';
import type { Certificate as DecodedCertificate } from '../x509/certificate.ts';
import { basicConstraints, subjectAltNames } from '../x509/extensions/values.ts';
import { issueCertificate, randomSerial, type CertificateTemplate, type Issuer } from '../x509/issuing/issue.ts';
import { defaultEntry, NO_PROFILE, type Profile } from '../x509/issuing/profile.ts';
import { makeRequest } from '../x509/issuing/request.ts';
import { signerOf, type Signer } from '../x509/issuing/sign.ts';
import { readableGeneralName } from '../x509/names/readable.ts';
import { keyStrength, signatureStrength } from '../x509/path/keys.ts';
import { caStatusOf } from '../x509/path/purposes.ts';
import { requestedExtensions } from '../x509/request.ts';
import { isKeyOf } from '../x509/signature-check.ts';
import { DAY, instantOf, timeAt } from '../x509/time.ts';
import {
  BYTES,
  CHECKED_LATER,
  choiceOf,
  DATE,
  FLAG,
  isObject,
  POSITIVE_COUNT,
  requireFields,
  requireOptions,
  unpooled,
  WORDS,
} from './arguments.ts';
import { keyOf, privateKeyOf } from './key-input.ts';
import type { Abortable, Bytes, Certificate, Certificates, KeyInput, Purpose, Subject } from './types.ts';
import { describeCertificate, readDecodedCertificates, readSignedRequest } from './x509-input.ts';
import {
  altNameFrom,
  altNamesExtension,
  DEFAULT_SECURITY_LEVEL,
  PURPOSE_LIST,
  PURPOSE_NAMES,
  SECURITY_LEVEL,
  SUBJECT,
  subjectFrom,
} from './x509-options.ts';

const DEFAULT_DAYS = 365;

interface Names {
  /** Without a subject, the first alternative name becomes the common name. */
  readonly subject?: Subject;
  /** Alternative names are host names, IP addresses and mailboxes. A URI follows the prefix "URI:". */
  readonly altNames?: readonly string[];
}

interface RequestOptions extends Names, Abortable {
  readonly key: KeyInput;
}

/** Makes a certificate request for a private key, and returns it as DER, as ACME needs it. */
export function createRequest(options: RequestOptions & { readonly format: 'DER' }): Promise<Uint8Array>;
/** Makes a certificate request for a private key, and returns it as PEM. */
export function createRequest(options: RequestOptions & { readonly format?: 'PEM' }): Promise<string>;
export async function createRequest(
  options: RequestOptions & { readonly format?: string },
): Promise<Uint8Array | string> {
  requireOptions(options, { key: CHECKED_LATER, subject: SUBJECT, altNames: WORDS, format: choiceOf(['PEM', 'DER']) });
  const signer = await checkedSigner(options.key);
  const template = { ...applicantFor(encodeSpki(signer.key), options), attributes: [] };
  const { bytes } = await makeRequest(template, NO_PROFILE, signer);
  return options.format === 'DER' ? unpooled(bytes) : armor({ label: 'CERTIFICATE REQUEST', bytes }).toString();
}

/** Refuses a key whose numbers do not fit together, since nobody could verify its signature. */
async function checkedSigner(key: unknown): Promise<Signer> {
  return signerOf(await requireConsistent(await privateKeyOf(key)));
}

interface CertificateOptions extends Names, Abortable {
  /** The certificate is for this key. It must be private if there is no issuer. */
  readonly key?: KeyInput;
  /** A request takes the place of `key`. It gives the names too, unless `subject` or `altNames` is given. */
  readonly request?: Bytes;
  /** Without an issuer, the certificate is self-signed. Of several certificates, the one that has the key is used. */
  readonly issuer?: { readonly certificate: Certificates; readonly key: KeyInput };
  /** The certificate is valid for so many days. The default is 365. */
  readonly days?: number;
  /** The default is now, or a day before a `notAfter` that has passed. */
  readonly notBefore?: Date;
  /** This date takes the place of `days`. */
  readonly notAfter?: Date;
  /** Refuse a key or a request that is weaker than this level. Without it, one below level 2 gets a process warning. */
  readonly securityLevel?: number;
  /** Make a CA, which can issue other certificates. */
  readonly ca?: boolean;
  /** A CA may have at most so many further CAs below it. The default is no limit. */
  readonly pathLength?: number;
  /** The default is a TLS server and client, a client and e-mail if all names are mailboxes, and any for a CA. */
  readonly purposes?: readonly Purpose[];
}

/** Makes a self-signed certificate, or one that a CA signs. */
export async function createCertificate(options: CertificateOptions): Promise<Certificate> {
  requireOptions(options, {
    key: CHECKED_LATER,
    request: BYTES,
    subject: SUBJECT,
    altNames: WORDS,
    issuer: { what: 'an object with a certificate and a key', holds: (value) => isObject(value) && 'key' in value },
    days: POSITIVE_COUNT,
    notBefore: DATE,
    notAfter: DATE,
    securityLevel: SECURITY_LEVEL,
    ca: FLAG,
    pathLength: { what: 'a whole number, 0 or more', holds: (value) => value === 0 || POSITIVE_COUNT.holds(value) },
    purposes: PURPOSE_LIST,
  });
  if (options.pathLength !== undefined && !options.ca)
    throw usageError('the option pathLength is for a CA', 'add ca: true');
  const [start, end] = periodOf(options);
  const applicant = await applicantOf(options);
  const issuer = await issuerOf(options, start);
  const profile = profileFor(applicant, options);
  const template = { ...applicant, serial: randomSerial(), notBefore: timeAt(start), notAfter: timeAt(end) };
  const certificate = await issueCertificate(template, profile, issuer);
  if (issuer.certificate) warnIfOutlived(issuer.certificate, end);
  return describeCertificate(certificate);
}

/** Returns the first and the last instant at which the certificate is valid. */
function periodOf({ days, notBefore, notAfter }: CertificateOptions): [start: number, end: number] {
  if (days !== undefined && notAfter) throw usageError('give either days or notAfter');
  const now = Date.now();
  const start = notBefore?.getTime() ?? (notAfter && notAfter.getTime() < now ? notAfter.getTime() - DAY : now);
  const end = notAfter?.getTime() ?? start + (days ?? DEFAULT_DAYS) * DAY;
  if (end < start) throw usageError('notAfter must not be before notBefore');
  return [start, end];
}

/** Returns the extensions that suit a key in its role (RFC 5280 section 4.2.1). Issuing adds the key identifiers. */
function profileFor(applicant: Applicant, { ca, pathLength, purposes }: CertificateOptions): Profile {
  const key = decodeSpki(applicant.keyInfo);
  if (ca && !canSign(key)) throw new TslError('unsupported', `${describeKey(key)} cannot sign, so it cannot be a CA's`);
  const limit = pathLength === undefined ? '' : `, pathlen:${pathLength}`;
  const entries = [
    defaultEntry('basicConstraints', `critical, ${ca ? `CA:TRUE${limit}` : 'CA:FALSE'}`),
    defaultEntry('keyUsage', `critical, ${ca ? 'keyCertSign, cRLSign' : leafUsages(key)}`),
  ];
  const chosen = new Set(purposes ?? (ca ? [] : defaultPurposes(applicant)));
  const usages = [...chosen].map((purpose) => PURPOSE_NAMES[purpose].usage);
  if (usages.length > 0) entries.push(defaultEntry('extendedKeyUsage', usages.join(', ')));
  return { ...NO_PROFILE, entries };
}

function canSign(key: Key): boolean {
  return orUndefined(() => signerOf(key)) !== undefined;
}

/** A key that cannot sign encapsulates or agrees on secrets. Older TLS versions also encrypt to a plain RSA key. */
function leafUsages(key: Key): string {
  if (!canSign(key)) return key.type === 'ml-kem' ? 'keyEncipherment' : 'keyAgreement';
  return algorithmName(key) === 'RSA' ? 'digitalSignature, keyEncipherment' : 'digitalSignature';
}

/** A client falls back on the common name if there is no host name, so a person's certificate must not suit a server. */
function defaultPurposes({ extensions }: Applicant): Purpose[] {
  const isPersonal = subjectAltNames(extensions)?.every(({ kind }) => kind === 'email');
  return isPersonal ? ['client', 'email'] : ['server', 'client'];
}

/** A day's grace keeps the warning away from a CA and a certificate that were just made with the same lifetime. */
function warnIfOutlived({ notAfter }: DecodedCertificate, end: number): void {
  const days = Math.floor((end - (instantOf(notAfter) ?? end)) / DAY);
  const message = `the certificate outlasts its issuer by ${days} ${days === 1 ? 'day' : 'days'}, and will stop working with it`;
  if (days > 0) process.emitWarning(message, { code: 'TSL_OUTLIVES_ISSUER' });
}

/** Refuses what is below the caller's security level. Without a level, it warns of what is below the default. */
function requireStrength(bits: number, what: string, code: string, { securityLevel }: CertificateOptions): void {
  const level = securityLevel ?? DEFAULT_SECURITY_LEVEL;
  if (bits >= (LEVEL_BITS[level] ?? 0)) return;
  const message = `${what} is too weak for security level ${level}`;
  if (securityLevel !== undefined) throw new TslError('invalid-key', message);
  process.emitWarning(message, { code, detail: 'The option securityLevel refuses it, or with 0 accepts it.' });
}

type Applicant = Pick<CertificateTemplate, 'subject' | 'keyInfo' | 'extensions'>;

function applicantFor(keyInfo: Buffer, { subject, altNames = [] }: Names): Applicant {
  const names = altNames.map(altNameFrom);
  return { keyInfo, subject: subjectFrom(subject, names), extensions: altNamesExtension(names) };
}

/** Of a request's extensions only the alternative names are taken, so that no request can make itself a CA. */
async function applicantOf(options: CertificateOptions): Promise<Applicant> {
  if (options.key !== undefined && options.request === undefined) {
    const key = await keyOf(options.key);
    requireStrength(keyStrength(key), 'the key', 'TSL_WEAK_KEY', options);
    return applicantFor(encodeSpki(key), options);
  }
  if (options.key !== undefined || options.request === undefined) throw usageError('give either a key or a request');
  const request = await readSignedRequest(options.request);
  requireStrength(keyStrength(decodeSpki(request.keyInfo)), "the request's key", 'TSL_WEAK_KEY', options);
  requireStrength(signatureStrength(request), "the request's digest", 'TSL_WEAK_DIGEST', options);
  if (options.subject ?? options.altNames) return applicantFor(request.keyInfo, options);
  const requested = subjectAltNames(requestedExtensions(request)) ?? [];
  const names = requested.map((name) => altNameFrom(readableGeneralName(name)));
  const subject = request.subject.rdns.length > 0 ? request.subject : subjectFrom(undefined, names);
  return { keyInfo: request.keyInfo, subject, extensions: altNamesExtension(names) };
}

async function issuerOf({ issuer, key, ca }: CertificateOptions, start: number): Promise<Issuer> {
  if (!issuer && !key) throw usageError('a request needs an issuer to sign it');
  if (!issuer) return checkedSigner(key);
  requireFields(issuer, { certificate: CHECKED_LATER, key: CHECKED_LATER });
  const signer = await checkedSigner(issuer.key);
  const certificates = await readDecodedCertificates(issuer.certificate, "the issuer's certificate");
  const certificate = certificates.find((candidate) => isKeyOf(candidate, signer.key));
  if (!certificate) throw new TslError('invalid-key', "the issuer's certificate and key do not match");
  if (caStatusOf(certificate) === 'not-a-ca')
    throw usageError("the issuer's certificate is not that of a CA", 'make it with ca: true');
  if (ca && basicConstraints(certificate.extensions)?.pathLength === 0n)
    throw usageError("the issuer's path length of 0 allows no CA below it");
  if ((instantOf(certificate.notAfter) ?? 0) <= Math.min(start, Date.now()))
    throw usageError("the issuer's certificate has expired");
  return { ...signer, certificate };
}
