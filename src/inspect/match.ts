/** Determines which public key a file represents. */
import { isSameKey } from '../codecs/der/spki.ts';
import type { Key } from '../keys/model.ts';
import type { Finding } from './builder.ts';
import type { ReportKind } from './report.ts';

/** A HeldKey is the one public key that a file represents, or the reason why there is none. */
export type HeldKey =
  /** The key appears in `count` items. */
  | { readonly key: Key; readonly count: number }
  /** The reason completes a sentence whose subject is the file. */
  | { readonly reason: string; readonly isLocked?: true };

const KEYLESS: readonly ReportKind[] = ['parameters', 'crl', 'pkcs7', 'pkcs12', 'keystore'];

/**
 * Returns the certificates that are present as the issuers of others. The first certificate is never among them, since
 * a server presents that one. PKCS#7 is the exception, as it holds its certificates in an unordered set. The
 * fields of a document have no order either, so a field that holds only issuers, such as ca.crt, is never the first.
 */
function issuersIn(findings: readonly Finding[]): Set<Finding> {
  const named = new Set(findings.flatMap(({ names }) => (names && names.issuer !== names.subject ? names.issuer : [])));
  const isIssuer = ({ names }: Finding): boolean => names !== undefined && named.has(names.subject);
  const ordered = findings.filter(({ report }) => report.kind === 'certificate' && report.container !== 'pkcs7');
  const leaf = ordered.find((finding) => !isIssuer(finding));
  const first = ordered.find(({ field }) => !leaf || field === leaf.field);
  return new Set(findings.filter((finding) => finding !== first && isIssuer(finding)));
}

/** Returns a reason if an item may have a key that cannot be compared, and otherwise undefined. */
function whyNotComparable({ report, key }: Finding): HeldKey | undefined {
  if (report.error !== undefined) return { reason: `has an item with an error: ${report.error}` };
  if (key) return undefined;
  if (report.locked) return { reason: 'is encrypted, and its public key does not show', isLocked: true };
  const why = report.warnings.find(({ code }) => code === 'unsupported')?.message;
  const isHarmless = report.kind === 'parameters' || report.kind === 'crl' || why === undefined;
  return isHarmless && KEYLESS.includes(report.kind)
    ? undefined
    : { reason: `has an item whose key cannot be read: ${why ?? 'it is malformed'}` };
}

/**
 * Returns the public key that all the keys, requests and certificates in a file share, apart from the issuers in a
 * chain, or the reason why there is none.
 */
export function sharedPublicKey(all: readonly Finding[]): HeldKey {
  const findings = all.filter(({ isDisabled }) => !isDisabled);
  const issuers = issuersIn(findings);
  const counted = findings.filter((finding) => !issuers.has(finding) || finding.report.error !== undefined);
  const [failure] = counted.flatMap((finding) => whyNotComparable(finding) ?? []);
  if (failure) return failure;
  const keys = counted.flatMap(({ key }) => key ?? []);
  const [key] = keys;
  if (!key) return { reason: 'holds no public key' };
  if (keys.every((other) => isSameKey(key, other))) return { key, count: keys.length };
  return { reason: 'holds several public keys, and is no chain that starts with its own certificate' };
}
