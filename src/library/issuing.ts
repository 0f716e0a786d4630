/** Making requests and certificates. */
import { TslError, usageError } from '../base/errors.ts';
import { requireConsistent } from '../codecs/consistency.ts';
import { decodeSpki, encodeSpki } from '../codecs/der/spki.ts';
import { armor } from '../codecs/pem/armor.ts';
import type { Key } from '../keys/model.ts';
import { basicConstraints, subjectAltNames } from '../x509/extensions/values.ts';
import { defaultProfile } from '../x509/issuing/defaults.ts';
import {
  issueCertificate,
  randomSerial,
  validFor,
  type CertificateTemplate,
  type Issuer,
} from '../x509/issuing/issue.ts';
import { NO_PROFILE } from '../x509/issuing/profile.ts';
import { makeRequest } from '../x509/issuing/request.ts';
import { signerOf, type Signer } from '../x509/issuing/sign.ts';
import { readableGeneralName } from '../x509/names/readable.ts';
import { caStatusOf } from '../x509/path/purposes.ts';
import { requestedExtensions } from '../x509/request.ts';
import { isKeyOf } from '../x509/signature-check.ts';
import { instantOf } from '../x509/time.ts';
import { BYTES, CHECKED_LATER, FLAG, isObject, POSITIVE_COUNT, requireOptions, WORDS } from './arguments.ts';
import { requireKey, requirePrivateKey } from './key-shape.ts';
import type { Bytes, Certificate, Certificates, Purpose, Subject } from './types.ts';
import { describeCertificate, readDecodedCertificates, readSignedRequest } from './x509-input.ts';
import { altNameFrom, altNamesExtension, PURPOSE_LIST, PURPOSE_NAMES, SUBJECT, subjectFrom } from './x509-options.ts';

const DEFAULT_DAYS = 365;

interface Names {
  /** Without a subject, the first alternative name becomes the common name. */
  readonly subject?: Subject;
  /** Alternative names are host names, IP addresses and mailboxes. A URI follows the prefix "URI:". */
  readonly altNames?: readonly string[];
}

/** Makes a certificate request for a private key, and returns it as PEM. */
export async function createRequest(options: Names & { readonly key: Key }): Promise<string> {
  requireOptions(options, { key: CHECKED_LATER, subject: SUBJECT, altNames: WORDS });
  const signer = await checkedSigner(options.key);
  const template = { ...applicantFor(encodeSpki(signer.key), options), attributes: [] };
  const { bytes } = await makeRequest(template, NO_PROFILE, signer);
  return armor({ label: 'CERTIFICATE REQUEST', bytes }).toString();
}

/** Refuses a key whose numbers do not fit together, since nobody could verify its signature. */
async function checkedSigner(key: unknown): Promise<Signer> {
  return signerOf(await requireConsistent(requirePrivateKey(key)));
}

interface CertificateOptions extends Names {
  /** The certificate is for this key. It must be private if there is no issuer. */
  readonly key?: Key;
  /** A request takes the place of `key`. It gives the names too, unless `subject` or `altNames` is given. */
  readonly request?: Bytes;
  /** Without an issuer, the certificate is self-signed. Of several certificates, the one that has the key is used. */
  readonly issuer?: { readonly certificate: Certificates; readonly key: Key };
  /** The certificate is valid from now for so many days. The default is 365. */
  readonly days?: number;
  /** Make a CA, which can issue other certificates. */
  readonly ca?: boolean;
  /** A CA may have at most so many further CAs below it. The default is no limit. */
  readonly pathLength?: number;
  /** The default is a TLS server and client, and for a CA no restriction. */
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
    ca: FLAG,
    pathLength: { what: 'a whole number, 0 or more', holds: (value) => value === 0 || POSITIVE_COUNT.holds(value) },
    purposes: PURPOSE_LIST,
  });
  const { ca = false, pathLength, purposes = ca ? [] : ['server', 'client'] } = options;
  if (pathLength !== undefined && !ca) throw usageError('the option pathLength is for a CA', 'add ca: true');
  const applicant = await applicantOf(options);
  const issuer = await issuerOf(options);
  const extendedUsages = [...new Set(purposes)].map((purpose) => PURPOSE_NAMES[purpose].usage);
  const profile = defaultProfile(decodeSpki(applicant.keyInfo), { isCa: ca, pathLength, extendedUsages });
  const template = { ...applicant, serial: randomSerial(), ...validFor(options.days ?? DEFAULT_DAYS) };
  return describeCertificate(await issueCertificate(template, profile, issuer));
}

type Applicant = Pick<CertificateTemplate, 'subject' | 'keyInfo' | 'extensions'>;

function applicantFor(keyInfo: Buffer, { subject, altNames = [] }: Names): Applicant {
  const names = altNames.map(altNameFrom);
  return { keyInfo, subject: subjectFrom(subject, names), extensions: altNamesExtension(names) };
}

/** Of a request's extensions only the alternative names are taken, so that no request can make itself a CA. */
async function applicantOf(options: CertificateOptions): Promise<Applicant> {
  if (options.key !== undefined && options.request === undefined) {
    requireKey(options.key);
    return applicantFor(encodeSpki(options.key), options);
  }
  if (options.key !== undefined || options.request === undefined) throw usageError('give either a key or a request');
  const request = await readSignedRequest(options.request);
  if (options.subject ?? options.altNames) return applicantFor(request.keyInfo, options);
  const requested = subjectAltNames(requestedExtensions(request)) ?? [];
  const names = requested.map((name) => altNameFrom(readableGeneralName(name)));
  const subject = request.subject.rdns.length > 0 ? request.subject : subjectFrom(undefined, names);
  return { keyInfo: request.keyInfo, subject, extensions: altNamesExtension(names) };
}

async function issuerOf({ issuer, key, ca }: CertificateOptions): Promise<Issuer> {
  if (!issuer && !key) throw usageError('a request needs an issuer to sign it');
  if (!issuer) return checkedSigner(key);
  requireOptions(issuer, { certificate: CHECKED_LATER, key: CHECKED_LATER });
  const signer = await checkedSigner(issuer.key);
  const certificates = await readDecodedCertificates(issuer.certificate, "the issuer's certificate");
  const certificate = certificates.find((candidate) => isKeyOf(candidate, signer.key));
  if (!certificate) throw new TslError('invalid-key', "the issuer's certificate and key do not match");
  if (caStatusOf(certificate) === 'not-a-ca')
    throw usageError("the issuer's certificate is not that of a CA", 'make it with ca: true');
  if (ca && basicConstraints(certificate.extensions)?.pathLength === 0n)
    throw usageError("the issuer's path length of 0 allows no CA below it");
  if ((instantOf(certificate.notAfter) ?? 0) <= Date.now()) throw usageError("the issuer's certificate has expired");
  return { ...signer, certificate };
}
