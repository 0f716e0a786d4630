/** The facts about a handshake that Node does not reveal, read from the server's messages. They are only reported. */
import { orUndefined } from '../base/errors.ts';
import type { ByteReader } from '../codecs/byte-reader.ts';
import { fieldsOf, handshakeMessages, listOf } from './tls-records.ts';

const MESSAGE = { serverHello: 2, ticket: 4, serverKeyExchange: 12, certificateRequest: 13, certificateVerify: 15 };
const EXTENSION = { signatureAlgorithms: 13, extendedMasterSecret: 23, authorities: 47, renegotiationInfo: 0xff01 };
const RANDOM_BYTES = 32;

export interface CertificateRequest {
  /** The names of the CAs that the server accepts are in DER. */
  readonly authorities: readonly Buffer[];
  /** TLS 1.3 has no types of certificate. */
  readonly types: readonly number[];
  /** TLS 1.0 and 1.1 have no signature schemes. */
  readonly schemes: readonly number[];
}

/** Each fact is absent if the server did not send the message that holds it. */
export interface ServerMessages {
  readonly hello?: { readonly hasSecureRenegotiation: boolean; readonly hasExtendedMasterSecret: boolean };
  readonly certificateRequest?: CertificateRequest;
  /** The server signed with this scheme. Before TLS 1.2 its type of key implies the scheme, and is given instead. */
  readonly signatureScheme?: number | 'RSA' | 'ECDSA' | 'DSS';
  /** The lifetime is in seconds. In TLS 1.3, tickets are no part of the handshake. */
  readonly ticketLifetime?: number;
}

/** Reads the messages in the bytes that a server sent. `suite` and `secret` are as for `handshakeMessages`. */
export function readServerMessages(
  received: Buffer,
  protocol: string | null,
  suite: string,
  secret?: Buffer,
): ServerMessages {
  const messages = handshakeMessages(received, suite, secret);
  const read = <T>(type: number, parse: (fields: ByteReader) => T): T | undefined => {
    const body = messages.get(type);
    return body && orUndefined(() => parse(fieldsOf(body)));
  };
  const hasSchemes = protocol === 'TLSv1.2';
  const hello = read(MESSAGE.serverHello, readHello);
  if (secret)
    return {
      hello,
      certificateRequest: read(MESSAGE.certificateRequest, readTls13Request),
      signatureScheme: read(MESSAGE.certificateVerify, (fields) => fields.uintBE(2)),
    };
  return {
    hello,
    certificateRequest: read(MESSAGE.certificateRequest, (fields) => readOlderRequest(fields, hasSchemes)),
    signatureScheme: read(MESSAGE.serverKeyExchange, (fields) => readKeyExchangeScheme(fields, suite, hasSchemes)),
    ticketLifetime: read(MESSAGE.ticket, (fields) => fields.uintBE(4)),
  };
}

const extensionsOf = (fields: ByteReader): Map<number, Buffer> =>
  new Map(
    fields.rest.length === 0 ? [] : listOf(fields.string(2), (each) => [each.uintBE(2), each.string(2)] as const),
  );
const schemesOf = (fields: ByteReader): number[] => listOf(fields.string(2), (each) => each.uintBE(2));
const authoritiesOf = (fields: ByteReader): Buffer[] => listOf(fields.string(2), (each) => each.string(2));

/** The extensions follow a version, a random value, a session ID, a suite and a compression method. */
function readHello(fields: ByteReader): ServerMessages['hello'] {
  fields.take(2 + RANDOM_BYTES);
  fields.string(1);
  fields.take(2 + 1);
  const extensions = extensionsOf(fields);
  return {
    hasSecureRenegotiation: extensions.has(EXTENSION.renegotiationInfo),
    hasExtendedMasterSecret: extensions.has(EXTENSION.extendedMasterSecret),
  };
}

/** The extensions follow a context (RFC 8446 section 4.3.2). */
function readTls13Request(fields: ByteReader): CertificateRequest {
  fields.string(1);
  const extensions = extensionsOf(fields);
  const schemes = extensions.get(EXTENSION.signatureAlgorithms);
  const authorities = extensions.get(EXTENSION.authorities);
  return {
    types: [],
    schemes: schemes ? schemesOf(fieldsOf(schemes)) : [],
    authorities: authorities ? authoritiesOf(fieldsOf(authorities)) : [],
  };
}

/** RFC 5246 section 7.4.4. */
function readOlderRequest(fields: ByteReader, hasSchemes: boolean): CertificateRequest {
  return {
    types: [...fields.string(1)],
    schemes: hasSchemes ? schemesOf(fields) : [],
    authorities: authoritiesOf(fields),
  };
}

/** The signature follows a named curve and a point, or the three numbers of DH. Anonymous suites have none. */
function readKeyExchangeScheme(
  fields: ByteReader,
  suite: string,
  hasSchemes: boolean,
): ServerMessages['signatureScheme'] {
  const [, exchange, signer] = /^TLS_(ECDHE|DHE)_(RSA|ECDSA|DSS)_/.exec(suite) ?? [];
  if (!signer || !hasSchemes) return signer as ServerMessages['signatureScheme'];
  if (exchange === 'ECDHE') fields.take(3);
  for (const size of exchange === 'ECDHE' ? [1] : [2, 2, 2]) fields.string(size);
  return fields.uintBE(2);
}
