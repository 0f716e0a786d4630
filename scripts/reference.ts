/** The command reference, generated from the option tables as Markdown and as a man page. */
import { readFileSync } from 'node:fs';
import manifest from '../package.json' with { type: 'json' };
import { capitalised } from '../src/base/display.ts';
import { cipherNames } from '../src/ciphers/table.ts';
import { CATALOG } from '../src/cli/catalog.ts';
import { flagHelp, flagTerm } from '../src/cli/grammar.ts';
import { synopsis, TAGLINE } from '../src/cli/help.ts';
import { FORMATS, rowOf } from '../src/codecs/registry.ts';
import { DIGEST_NAMES } from '../src/digests/table.ts';

type Row = readonly [term: string, text: string];

interface Section {
  readonly name: string;
  readonly group: string;
  readonly summary: string;
  readonly synopsis: string;
  readonly rows: readonly Row[];
  readonly refused: readonly string[];
  readonly examples: readonly string[];
}

const GRAMMAR =
  'A flag starts with one dash or two. Its value is the next argument, or follows an equals sign. Flags may come ' +
  'after operands. Of two flags that choose the same thing, the last one wins. Format names are case-insensitive. Every command takes ' +
  '-help. Some flags are accepted only for compatibility with OpenSSL, and have no effect. The exit status is ' +
  "0 on success and 1 on failure; verify, cms and smime also use OpenSSL's higher exit statuses.";

/** The man page says what each variable means. The Markdown reference links to the page that explains it. */
const ENVIRONMENT: readonly (readonly [name: string, meaning: string, link: string])[] = [
  [
    'TSL_COMPAT',
    'The version of OpenSSL whose defaults apply: 1, 3 or 3.5. Under the name openssl, the default is 3.',
    'compatibility.md#tsl_compat',
  ],
  [
    'OPENSSL_CONF',
    'The configuration file, unless -config names one. If neither is given, the built-in settings apply.',
    'certificates.md#configuration',
  ],
  [
    'OPENSSL_CONF_INCLUDE',
    'The base folder for relative .include paths in a configuration file.',
    'certificates.md#configuration',
  ],
  ['SSL_CERT_FILE', 'The default file of trusted certificates.', 'verification.md#where-the-roots-come-from'],
  ['SSL_CERT_DIR', 'The default folders of trusted certificates.', 'verification.md#where-the-roots-come-from'],
  [
    'PKCS11_MODULE_PATH',
    'The PKCS#11 module that the pkcs11 engine loads, unless the key URI has a module-path.',
    'usage.md#the-module',
  ],
];

function sections(): Promise<Section[]> {
  const all = Array.from(CATALOG, async ([name, { group, summary, load }]): Promise<Section> => {
    const command = await load();
    const flags = Object.entries(command.flags).map(([flag, details]): Row => [
      flagTerm(flag, details),
      flagHelp(details),
    ]);
    return {
      name,
      group,
      summary: `${capitalised(summary)}.`,
      synopsis: synopsis(name, command),
      rows: [...Object.entries(command.operands ?? {}), ...flags],
      refused: Object.values(command.refused ?? {}).flatMap((names) => names.map((flag) => `-${flag}`)),
      examples: command.examples.map((example) => `tsl ${example}`),
    };
  });
  return Promise.all(all);
}

/**
 * These sets of flags are described once, and a command that takes a whole set only links to it. A set holds what its
 * commands have in common, apart from the sets before it.
 */
const FLAG_SETS: Readonly<Record<string, readonly string[]>> = {
  'Common flags': ['rsa', 'list'],
  'Trust flags': ['verify', 'crl', 'pkcs12'],
  'Chain flags': ['verify', 'ocsp', 's_client', 'cms'],
  'Conversion flags': ['dsa', 'rsa', 'ec', 'pkey'],
};

/** These lists of values are written once. Each is taken from one of the flags that have it. */
const VALUE_LISTS: Readonly<Record<string, readonly [command: string, flag: string]>> = {
  Purposes: ['verify', '-purpose'],
  Digests: ['enc', '-md'],
};

/** Another page of the manual explains these parts of a description, so a link to it takes their place. */
const EXPLAINED: readonly (readonly [words: RegExp, link: string])[] = [
  [/(?<=one of )PEM, DER, P12, .*/, 'the [input formats](formats.md)'],
  [/(?<=one of )PEM, DER, OPENSSH, .*/, 'the [output formats](formats.md)'],
  [/among several, by alias, .*/, '[among several](formats.md#which-item-is-taken)'],
  [/(?<=the )cipher(?=,? named as a flag)/, '[cipher](formats.md#ciphers)'],
  [/pass phrase: pass:TEXT, .*/, '[pass phrase](usage.md#pass-phrases)'],
];

