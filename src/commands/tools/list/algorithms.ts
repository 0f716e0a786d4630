/** The algorithms that tsl has, in the layouts of `openssl list`. */
import { OID } from '../../../asn1/oids.ts';
import { isAvailable } from '../../../ciphers/crypt.ts';
import { cipherNames, dataCiphers } from '../../../ciphers/table.ts';
import { DIGESTS } from '../../../digests/table.ts';
import { OKP_CURVES } from '../../../keys/curves.ts';

interface Algorithm {
  readonly name: string;
  readonly aliases: readonly string[];
  readonly oid: string | undefined;
}

const ciphers = dataCiphers().filter(isAvailable);
/** The others serve only inside a file's encryption. */
const digests = DIGESTS.filter(({ legacy }) => !legacy);

export const CIPHER_COMMANDS = cipherNames(ciphers).sort();
/** RIPEMD-160 has its short name as a command. */
export const DIGEST_COMMANDS = digests.map(({ id }) => id.replace('ripemd', 'rmd')).sort();

/** `perLine` names to a line, each padded to `width`, and then an empty line. */
export function columns(names: readonly string[], perLine: number, width: number, gap = ''): string {
  const ends = (index: number): boolean => (index + 1) % perLine === 0 || index === names.length - 1;
  return `${names.map((name, index) => name.padEnd(width) + (ends(index) ? '\n' : gap)).join('')}\n`;
}

/** What `enc -list` prints. */
export function cipherFlags(): string {
  const flags = CIPHER_COMMANDS.map((name) => `-${name}`);
  return `Supported ciphers:\n${columns(flags, 3, 26, ' ')}`;
}

function byName(a: string, b: string): number {
  const [first, second] = [a.toLowerCase(), b.toLowerCase()];
  return Number(first > second) - Number(first < second);
}

/** "{ 1.3.14.3.2.26, SHA-1, SHA1 } @ default". */
function identifiers({ name, aliases, oid }: Algorithm): string {
  const all = [...(oid === undefined ? [] : [oid]), ...new Set([name, ...aliases].sort(byName))];
  return `${all.length > 1 ? `{ ${all.join(', ')} }` : name} @ default`;
}

/** OpenSSL lists each twice: by the names of its old interface, and by those of its providers. */
function bothListings(algorithms: readonly Algorithm[]): string {
  const legacy = algorithms.flatMap(({ name, aliases }) => [name, ...aliases.map((alias) => `${alias} => ${name}`)]);
  const provided = algorithms.map(({ aliases, ...rest }) =>
    identifiers({ ...rest, aliases: aliases.map((alias) => alias.toUpperCase()) }),
  );
  const indented = (lines: readonly string[]): string => lines.map((line) => `  ${line}\n`).join('');
  return `Legacy:\n${indented(legacy.sort(byName))}Provided:\n${indented(provided)}`;
}

export function cipherAlgorithms(): string {
  return bothListings(ciphers);
}

export function digestAlgorithms(): string {
  return bothListings(
    digests.map(({ name, id, aliases, oid }) => ({
      name: id.toUpperCase().replace(/(?<=^BLAKE2)./, (variant) => variant.toLowerCase()),
      aliases: name === id.toUpperCase() ? aliases : [name, ...aliases],
      oid,
    })),
  );
}

/** The first alias is the name of the OID. */
const KEY_ALGORITHMS: readonly (Algorithm & { readonly kind: 'method' | 'algorithm' })[] = [
  { name: 'RSA', aliases: ['rsaEncryption'], oid: OID.rsa, kind: 'method' },
  { name: 'DSA', aliases: ['dsaEncryption'], oid: OID.dsa, kind: 'method' },
  { name: 'EC', aliases: ['id-ecPublicKey'], oid: OID.ec, kind: 'algorithm' },
  { name: 'RSA-PSS', aliases: ['rsassaPss'], oid: OID.rsaPss, kind: 'method' },
  ...Object.entries(OKP_CURVES).map(
    ([name, { oid }]) => ({ name: name.toUpperCase(), aliases: [], oid, kind: 'algorithm' }) as const,
  ),
];

export function publicKeyAlgorithms(): string {
  const legacy = KEY_ALGORITHMS.map(
    ({ name, aliases: [oidName = name], kind }) =>
      ` Name: OpenSSL ${name} ${kind}\n\tType: Builtin Algorithm\n\tOID: ${oidName}\n\tPEM string: ${name}\n`,
  );
  const provided = KEY_ALGORITHMS.map(
    (row) => `  Name: OpenSSL ${row.name} implementation\n    Type: Provider Algorithm\n    IDs: ${identifiers(row)}\n`,
  );
  return `Legacy:\n${legacy.join('')}Provided:\n Key Managers:\n${provided.join('')}`;
}
