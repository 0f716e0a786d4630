/**
 * Certificate policies (RFC 5280 section 6.1), for a user who accepts any policy and requires none. Policies then
 * matter only if a CA in the path requires an explicit one, and all that counts is whether the valid_policy_tree is
 * empty. The tree is therefore stored as one set: the policies that its deepest nodes expect of the next certificate.
 */
import { EXTENSION } from '../../asn1/oids.ts';
import { orUndefined } from '../../base/errors.ts';
import type { Certificate } from '../certificate.ts';
import { certificatePolicies, inhibitAnyPolicy, policyConstraints, policyMappings } from '../extensions/values.ts';
import type { Fault } from './failures.ts';
import { isSelfIssued } from './issuer-match.ts';

const ANY_POLICY = '2.5.29.32.0';

/** Returns the policy fault of a path, if any. `path` runs from the certificate below the anchor to the leaf. */
export function policyFault(path: readonly Certificate[]): Fault | undefined {
  const isValid = orUndefined(() => !path.some(needsPolicyProcessing) || hasValidPolicy(path));
  return isValid === undefined ? 'invalidPolicy' : isValid ? undefined : 'noPolicy';
}

/**
 * Reports whether a certificate makes policy processing necessary. Section 4.2 allows a malformed extension to be
 * ignored only if it is not critical, and step 6.1.4 (a) applies to every mapping.
 */
function needsPolicyProcessing({ extensions }: Certificate): boolean {
  return extensions.some(
    ({ oid, isCritical }) =>
      oid === EXTENSION.policyConstraints ||
      oid === EXTENSION.policyMappings ||
      (isCritical && (oid === EXTENSION.certificatePolicies || oid === EXTENSION.inhibitAnyPolicy)),
  );
}

function hasValidPolicy(path: readonly Certificate[]): boolean {
  // Section 6.1.2 sets the initial state.
  let expected = new Set([ANY_POLICY]);
  let explicitPolicy = Infinity;
  let policyMapping = Infinity;
  let inhibitAny = Infinity;
  const lowered = (count: number, limit: bigint | undefined): number => Math.min(count, Number(limit ?? Infinity));

  for (const [i, certificate] of path.entries()) {
    const { extensions } = certificate;
    const isLast = i === path.length - 1;
    const constraints = policyConstraints(extensions);
    const mappings = policyMappings(extensions) ?? [];
    const anyLimit = inhibitAnyPolicy(extensions);
    const isExempt = !isLast && isSelfIssued(certificate);

    // Steps 6.1.3 (d) and (e) match the certificate's policies against the expected ones.
    const stated = certificatePolicies(extensions)?.map(({ oid }) => oid) ?? [];
    const matched = stated.filter((oid) => oid !== ANY_POLICY && (expected.has(oid) || expected.has(ANY_POLICY)));
    const valid = new Set(
      stated.includes(ANY_POLICY) && (inhibitAny > 0 || isExempt) ? [...matched, ...expected] : matched,
    );
    // Steps 6.1.3 (f) and 6.1.5 (a), (b) and (g) reject an empty tree if an explicit policy is required.
    if (valid.size === 0 && (isLast ? explicitPolicy <= 1 || constraints?.require === 0n : explicitPolicy <= 0))
      return false;
    if (isLast) break;

    // Steps 6.1.4 (a) and (b) apply the policy mappings.
    if (mappings.some(({ issuer, subject }) => issuer === ANY_POLICY || subject === ANY_POLICY)) return false;
    expected = new Set(valid);
    for (const { issuer } of mappings) expected.delete(issuer);
    for (const { issuer, subject } of policyMapping > 0 ? mappings : [])
      if (valid.has(issuer) || valid.has(ANY_POLICY)) expected.add(subject);

    // Steps 6.1.4 (h), (i) and (j) update the counters.
    const step = isExempt ? 0 : 1;
    explicitPolicy = lowered(explicitPolicy - step, constraints?.require);
    policyMapping = lowered(policyMapping - step, constraints?.inhibit);
    inhibitAny = lowered(inhibitAny - step, anyLimit);
  }
  return true;
}