/** A flag that means the same in this many commands is described in the index. Otherwise one of them describes it. */
const LEAST_USES_TO_SHARE = 3;

/** It takes this many rows to be worth a table of their own. */
const LEAST_ROWS_TO_GROUP = 4;

/** Descriptions of this many characters in all are worth a link to the command that already has them. */
const LEAST_LENGTH_TO_LINK = 70;

/** What the index describes, so that no command has to. */
interface Shared {
  readonly sets: ReadonlyMap<string, readonly Row[]>;
  readonly rows: readonly Row[];
  /** The title of each list of values, keyed by the list as a description ends with it. */
  readonly lists: ReadonlyMap<string, string>;
}

/** This is the path of the index, as seen from the page of a group. */
const INDEX = '../commands.md';

const CHOICES = /(?<=; one of ).*/;

const nameOf = ([term]: Row): string => term.replace(/ .*/, '');
const has = (rows: readonly Row[], [term, text]: Row): boolean => rows.some(([a, b]) => a === term && b === text);
const hasTerm = (rows: readonly Row[], [term]: Row): boolean => rows.some(([other]) => other === term);
const rowsOf = (sets: Shared['sets']): Row[] => [...sets.values()].flat();
const code = (words: readonly string[]): string => words.map((word) => `\`${word}\``).join(' ');
const listed = (label: string, words: readonly string[]): string => (words.length ? `${label}: ${code(words)}` : '');
const pathOf = (group: string): string => `commands/${group.toLowerCase().replace(/\W.*/, '')}.md`;

function indexLink(title: string, index: string): string {
  return `[${title.toLowerCase()}](${index}#${title.toLowerCase().replaceAll(' ', '-')})`;
}

function sectionNamed(all: readonly Section[], name: string): Section {
  const section = all.find((other) => other.name === name);
  if (!section) throw new Error(`There is no command ${name}`);
  return section;
}

function without(rows: readonly Row[], others: readonly Row[]): Row[] {
  return rows.filter((row) => !has(others, row));
}

/** Returns the sets of which a command takes every flag. It may still give one of them a meaning of its own. */
function setsOf({ rows }: Section, sets: Shared['sets']): Shared['sets'] {
  return new Map([...sets].filter(([, set]) => set.every((row) => hasTerm(rows, row))));
}

function sharedParts(all: readonly Section[]): Shared {
  const sets = new Map<string, Row[]>();
  for (const [title, names] of Object.entries(FLAG_SETS)) {
    const common = names.map((name) => sectionNamed(all, name).rows).reduce((a, b) => a.filter((row) => has(b, row)));
    sets.set(title, without(common, rowsOf(sets)));
  }

  const rest = all.flatMap((section) => without(section.rows, rowsOf(sets)));
  const uses = (row: Row): number => rest.filter((other) => has([other], row)).length;
  // Of several meanings of one flag, the map keeps the last, which is the most common.
  const common = rest.filter((row) => uses(row) >= LEAST_USES_TO_SHARE).sort((a, b) => uses(a) - uses(b));
  const rows = [...new Map(common)].sort(([a], [b]) => a.localeCompare(b, 'en'));

  const lists = Object.entries(VALUE_LISTS).map(([title, [command, flag]]): [string, string] => {
    const [, text = ''] = sectionNamed(all, command).rows.find((row) => nameOf(row) === flag) ?? [];
    const [values] = CHOICES.exec(text) ?? [];
    if (!values) throw new Error(`${command} ${flag} has no list of values`);
    return [values, title];
  });
  return { sets, rows, lists: new Map(lists) };
}

function table(title: string, rows: readonly Row[]): string {
  const lines = rows.map(([term, text]) => `| \`${term}\` | ${text} |`);
  return lines.length === 0 ? '' : [`| ${title} | Meaning |`, '|---|---|', ...lines].join('\n');
}

/** Moves each flag that is only another name for a flag of these rows into that flag's row. */
function withAliases(rows: readonly Row[]): Row[] {
  const isAliasOf = (alias: Row, row: Row): boolean => alias[1] === `the same as ${nameOf(row)}`;
  return rows
    .filter((alias) => !rows.some((row) => isAliasOf(alias, row)))
    .map((row) => [[row[0], ...rows.filter((alias) => isAliasOf(alias, row)).map(nameOf)].join('`, `'), row[1]]);
}

