/** The true cause of a TLS connection's failure, found from the code of Node's error and from what the server sent. */
import { toByteString } from '../base/byte-string.ts';
import { quotedBytes } from '../base/display.ts';
import { systemCode } from '../base/errors.ts';
import { NetworkError, reasonOf, unwrapAbort } from './errors.ts';

export interface Circumstances {
  /** These are the first bytes that the server sent. */
  firstBytes: Buffer;
  hasServerCertificate: boolean;
  readonly hasClientCertificate: boolean;
}

/** A server's first TLS record is an alert or a handshake message, of a version that starts with the byte 3. */
const TLS_RECORD = /^[\x15\x16](?:\x03|$)/;
const LONGEST_QUOTE = 60;

const WEAK_HINT = 'if the server is an old one, -cipher DEFAULT@SECLEVEL=0 allows TLS 1.0 and 1.1, and weak keys';

/** Each row has a pattern for Node's error codes, a cause, and a hint. */
// prettier-ignore
const CAUSES: readonly (readonly [code: RegExp, cause: string, hint?: string])[] = [
  [/ALERT_PROTOCOL_VERSION$|UNSUPPORTED_PROTOCOL$/, 'the server has none of the TLS versions that were offered', WEAK_HINT],
  [/NO_PROTOCOLS_AVAILABLE$|NO_CIPHERS_AVAILABLE$/, 'the flags leave no TLS version or cipher to offer', WEAK_HINT],
  [/KEY_TOO_SMALL$|LEGACY_SIGALG|WRONG_SIGNATURE_TYPE$/, "the server's algorithms are too weak", WEAK_HINT],
  [/UNSAFE_LEGACY_RENEGOTIATION/, 'the server lacks secure renegotiation', '-legacy_server_connect allows that'],
  [/UNRECOGNIZED_NAME$/, 'the server does not know the name that it was sent', '-servername sends another'],
  [/NO_APPLICATION_PROTOCOL$/, 'the server has none of the protocols of -alpn'],
  [/ALERT_HANDSHAKE_FAILURE$|ALERT_INSUFFICIENT_SECURITY$/, 'the server accepts none of the algorithms that were offered', 'it may also need -servername'],
];

/** Reports whether an error stands for an alert from the server. */
export const isAlert = (error: Error): boolean => /^ERR_SSL_.*_ALERT_/.test(String(systemCode(error)));

/** Returns an error that reads "HEADING: CAUSE (OPENSSL'S REASON)". */
export function tlsError(heading: string, error: Error, circumstances: Circumstances): NetworkError {
  const reason = reasonOf(unwrapAbort(error));
  const [cause, hint] = causeOf(error, circumstances);
  return new NetworkError(`${heading}: ${cause ? `${cause} (${reason})` : reason}`, hint);
}

function causeOf(error: Error, circumstances: Circumstances): readonly [cause?: string, hint?: string] {
  const { firstBytes, hasServerCertificate, hasClientCertificate } = circumstances;
  const code = String(systemCode(error));
  if (firstBytes.length > 0 && !TLS_RECORD.test(toByteString(firstBytes))) {
    const start = toByteString(firstBytes, 0, LONGEST_QUOTE).replace(/[\r\n][^]*/, '');
    return [
      `the server does not speak TLS here, and sent ${quotedBytes(start)}`,
      'check the port; the server may need -starttls',
    ];
  }
  // A server that has sent its certificate has agreed on the algorithms, so these alerts are about the client's.
  if (hasServerCertificate && /_ALERT_(?:.*CERTIFICATE|UNKNOWN_CA|HANDSHAKE_FAILURE|ACCESS_DENIED)/.test(code))
    return hasClientCertificate
      ? ['the server rejected the client certificate', 'it may need the issuers too, from -cert_chain']
      : ['the server requires a client certificate', 'give one with -cert and -key'];
  const [, cause, hint] = CAUSES.find(([pattern]) => pattern.test(code)) ?? [];
  return [cause, hint];
}
