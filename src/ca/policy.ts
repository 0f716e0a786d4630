/** A CA's policy: which fields of a requested subject it demands, and which it keeps. */
import type { Name, NamePart } from '../asn1/modules/x509.ts';
import { longName } from '../asn1/objects.ts';
import { NOT_PRINTABLE, STRING_TAG, tagName, toUtf8 } from '../asn1/strings.ts';
import { quotedBytes, shown } from '../base/display.ts';
import { usageError } from '../base/errors.ts';
import { withLocation, type Config } from '../config/config.ts';
import { unknownField } from '../x509/names/distinguished-build.ts';
import { makeName, NAME_PART } from '../x509/names/distinguished.ts';

const DEMANDS = ['match', 'supplied', 'optional'] as const;

interface Rule {
  /** As the configuration spells it. */
  readonly field: string;
  readonly oid: string;
  readonly demand: (typeof DEMANDS)[number];
}

export type Policy = readonly Rule[];

export function parsePolicy(config: Config, section: string): Policy {
  return config.section(section).map(({ name: field, value, where }) =>
    withLocation({ where }, () => {
      const [oid, demand] = [config.oidNamed(field), DEMANDS.find((known) => known === value)];
      if (oid === undefined) throw unknownField(field);
      if (!demand) throw usageError(`a policy says match, supplied or optional, not ${quotedBytes(value)}`);
      return { field, oid, demand };
    }),
  );
}

/** The fields that the policy names, in its order and each in an RDN of its own. It throws where a demand is not met. */
export function applyPolicy(policy: Policy, requested: Name, authority: Name): Name {
  const kept = policy.flatMap(({ field, oid, demand }) => {
    const parts = partsOf(requested, oid);
    if (parts.length === 0 && demand === 'supplied')
      throw usageError(`The ${field} field needed to be supplied and was missing`);
    if (parts.length === 0 && demand === 'match') throw usageError(`The mandatory ${field} field was missing`);
    if (demand === 'match') for (const part of parts) requireMatch(field, part, partsOf(authority, oid));
    return parts;
  });
  return makeName(kept.map((part) => [part]));
}

const partsOf = ({ rdns }: Name, oid: string): NamePart[] => rdns.flat().filter((part) => part.oid === oid);
const textOf = ({ tag, contents }: NamePart): string => (toUtf8(tag, contents) ?? contents).toString();

/** As in OpenSSL, the type of the string must match too. */
function requireMatch(field: string, part: NamePart, own: readonly NamePart[]): void {
  if (own.some(({ tag, contents }) => tag === part.tag && contents.equals(part.contents))) return;
  const alike = own.find((candidate) => textOf(candidate) === textOf(part));
  const nearest = alike ?? own.at(-1);
  if (!nearest)
    throw usageError(`The ${field} field does not exist in the CA certificate`, 'so the policy cannot ask for a match');
  throw usageError(
    `The ${field} field is different between CA certificate (${shown(textOf(nearest))}) and the request (${shown(textOf(part))})`,
    alike && `one is a ${tagName(alike.tag)} and the other a ${tagName(part.tag)}: string_mask chooses the type`,
  );
}

/** Refuses a value that its type of string cannot hold. */
export function requireSoundStrings({ rdns }: Name): void {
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