/** Returns the tables for some rows, and the names of the flags without effect. `index` is the path of the index. */
function described(rows: readonly Row[], { lists }: Shared, index: string): string[] {
  const isIdle = ([, text]: Row): boolean => text.startsWith('accepted: ');
  const linked = (values: string): string => {
    const title = lists.get(values);
    return title ? `the ${indexLink(title, index)}` : values;
  };
  const withLinks = (text: string): string =>
    EXPLAINED.reduce(
      (result, [words, link]) => result.replace(words, index ? link.replace('](', '](../') : link),
      text.replace(CHOICES, linked),
    );
  const active = withAliases(rows.filter((row) => !isIdle(row)));
  const conditionOf = ([, text]: Row): string | undefined => /^with (-\w+): /.exec(text)?.[1];
  const tables = new Map<string, Row[]>([['Argument', []]]);
  for (const row of active) {
    const condition = conditionOf(row);
    const isGrouped =
      condition && active.filter((other) => conditionOf(other) === condition).length >= LEAST_ROWS_TO_GROUP;
    const title = isGrouped ? `With \`${condition}\`` : 'Argument';
    const text = isGrouped ? row[1].replace(`with ${condition}: `, '') : row[1];
    tables.set(title, [...(tables.get(title) ?? []), [row[0], withLinks(text)]]);
  }
  return [
    ...Array.from(tables, ([title, members]) => table(title, members)),
    listed('Without effect', rows.filter(isIdle).map(nameOf)),
  ];
}

function page(title: string, paragraphs: readonly string[]): string {
  const origin = '<!-- Generated from the option tables by `npm run docs`. -->';
  return `${[`# ${title}`, origin, ...paragraphs].filter(Boolean).join('\n\n')}\n`;
}

/** Returns the command that describes a row: of those that have it, the one with the most rows, and then examples. */
function ownerOf(row: Row, all: readonly Section[]): Section | undefined {
  return all
    .filter(({ rows }) => has(rows, row))
    .sort((a, b) => b.rows.length - a.rows.length || b.examples.length - a.examples.length)[0];
}

/** Returns the sentence that names the flags which a command takes and does not describe, and the rows that are left. */
function borrowed(section: Section, all: readonly Section[], shared: Shared, ofPage: Shared['sets']): [string, Row[]] {
  const sets = setsOf(section, shared.sets);
  const rows = without(section.rows, rowsOf(sets));
  const inIndex = [...shared.rows, ...rowsOf(shared.sets)];
  const ownedBy = (owner: Section): Row[] => rows.filter((row) => !has(inIndex, row) && ownerOf(row, all) === owner);
  const lenders = all.filter((other) => other !== section && ownedBy(other).join().length >= LEAST_LENGTH_TO_LINK);
  const link = ({ name, group }: Section): string => `[${name}](../${pathOf(group)}#${name})`;

  // A variant of another command, as smime is of cms, is described by what it lacks.
  const lacked = (other: Section): Row[] => other.rows.filter((row) => !hasTerm(section.rows, row));
  const model = lenders.find((other) => lacked(other).length < ownedBy(other).length / 2);
  if (model) {
    const parts = [`Takes the flags of ${link(model)}`, listed('except these', lacked(model).map(nameOf))];
    return [parts.filter(Boolean).join(', '), without(rows, model.rows)];
  }

  const taken = [
    ...[...sets.keys()].filter((title) => !ofPage.has(title)).map((title) => `the ${indexLink(title, INDEX)}`),
    listed(`these ${indexLink('Shared flags', INDEX)}`, rows.filter((row) => has(inIndex, row)).map(nameOf)),
    ...lenders.map((other) => listed(`as in ${link(other)}`, ownedBy(other).map(nameOf))),
  ].filter(Boolean);
  const elsewhere = [...inIndex, ...lenders.flatMap(ownedBy)];
  return [taken.length > 0 ? `Takes ${taken.join('; ')}` : '', without(rows, elsewhere)];
}

function groupPage(title: string, commands: readonly Section[], all: readonly Section[], shared: Shared): string {
  const ofPage = commands.reduce((sets, section) => setsOf(section, sets), shared.sets);
  return page(title, [
    ...Array.from(ofPage.keys(), (set) => `Every command on this page also takes the ${indexLink(set, INDEX)}.`),
    ...commands.flatMap((section) => {
      const [taken, rows] = borrowed(section, all, shared, ofPage);
      return [
        `## ${section.name}`,
        section.synopsis.endsWith('[flags]') ? section.summary : `${section.summary} \`${section.synopsis}\``,
        ...described(rows, shared, INDEX),
        taken,
      ];
    }),
  ]);
}

