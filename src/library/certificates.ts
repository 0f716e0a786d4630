/** Reading certificates, and ordering or verifying a chain of them. */
import { byteStringOfText } from '../base/byte-string.ts';
import { quoted } from '../base/display.ts';
import { TslError, usageError } from '../base/errors.ts';
import { mapWithPauses } from '../base/event-loop.ts';
import { LIMITS } from '../base/limits.ts';
import { parseIp } from '../x509/names/ip.ts';
import { readableName } from '../x509/names/readable.ts';
import { describeFailure, FAULTS, type Failure } from '../x509/path/failures.ts';
import { orderCertificates } from '../x509/path/order.ts';
import { PURPOSES } from '../x509/path/purposes.ts';
import { storeContentsOf, storeOf } from '../x509/path/store.ts';
import { requireValidChain, type VerifyOptions } from '../x509/path/validate.ts';
import { CHECKED_LATER, DATE, FLAG, PASSPHRASE, requireOptions, TEXT } from './arguments.ts';
import { keyOf } from './key-input.ts';
import type { Abortable, Bytes, Certificate, Certificates, KeyInput, Passphrase, Purpose } from './types.ts';
import { describeCertificate, readAll, readDecodedCertificates, withLinkedIssuers } from './x509-input.ts';
import { asciiHost, DEFAULT_SECURITY_LEVEL, PURPOSE, PURPOSE_NAMES, SECURITY_LEVEL } from './x509-options.ts';

/** Reads every certificate of a file, in order: PEM, DER, PKCS#7 or PKCS#12. It throws if one of them is damaged. */
export async function readCertificates(
  input: Certificates,
  options: Abortable & { readonly passphrase?: Passphrase } = {},
): Promise<Certificate[]> {
  requireOptions(options, { passphrase: PASSPHRASE });
  return mapWithPauses(await readDecodedCertificates(input, 'the input', options.passphrase), describeCertificate);
}

interface OrderOptions extends Abortable {
  /** The chain starts at this key's certificate. Without a key, it starts at the first that issued no other. */
  readonly key?: KeyInput;
  /** If true, the root is included, and a missing issuer is an error. */
  readonly root?: boolean;
  readonly passphrase?: Passphrase;
}

/** Returns a certificate and then its issuers, as a server sends them. It says nothing about trust. */
export async function orderChain(input: Certificates, options: OrderOptions = {}): Promise<Certificate[]> {
  requireOptions(options, { key: CHECKED_LATER, root: FLAG, passphrase: PASSPHRASE });
  const key = options.key === undefined ? undefined : await keyOf(options.key);
  const given = await readDecodedCertificates(input, 'the input', options.passphrase);
  const { chain } = await orderCertificates(given, { key, withRoot: options.root, now: Date.now() });
  return chain.map(describeCertificate);
}

interface ChainOptions extends Abortable {
  /** The chain must end at one of these roots. No others are trusted, not even the system's. */
  readonly roots: Certificates;
  /** Intermediates may help to build the chain, and are not trusted. */
  readonly intermediates?: Certificates;
  /** The certificate must be for this host name or IP address. */
  readonly host?: string;
  /** The certificate must suit this purpose. With a host, the default is 'server'. */
  readonly purpose?: Purpose;
  /** The dates are checked at this time. The default is now. */
  readonly time?: Date;
  /** With CRLs, one of them must cover the first certificate. Any CA that one covers is checked too. */
  readonly crls?: Bytes | readonly Bytes[];
  /** The security level sets the least strength of keys and digests, as -auth_level does. The default is 2. */
  readonly securityLevel?: number;
}

/**
 * Verifies the first certificate of the input, with any further ones as intermediates, and returns the chain from it to
 * its root. If the chain is not valid, it throws a TslError with the code 'untrusted'.
 */
export async function verifyChain(input: Certificates, options: ChainOptions): Promise<Certificate[]> {
  requireOptions(options, {
    roots: CHECKED_LATER,
    intermediates: CHECKED_LATER,
    host: TEXT,
    purpose: PURPOSE,
    time: DATE,
    crls: CHECKED_LATER,
    securityLevel: SECURITY_LEVEL,
  });
  const { host, crls, intermediates = [], purpose = host === undefined ? undefined : 'server' } = options;
  const [certificate, ...others] = await readDecodedCertificates(withLinkedIssuers(input), 'the input');
  if (!certificate) throw new TslError('empty', 'there is no certificate to verify');
  const trusted = storeContentsOf([
    ...(await readAll(options.roots, 'certificate', 'the option roots')),
    ...(await readAll(crls ?? [], 'crl', 'the option crls')),
  ]);
  const verifyOptions: VerifyOptions = {
    store: storeOf([() => trusted]),
    untrusted: [...others, ...(await readDecodedCertificates(intermediates, 'the option intermediates'))],
    depth: LIMITS.pathDepth,
    now: options.time?.getTime() ?? Date.now(),
    purpose: purpose && PURPOSES.find(({ name }) => name === PURPOSE_NAMES[purpose].check),
    level: options.securityLevel ?? DEFAULT_SECURITY_LEVEL,
    revocation: crls === undefined ? undefined : 'first and any covered',
    ...(host !== undefined && identityOf(host)),
  };
  return (await requireValidChain(certificate, verifyOptions, untrustedError)).map(describeCertificate);
}

/**
 * A URL's host may be an IPv6 address in brackets, or end in a dot. To OpenSSL, a host that starts with a dot matches
 * any name below it, which a caller's input must not be able to ask for.
 */
function identityOf(host: string): Pick<VerifyOptions, 'host' | 'ip'> {
  const ip = parseIp(/^\[(.*:.*)\]$/.exec(host)?.[1] ?? host);
  const name = asciiHost(host.replace(/\.$/, ''));
  if (ip) return { ip };
  if (name === undefined) throw usageError(`the option host must be a host name or an IP address, not ${quoted(host)}`);
  return { host: byteStringOfText(name) };
}

function untrustedError(failure: Failure): TslError {
  const { fault, depth, certificate } = failure;
  const [number, , reason = 'UNSPECIFIED'] = FAULTS[fault];
  const where = `error ${number} at depth ${depth}, ${quoted(readableName(certificate.subject))}`;
  const details = { reason, depth, certificate: describeCertificate(certificate) };
  return Object.assign(new TslError('untrusted', `${describeFailure(failure)} (${where})`), details);
}
