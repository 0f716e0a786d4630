/** A CA's policy: which fields of a requested subject it requires, and which it keeps. */
import type { Name, NamePart } from '../asn1/modules/x509.ts';
import { longName } from '../asn1/objects.ts';
import { NOT_PRINTABLE, STRING_TAG, tagName, toUtf8 } from '../asn1/strings.ts';
import { quotedBytes, shown } from '../base/display.ts';
import { usageError } from '../base/errors.ts';
import type { Config } from '../config/config.ts';
import { mapSettings } from '../config/values.ts';
import { unknownFieldError } from '../x509/names/distinguished-build.ts';
import { makeName, NAME_PART, partsOf } from '../x509/names/distinguished.ts';

const REQUIREMENTS = ['match', 'supplied', 'optional'] as const;

interface Rule {
  /** The field's name is spelled as in the configuration. */
  readonly field: string;
  readonly oid: string;
  readonly requirement: (typeof REQUIREMENTS)[number];
}

export type Policy = readonly Rule[];

export function parsePolicy(config: Config, section: string): Policy {
  return mapSettings(config.section(section), ({ name: field, value }) => {
    const oid = config.oidNamed(field);
    const requirement = REQUIREMENTS.find((known) => known === value);
    if (oid === undefined) throw unknownFieldError(field);
    if (!requirement) throw usageError(`a policy says match, supplied or optional, not ${quotedBytes(value)}`);
    return { field, oid, requirement };
  });
}

/**
 * Returns a subject of the fields that the policy names, in the policy's order and each in an RDN of its own. It throws
 * if a requirement is not met.
 */
export function applyPolicy(policy: Policy, requested: Name, authority: Name): Name {
  const kept = policy.flatMap(({ field, oid, requirement }) => {
    const parts = partsOf(requested, oid);
    if (parts.length === 0 && requirement === 'supplied')
      throw usageError(`The ${field} field needed to be supplied and was missing`);
    if (parts.length === 0 && requirement === 'match') throw usageError(`The mandatory ${field} field was missing`);
    if (requirement === 'match') for (const part of parts) requireMatch(field, part, partsOf(authority, oid));
    return parts;
  });
  return makeName(kept.map((part) => [part]));
}

const textOf = ({ tag, contents }: NamePart): string => (toUtf8(tag, contents) ?? contents).toString();

/** Throws unless `part` equals one of the CA's values for the field. As in OpenSSL, the string type must match too. */
function requireMatch(field: string, part: NamePart, caParts: readonly NamePart[]): void {
  if (caParts.some(({ tag, contents }) => tag === part.tag && contents.equals(part.contents))) return;
  const sameText = caParts.find((candidate) => textOf(candidate) === textOf(part));
  const nearest = sameText ?? caParts.at(-1);
  if (!nearest)
    throw usageError(`The ${field} field does not exist in the CA certificate`, 'so the policy cannot ask for a match');
  throw usageError(
    `The ${field} field is different between CA certificate (${shown(textOf(nearest))}) and the request (${shown(textOf(part))})`,
    sameText && `one is a ${tagName(sameText.tag)} and the other a ${tagName(part.tag)}: string_mask chooses the type`,
  );
}

/** Throws if a value in the name is not valid for its ASN.1 string type. */
export function requireValidStrings({ rdns }: Name): void {
  for (const { oid, tag, contents } of rdns.flat()) {
    if (oid === NAME_PART.email && tag !== STRING_TAG.ia5)
      throw usageError('the emailAddress of the subject is not an IA5STRING');
    if (tag === STRING_TAG.utf8 || tag === STRING_TAG.bmp || tag === STRING_TAG.t61) continue;
    const illegal = tag === STRING_TAG.printable ? NOT_PRINTABLE : /[\x80-\xff]/;
    if (illegal.test(contents.toString('latin1')))
      throw usageError(
        `the ${longName(oid)} of the subject has a character that its type, ${tagName(tag)}, cannot hold`,
      );
  }
}
