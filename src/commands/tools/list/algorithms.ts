/** The algorithms that tsl has, in the layouts of `openssl list`. */
import { OID } from '../../../asn1/oids.ts';
import { isAvailable } from '../../../ciphers/crypt.ts';
import { cipherNames, dataCiphers, wrapCiphers } from '../../../ciphers/table.ts';
import { DIGESTS } from '../../../digests/table.ts';
import { OKP_CURVES } from '../../../keys/curves.ts';
import { parameterSetsOf } from '../../../keys/post-quantum/sets.ts';

interface Algorithm {
  readonly name: string;
  readonly aliases: readonly string[];
  readonly oid: string | undefined;
}

const ciphers = [...dataCiphers(), ...wrapCiphers()].filter(isAvailable);
/** Legacy digests are not listed, since they are used only within the encryption of a file. */
const digests = DIGESTS.filter(({ legacy }) => !legacy);

/** OpenSSL takes names such as aes-128-wrap too, but does not list them. */
export const CIPHER_COMMANDS = cipherNames(ciphers)
  .filter((name) => !/^aes-\d+-wrap/.test(name))
  .sort();
/** Each digest is a command under its ID, except that RIPEMD-160 uses the short name rmd160. */
export const DIGEST_COMMANDS = digests.map(({ id }) => id.replace('ripemd', 'rmd')).sort();

/** Formats the names in columns, `perLine` to a line and each padded to `width`, and ends with an empty line. */
export function columns(names: readonly string[], perLine: number, width: number, gap = ''): string {
  const ends = (index: number): boolean => (index + 1) % perLine === 0 || index === names.length - 1;
  return `${names.map((name, index) => name.padEnd(width) + (ends(index) ? '\n' : gap)).join('')}\n`;
}

/** Returns the text that `enc -list` prints. */
export function cipherFlags(): string {
  const flags = CIPHER_COMMANDS.map((name) => `-${name}`);
  return `Supported ciphers:\n${columns(flags, 3, 26, ' ')}`;
}

function byName(a: string, b: string): number {
  const first = a.toLowerCase();
  const second = b.toLowerCase();
  return Number(first > second) - Number(first < second);
}

/** Formats an algorithm's OID and names, as in "{ 1.3.14.3.2.26, SHA-1, SHA1 } @ default". */
function identifiers({ name, aliases, oid }: Algorithm): string {
  const all = [...(oid === undefined ? [] : [oid]), ...new Set([name, ...aliases].sort(byName))];
  return `${all.length > 1 ? `{ ${all.join(', ')} }` : name} @ default`;
}

/**
 * Lists each algorithm twice, as OpenSSL does: under its names in the legacy interface, and under those in the
 * providers.
 */
function bothListings(algorithms: readonly Algorithm[]): string {
  const legacy = algorithms.flatMap(({ name, aliases }) => [name, ...aliases.map((alias) => `${alias} => ${name}`)]);
  const provided = algorithms.map(({ aliases, ...rest }) =>
    identifiers({ ...rest, aliases: aliases.map((alias) => alias.toUpperCase()) }),
  );
  const indented = (lines: readonly string[]): string => lines.map((line) => `  ${line}\n`).join('');
  return `Legacy:\n${indented(legacy.sort(byName))}Provided:\n${indented(provided)}`;
}

/** Returns the text that `list -cipher-algorithms` prints. */
export function cipherAlgorithms(): string {
  return bothListings(ciphers);
}

/** Returns the text that `list -digest-algorithms` prints. */
export function digestAlgorithms(): string {
  return bothListings(
    digests.map(({ name, id, aliases, oid }) => ({
      name: id.toUpperCase().replace(/(?<=^BLAKE2)./, (variant) => variant.toLowerCase()),
      aliases: name === id.toUpperCase() ? aliases : [name, ...aliases],
      oid,
    })),
  );
}

/** In each row, the first alias is the name of the algorithm's OID. */
const KEY_ALGORITHMS: readonly (Algorithm & { readonly kind: 'method' | 'algorithm' })[] = [
  { name: 'RSA', aliases: ['rsaEncryption'], oid: OID.rsa, kind: 'method' },
  { name: 'DSA', aliases: ['dsaEncryption'], oid: OID.dsa, kind: 'method' },
  { name: 'EC', aliases: ['id-ecPublicKey'], oid: OID.ec, kind: 'algorithm' },
  { name: 'RSA-PSS', aliases: ['rsassaPss'], oid: OID.rsaPss, kind: 'method' },
  ...Object.entries(OKP_CURVES).map(
    ([name, { oid }]) => ({ name: name.toUpperCase(), aliases: [], oid, kind: 'algorithm' }) as const,
  ),
];

/** Returns the text that `list -public-key-algorithms` prints. */
export function publicKeyAlgorithms(): string {
  const legacy = KEY_ALGORITHMS.map(
    ({ name, aliases: [oidName = name], kind }) =>
      ` Name: OpenSSL ${name} ${kind}\n\tType: Builtin Algorithm\n\tOID: ${oidName}\n\tPEM string: ${name}\n`,
  );
  const postQuantum = (['ml-dsa', 'ml-kem', 'slh-dsa'] as const)
    .flatMap(parameterSetsOf)
    .map(({ name, oid }) => ({ name, oid, aliases: [] }));
  const provided = [...KEY_ALGORITHMS, ...postQuantum].map(
    (row) => `  Name: OpenSSL ${row.name} implementation\n    Type: Provider Algorithm\n    IDs: ${identifiers(row)}\n`,
  );
  return `Legacy:\n${legacy.join('')}Provided:\n Key Managers:\n${provided.join('')}`;
}
