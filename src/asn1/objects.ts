/**
 * OpenSSL's names for object identifiers. Each row of objects.json is "OID|short name", optionally with "|long name".
 */
import { memoized } from '../base/collections.ts';
import rows from './objects.json' with { type: 'json' };

function findRow(isWanted: (row: string) => boolean): { oid: string; short: string; long: string } | undefined {
  const [oid, short = '', long = short] = rows.find(isWanted)?.split('|') ?? [];
  return oid === undefined ? undefined : { oid, short, long };
}

/**
 * Returns OpenSSL's short and long names for an OID, or undefined if it has none. Lookups are cached, since a long list
 * asks for the same few OIDs many times.
 */
export const namesOf = memoized((oid: string): { readonly short: string; readonly long: string } | undefined => {
  const prefix = `${oid}|`;
  return findRow((row) => row.startsWith(prefix));
});

/** Returns the long name of an OID, such as "commonName", or the dotted OID if it has no name. */
export const longName = (oid: string): string => namesOf(oid)?.long ?? oid;

/** Returns the short name of an OID, such as "CN", or the dotted OID if it has no name. */
export const shortName = (oid: string): string => namesOf(oid)?.short ?? oid;

/** Returns the OID for a short name, a long name or a dotted OID, or undefined if there is none. */
export function oidNamed(name: string): string | undefined {
  if (/^(?:[01]\.[1-3]?\d|2\.\d+)(?:\.\d+)*$/.test(name))
    return name.length <= 256 ? name.replace(/\b0+\B/g, '') : undefined;
  const inner = `|${name}|`;
  const last = `|${name}`;
  return name.includes('|')
    ? undefined
    : (findRow((row) => row.includes(inner)) ?? findRow((row) => row.endsWith(last)))?.oid;
}
