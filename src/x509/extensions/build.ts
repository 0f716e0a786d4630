/** Building extensions from the entries of a configuration, as x509v3_config(5) describes them. */
import type { Extension, Name } from '../../asn1/modules/x509.ts';
import { shortName } from '../../asn1/objects.ts';
import { quotedBytes } from '../../base/display.ts';
import { usageError } from '../../base/errors.ts';
import { withLocation, type Config, type ConfigEntry } from '../../config/config.ts';
import { parseHex, LimitedConfig, unknownWordError } from '../../config/values.ts';
import { generateAsn1 } from './asn1-generate.ts';
import { isEmptyKeyId } from './key-ids.ts';
import type { ExtensionContext, IssuerFields } from './row.ts';
import { ROWS } from './table.ts';

/** A BuildContext holds what extensions may refer to: the configuration, the subject and the issuer. */
export interface BuildContext extends Omit<ExtensionContext, 'source' | 'issuer'> {
  readonly config: Config;
  readonly issuer?: IssuerFields;
}

/**
 * Builds an extension from each entry in order, appends it to the existing ones, and drops any earlier extension with
 * its OID. A key identifier that is `none`, or comes out empty, only drops the earlier one. The subject in the result no
 * longer has the addresses that email:move took from it.
 */
export function applyExtensions(
  existing: readonly Extension[],
  entries: readonly ConfigEntry[],
  { config, issuer, ...context }: BuildContext,
): { readonly extensions: Extension[]; readonly subject: Name | undefined } {
  const built = new Map<string, Extension>();
  const kept = (): Extension[] => existing.filter(({ oid }) => !built.has(oid));
  const soFar = (): Extension[] => [...kept(), ...built.values()];
  const extensionContext: ExtensionContext = {
    ...context,
    source: new LimitedConfig(config),
    issuer: () => (issuer && context.isSelfSigned ? { ...issuer, extensions: soFar() } : issuer),
  };
  for (const entry of entries) {
    const extension = withLocation(entry, () => buildEntry(entry, extensionContext));
    built.delete(extension.oid);
    built.set(extension.oid, extension);
  }
  const added = [...built.values()].filter((extension) => !isEmptyKeyId(extension));
  return { extensions: [...kept(), ...added], subject: extensionContext.subject };
}

function buildEntry({ name, value }: ConfigEntry, extensionContext: ExtensionContext): Extension {
  const [prefix = '', critical, form] = /^(critical,[ \t-\r]*)?(?:(DER|ASN1):[ \t-\r]*)?/.exec(value) ?? [];
  const text = value.slice(prefix.length);
  const isCritical = critical !== undefined;
  const oid = extensionContext.source.oidNamed(name);
  if (oid === undefined) throw unknownWordError('extension', name, [...ROWS.keys()].map(shortName));
  if (form === 'DER') return { oid, isCritical, value: parseHex(text) };
  const build = form ? () => generateAsn1(text, extensionContext.source) : ROWS.get(oid)?.build;
  if (!build)
    throw usageError(
      `the extension ${quotedBytes(name)} has no syntax of its own`,
      'give its value after DER: or ASN1:',
    );
  return { oid, isCritical, value: build(text, extensionContext) };
}
