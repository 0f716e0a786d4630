/** Loading what `ocsp` works on: the certificates in question, the request, and the response. */
import { shown } from '../../../base/display.ts';
import { usageError, whileReading } from '../../../base/errors.ts';
import { enforceOcspLimit, LIMITS } from '../../../base/limits.ts';
import { parseSerial, parseSigned } from '../../../base/values.ts';
import { digestNamed } from '../../../digests/table.ts';
import { inputName } from '../../../io/input.ts';
import type { Header } from '../../../network/http.ts';
import {
  decodeOcspRequest,
  decodeOcspResponse,
  type CertId,
  type OcspRequest,
  type OcspResponse,
} from '../../../ocsp/messages.ts';
import { certIdOf, requestAbout, withNonce } from '../../../ocsp/request.ts';
import { asReceived, decodeExact, type Exact } from '../../../reading/exact.ts';
import type { Certificate } from '../../../x509/certificate.ts';
import type { Context } from '../../command.ts';
import { loadExactCertificate } from '../../steps/certificates/exact.ts';
import { readProtected } from '../../steps/inputs.ts';
import type { OcspOptions } from './flags.ts';

/** A Question is one certificate that the user asks about. */
export interface Question {
  /** The name is the value of -cert or -serial, which labels the answer. */
  readonly name: string;
  readonly id: CertId;
  readonly issuer: Exact<Certificate>;
  /** The certificate is absent if only its serial number was given. */
  readonly certificate?: Certificate;
}

export interface Questions {
  readonly questions: readonly Question[];
  readonly issuers: readonly Exact<Certificate>[];
}

/** Loads the certificates in question. An -issuer or a digest applies to each -cert and -serial that follows it. */
export async function loadQuestions(context: Context): Promise<Questions> {
  const questions: Question[] = [];
  const issuers: Exact<Certificate>[] = [];
  let digest = digestNamed('sha1');
  let isDigestUnused = false;
  for (const [flag, value = ''] of context.given) {
    if (flag === 'issuer') issuers.push(await loadExactCertificate({ in: value }, context));
    if (flag === 'digest') {
      digest = digestNamed(value);
      isDigestUnused = true;
    }
    if (flag !== 'cert' && flag !== 'serial') continue;
    const issuer = issuers.at(-1);
    if (!issuer) throw usageError('no issuer certificate specified', `put -issuer before -${flag}`);
    const certificate = flag === 'cert' ? await loadExactCertificate({ in: value }, context) : undefined;
    const serial = certificate?.serial ?? parseSerial(value, '-serial');
    questions.push({ name: value, id: certIdOf(serial, issuer, digest, certificate?.issuer), issuer, certificate });
    isDigestUnused = false;
  }
  if (isDigestUnused) throw usageError('the digest must come before -cert or -serial');
  return { questions, issuers };
}

/** Reads the request from -reqin, or else makes it. Returns undefined if the flags give neither way. */
export function loadRequest(
  options: OcspOptions,
  questions: readonly Question[],
  context: Context,
): OcspRequest | undefined {
  if (options.reqin !== undefined) {
    const bytes = readProtected(options.reqin, context, enforceOcspLimit);
    const request = whileReading(`the OCSP request from ${inputName(options.reqin)}`, () => decodeOcspRequest(bytes));
    return options.nonce ? withNonce(request) : request;
  }
  if (questions.length === 0) return undefined;
  const request = requestAbout(questions.map(({ id }) => id));
  return options.no_nonce ? request : withNonce(request);
}

export function readResponse({ respin }: OcspOptions, context: Context): Exact<OcspResponse> {
  return decodeResponse(readProtected(respin, context, enforceOcspLimit), inputName(respin));
}

/** Parses the values of -header. They are checked even if nothing is sent, as in OpenSSL. */
export async function loadHeaders({ header }: OcspOptions): Promise<Header[]> {
  return header ? header.map((await import('../../../network/http.ts')).parseHeader) : [];
}

/** Sends the request to the responder that -url or -host names, and returns its response. */
export async function fetchResponse(
  request: OcspRequest,
  headers: readonly Header[],
  options: OcspOptions,
  context: Context,
): Promise<Exact<OcspResponse>> {
  const { addressText, parsePath, parseProxy, parseUrl } = await import('../../../network/address.ts');
  const { post } = await import('../../../network/http.ts');
  if (options.url === '')
    throw usageError(
      'the value of -url is empty',
      'if it came from x509 -ocsp_uri, the certificate names no responder',
    );
  const base = parseUrl(options.url ?? options.host ?? '');
  const url = { ...base, path: parsePath(options.path ?? base.path) };
  const timeout = options.timeout === undefined ? LIMITS.connectSeconds : parseSigned(options.timeout, '-timeout');
  const message = {
    url,
    proxy: options.proxy ? parseProxy(options.proxy) : undefined,
    headers,
    body: request.bytes,
    seconds: timeout > 0 ? timeout : Infinity,
  };
  try {
    return decodeResponse(await post(message), shown(addressText(url)));
  } catch (error) {
    // Scripts tell a responder that is down from other failures by this line.
    context.notify('Error querying OCSP responder');
    throw error;
  }
}

function decodeResponse(bytes: Buffer, source: string): Exact<OcspResponse> {
  return whileReading(`the OCSP response from ${source}`, () => decodeExact(asReceived(bytes), decodeOcspResponse));
}
