/**
 * Reading a caller's certificates, requests and CRLs. Any of them may come to decide trust, so all are read exactly.
 */
import { signedHex } from '../asn1/text.ts';
import { orUndefined, readingError, usageError } from '../base/errors.ts';
import { mapWithPauses } from '../base/event-loop.ts';
import { LIMITS } from '../base/limits.ts';
import { Unlocker } from '../ciphers/password/unlocker.ts';
import { armor } from '../codecs/pem/armor.ts';
import { decodeExact, readExactly, type Exact } from '../reading/exact.ts';
import type { Item } from '../reading/items.ts';
import { encodeTrusted, fingerprint256, type Certificate as DecodedCertificate } from '../x509/certificate.ts';
import { basicConstraints, subjectAltNames } from '../x509/extensions/values.ts';
import { certificateIn, requestIn } from '../x509/items.ts';
import { readableGeneralName, readableName } from '../x509/names/readable.ts';
import type { CertificateRequest } from '../x509/request.ts';
import { requireSelfSignature } from '../x509/signature-check.ts';
import { instantOf } from '../x509/time.ts';
import { bytesOf, isBytes, isObject, unpooled } from './arguments.ts';
import { withPathHint } from './input.ts';
import { unlockerOf } from './passphrase.ts';
import type { Certificate, Passphrase } from './types.ts';

/** Reads every item of one kind in an input, or in a list of inputs. `name` is the argument's, for messages. */
export async function readAll(
  input: unknown,
  kind: 'certificate' | 'crl',
  name: string,
  passphrase?: Passphrase,
): Promise<Exact<Item>[]> {
  const request = { kinds: [kind], count: 'all', atBrokenBlock: 'fail', needsEveryCrl: kind === 'crl' } as const;
  const withName = (error: unknown): never => {
    throw name === 'the input' ? error : readingError(name, error);
  };
  const sources: readonly unknown[] = Array.isArray(input) ? input : [input];
  const items: Exact<Item>[][] = [];
  for (const source of sources) {
    const options = { ...request, unlocker: unlockerOf(passphrase) };
    const read = readExactly(bytesOfSource(source, name), options).catch(withPathHint(source));
    items.push(await read.catch(withName));
  }
  return items.flat();
}

function bytesOfSource(source: unknown, name: string): Buffer {
  const bytes = isObject(source) && !isBytes(source) ? (source.pem ?? source.raw) : source;
  if (isBytes(bytes)) return bytesOf(bytes, name);
  const hint = isObject(source) && 'then' in source ? 'await it first' : undefined;
  throw usageError(`${name} must be the contents of a file, a Certificate, or an array of those`, hint);
}

export async function readDecodedCertificates(
  input: unknown,
  name: string,
  passphrase?: Passphrase,
): Promise<Exact<DecodedCertificate>[]> {
  return mapWithPauses(await readAll(input, 'certificate', name, passphrase), (item) =>
    decodeExact(item, certificateIn),
  );
}

/** Returns the input followed by the issuers that Node links to a peer's certificate. A root is linked to itself. */
export function withLinkedIssuers(input: unknown): unknown[] {
  const sources = new Set<unknown>(Array.isArray(input) ? input : [input]);
  const limit = sources.size + LIMITS.pathDepth;
  for (const source of sources)
    if (sources.size < limit && isObject(source) && source.issuerCertificate) sources.add(source.issuerCertificate);
  return [...sources];
}

/** Reads a request, and checks that it is signed by its own key. */
export async function readSignedRequest(input: unknown): Promise<CertificateRequest> {
  const options = { kinds: ['request'], count: 'first', atBrokenBlock: 'fail', unlocker: new Unlocker() } as const;
  const [item] = await readExactly(bytesOf(input, 'the option request'), options).catch(withPathHint(input));
  const request = requestIn(item);
  await requireSelfSignature(request, "the request's signature does not match its contents");
  return request;
}

/** Describes a certificate for a caller. Its PEM keeps any trust settings, so that a rejected use stays rejected. */
export function describeCertificate(certificate: DecodedCertificate): Certificate {
  const { bytes, trust, extensions, serial } = certificate;
  return {
    pem: armor({ label: trust ? 'TRUSTED CERTIFICATE' : 'CERTIFICATE', bytes: encodeTrusted(bytes, trust) }).toString(),
    der: unpooled(bytes),
    subject: readableName(certificate.subject),
    issuer: readableName(certificate.issuer),
    altNames: (orUndefined(() => subjectAltNames(extensions)) ?? []).map(readableGeneralName),
    serial: signedHex(serial),
    fingerprint256: fingerprint256(certificate),
    notBefore: new Date(instantOf(certificate.notBefore) ?? NaN),
    notAfter: new Date(instantOf(certificate.notAfter) ?? NaN),
    ca: orUndefined(() => basicConstraints(extensions))?.isCa ?? false,
  };
}
