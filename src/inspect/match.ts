/** Which public key a file stands for. */
import { isSameKey } from '../codecs/der/spki.ts';
import type { Key } from '../keys/model.ts';
import type { Finding } from './builder.ts';
import type { Report, ReportKind } from './report.ts';

export type HeldKey =
  /** `count` items hold it. */
  | { readonly key: Key; readonly count: number }
  /** Why it stands for none, as the rest of a sentence about the file. */
  | { readonly reason: string; readonly isLocked?: true };

const KEYLESS: readonly ReportKind[] = ['parameters', 'crl', 'pkcs7', 'pkcs12'];

/**
 * The certificates that are there as the issuers of others. The first is never among them, since a server presents
 * that one; but PKCS#7 has its certificates in a set, without an order.
 */
function issuersIn(findings: readonly Finding[]): Set<Finding> {
  const named = new Set(findings.flatMap(({ names }) => (names && names.issuer !== names.subject ? names.issuer : [])));
  const first = findings.find(({ report }) => report.kind === 'certificate' && report.container !== 'pkcs7');
  return new Set(findings.filter((finding) => finding !== first && finding.names && named.has(finding.names.subject)));
}

const unsupported = ({ warnings }: Report): string | undefined =>
  warnings.find(({ code }) => code === 'unsupported')?.message;

/** Why an item may have a key that cannot be compared. */
function obstacle({ report, key }: Finding): HeldKey | undefined {
  if (report.error !== undefined) return { reason: `has an item with an error: ${report.error}` };
  if (key) return undefined;
  if (report.locked) return { reason: 'is encrypted, and its public key does not show', isLocked: true };
  const why = unsupported(report);
  const isHarmless = report.kind === 'parameters' || report.kind === 'crl' || why === undefined;
  return isHarmless && KEYLESS.includes(report.kind)
    ? undefined
    : { reason: `has an item whose key cannot be read: ${why ?? 'it is malformed'}` };
}

/** Every key, request and certificate in the file must have it, but for the issuers in a chain. */
export function keyHeld(findings: readonly Finding[]): HeldKey {
  const issuers = issuersIn(findings);
  const counted = findings.filter((finding) => !issuers.has(finding) || finding.report.error !== undefined);
  const [failure] = counted.flatMap((finding) => obstacle(finding) ?? []);
  if (failure) return failure;
  const keys = counted.flatMap(({ key }) => key ?? []);
  const [key] = keys;
  if (!key) return { reason: 'holds no public key' };
  if (keys.every((other) => isSameKey(key, other))) return { key, count: keys.length };
  return { reason: 'holds several public keys, and is no chain that starts with its own certificate' };
}