/** Returns docs/formats.md with its first table written anew from the registry. */
function formatsPage(): string {
  const typesOf = ({ keys }: ReturnType<typeof rowOf>): string => (keys === 'all' ? 'All' : keys.join(', '));
  const lines = FORMATS.map((format) => {
    const row = rowOf(format);
    const first = FORMATS.find((other) => typesOf(rowOf(other)) === typesOf(row));
    const isRepeated = first !== format && row.keys !== 'all' && row.keys.length > 2;
    const keys = `${isRepeated ? `As \`${first}\`` : typesOf(row)}${row.only ? `; ${row.only} only` : ''}`;
    const name = `\`${format}\`${'encode' in row ? '' : ' (only `-inform`)'}`;
    const cells = [name, row.title, row.isText ? 'Text' : 'Binary', keys];
    return `| ${cells.join(' | ')} | ${row.encryption ?? '**None**'} |\n`;
  });
  const head = '| Name | Format | Form | Keys | Encryption |\n|---|---|---|---|---|\n';
  const text = readFileSync(new URL('../docs/formats.md', import.meta.url), 'utf8');
  return text.replace(/(?:^\|.*\n)+/m, () => head + lines.join(''));
}

/**
 * Returns the Markdown pages, keyed by path. They are an index, which describes what the commands share, one page for
 * each group of commands, and the page on formats.
 */
export async function markdownReference(): Promise<Map<string, string>> {
  const all = await sections();
  const shared = sharedParts(all);
  const subjects = [...new Set(all.map(({ group }) => group))].map((title) => ({
    title,
    path: pathOf(title),
    commands: all.filter(({ group }) => group === title),
  }));
  const index = page('Commands', [
    subjects
      .map(
        ({ title, path, commands }) =>
          `- **${title}:** ${commands.map(({ name }) => `[${name}](${path}#${name})`).join(', ')}`,
      )
      .join('\n'),
    GRAMMAR,
    'A flag that several commands share is described here, or under one of them. If a command describes a flag ' +
      'itself, that meaning applies. `tsl help COMMAND` prints all flags of one command, with examples. A flag of ' +
      'OpenSSL that a command does not take is refused by name, and `man tsl` lists those flags.',
    '## Shared flags',
    'A command names the flags that it takes from this table or from the sets below, unless it takes a whole set.',
    ...described(shared.rows, shared, ''),
    ...[...shared.sets].flatMap(([title, rows]) => [`### ${title}`, ...described(rows, shared, '')]),
    ...[...shared.lists].flatMap(([values, title]) => [`## ${title}`, code(values.split(', '))]),
    '## Environment',
    ENVIRONMENT.map(([name, , link]) => `[\`${name}\`](${link})`).join(', '),
  ]);
  return new Map([
    ['docs/commands.md', index],
    ['docs/formats.md', formatsPage()],
    ...subjects.map(({ title, path, commands }): [string, string] => [
      `docs/${path}`,
      groupPage(title, commands, all, shared),
    ]),
  ]);
}

export async function manPage(): Promise<string> {
  const text = (words: string): string => `\\&${words.replaceAll('\\', '\\e').replaceAll('-', '\\-')}`;
  const list = (rows: readonly Row[]): string[] =>
    rows.flatMap(([term, meaning]) => ['.TP', `\\fB${text(term)}\\fR`, text(meaning)]);
  const commands = (await sections()).flatMap((section) => [
    `.SS ${text(section.synopsis)}`,
    text(section.summary),
    ...list(section.rows),
    ...(section.refused.length > 0 ? ['.PP', text(`Refused by name: ${section.refused.join(' ')}`)] : []),
    ...['.PP', '.EX', ...section.examples.map(text), '.EE'],
  ]);
  const lines = [
    `.TH TSL 1 "" "tsl ${manifest.version}" "User Commands"`,
    ...[
      '.nh',
      '.ad l',
      '.SH NAME',
      `tsl \\- ${TAGLINE}`,
      '.SH SYNOPSIS',
      '\\fBtsl\\fR \\fIcommand\\fR [\\fIflags\\fR]',
    ],
    ...['.SH DESCRIPTION', text(GRAMMAR), '.SH COMMANDS', ...commands],
    ...['.SH CIPHERS', text(cipherNames().join(' ')), '.SH DIGESTS', text(DIGEST_NAMES.join(' '))],
    ...['.SH ENVIRONMENT', ...list(ENVIRONMENT.map(([name, meaning]) => [name, meaning]))],
  ];
  return `${lines.join('\n')}\n`;
}
