/** The ways in which a path can fail. The numbers and messages are OpenSSL's, since scripts match them. */
import { TslError } from '../../base/errors.ts';
import { decodeSpki } from '../../codecs/der/spki.ts';
import { decodeScheme } from '../../operations/signatures/scheme.ts';
import type { Certificate } from '../certificate.ts';

/** Only -x509_strict looks for these faults. */
// prettier-ignore
export const PROFILE_FAULTS = {
  pathLengthOfLeaf:    [80, 'Path length invalid for non-CA cert'],
  pathLengthUnusable:  [81, 'Path length given without key usage keyCertSign'],
  certSignOfLeaf:      [82, 'Key usage keyCertSign invalid for non-CA cert'],
  emptyIssuer:         [83, 'Issuer name empty'],
  emptySubject:        [84, 'Subject name empty'],
  noAuthorityId:       [85, 'Missing Authority Key Identifier'],
  noSubjectId:         [86, 'Missing Subject Key Identifier'],
  emptyAltName:        [87, 'Empty Subject Alternative Name extension'],
  altNameNotCritical:  [88, 'Subject empty and Subject Alt Name extension not critical'],
  caNotCritical:       [89, 'Basic Constraints of CA cert not marked critical'],
  noKeyUsage:          [92, 'CA cert does not include key usage extension'],
  extensionsTooEarly:  [93, 'Using cert extension requires at least X509v3'],
} as const;

/**
 * A row ends in the code of Node's TLS error for the fault, if there is one. Node has none for a wrong IP address,
 * which is a wrong host to the caller.
 */
// prettier-ignore
export const FAULTS = {
  issuerNotTrusted:    [2,  'unable to get issuer certificate', 'UNABLE_TO_GET_ISSUER_CERT'],
  noCrl:               [3,  'unable to get certificate CRL', 'UNABLE_TO_GET_CRL'],
  issuerKeyUnreadable: [6,  'unable to decode issuer public key', 'UNABLE_TO_DECODE_ISSUER_PUBLIC_KEY'],
  signature:           [7,  'certificate signature failure', 'CERT_SIGNATURE_FAILURE'],
  crlSignature:        [8,  'CRL signature failure', 'CRL_SIGNATURE_FAILURE'],
  notYetValid:         [9,  'certificate is not yet valid', 'CERT_NOT_YET_VALID'],
  expired:             [10, 'certificate has expired', 'CERT_HAS_EXPIRED'],
  crlNotYetValid:      [11, 'CRL is not yet valid', 'CRL_NOT_YET_VALID'],
  crlExpired:          [12, 'CRL has expired', 'CRL_HAS_EXPIRED'],
  notBeforeFormat:     [13, "format error in certificate's notBefore field", 'ERROR_IN_CERT_NOT_BEFORE_FIELD'],
  notAfterFormat:      [14, "format error in certificate's notAfter field", 'ERROR_IN_CERT_NOT_AFTER_FIELD'],
  thisUpdateFormat:    [15, "format error in CRL's lastUpdate field", 'ERROR_IN_CRL_LAST_UPDATE_FIELD'],
  nextUpdateFormat:    [16, "format error in CRL's nextUpdate field", 'ERROR_IN_CRL_NEXT_UPDATE_FIELD'],
  selfSigned:          [18, 'self-signed certificate', 'DEPTH_ZERO_SELF_SIGNED_CERT'],
  selfSignedInChain:   [19, 'self-signed certificate in certificate chain', 'SELF_SIGNED_CERT_IN_CHAIN'],
  noIssuer:            [20, 'unable to get local issuer certificate', 'UNABLE_TO_GET_ISSUER_CERT_LOCALLY'],
  leafUnverifiable:    [21, 'unable to verify the first certificate', 'UNABLE_TO_VERIFY_LEAF_SIGNATURE'],
  tooLong:             [22, 'certificate chain too long', 'CERT_CHAIN_TOO_LONG'],
  revoked:             [23, 'certificate revoked', 'CERT_REVOKED'],
  pathLength:          [25, 'path length constraint exceeded', 'PATH_LENGTH_EXCEEDED'],
  purpose:             [26, 'unsuitable certificate purpose', 'INVALID_PURPOSE'],
  rejected:            [28, 'certificate rejected', 'CERT_REJECTED'],
  noCertSign:          [32, 'key usage does not include certificate signing'],
  criticalExtension:   [34, 'unhandled critical extension'],
  noCrlSign:           [35, 'key usage does not include CRL signing'],
  criticalCrlExtension: [36, 'unhandled critical CRL extension'],
  proxy:               [40, 'proxy certificates not allowed, please set the appropriate flag'],
  invalidExtension:    [41, 'invalid or inconsistent certificate extension'],
  invalidPolicy:       [42, 'invalid or inconsistent certificate policy extension'],
  noPolicy:            [43, 'no explicit policy'],
  crlScope:            [44, 'different CRL scope'],
  resources:           [46, "RFC 3779 resource not subset of parent's resources"],
  notPermitted:        [47, 'permitted subtree violation'],
  excluded:            [48, 'excluded subtree violation'],
  subtreeRange:        [49, 'name constraints minimum and maximum not supported'],
  constraintType:      [51, 'unsupported name constraint type'],
  nameSyntax:          [53, 'unsupported or invalid name syntax'],
  host:                [62, 'hostname mismatch', 'HOSTNAME_MISMATCH'],
  email:               [63, 'email address mismatch'],
  ip:                  [64, 'IP address mismatch', 'HOSTNAME_MISMATCH'],
  weakKey:             [66, 'EE certificate key too weak'],
  weakCaKey:           [67, 'CA certificate key too weak'],
  weakDigest:          [68, 'CA signature digest algorithm too weak'],
  notCa:               [79, 'invalid CA certificate', 'INVALID_CA'],
  ...PROFILE_FAULTS,
  explicitCurve:       [94, 'Certificate public key has explicit ECC parameters'],
} as const;

export type Fault = keyof typeof FAULTS;

/** A Failure is a fault together with the certificate at which it was found. */
export interface Failure {
  readonly fault: Fault;
  /** The certificate that is being verified has depth 0. */
  readonly depth: number;
  readonly certificate: Certificate;
}

export function describeFailure(failure: Failure): string {
  const cause = unsupportedCause(failure);
  return FAULTS[failure.fault][1] + (cause ? `; ${cause}` : '');
}

/** OpenSSL's words for these faults would hide that tsl merely lacks an algorithm. */
const MAY_LACK_ALGORITHM: readonly Fault[] = ['noIssuer', 'issuerNotTrusted', 'signature', 'issuerKeyUnreadable'];

/** Returns a clause that names the algorithm, if the certificate may have failed only because tsl lacks it. */
export function unsupportedCause({ fault, certificate }: Failure): string | undefined {
  if (!MAY_LACK_ALGORITHM.includes(fault)) return undefined;
  try {
    decodeScheme(certificate.algorithm);
    decodeSpki(certificate.keyInfo);
    return undefined;
  } catch (error) {
    if (!(error instanceof TslError)) throw error;
    return error.code === 'unsupported' ? `tsl cannot check this certificate: ${error.message}` : undefined;
  }
}
