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
  'after operands. If two flags conflict, the last one wins. Format names are case-insensitive. Every command takes ' +
  '-help. A flag described as "accepted" exists for compatibility with OpenSSL and has no effect. The exit status is ' +
  "0 on success and 1 on failure; verify, cms and smime also use OpenSSL's higher exit statuses.";

const ENVIRONMENT: readonly Row[] = [
  [
    'TSL_COMPAT',
    'Selects the defaults of a version of OpenSSL: 1, 3 or 3.5. If it is unset and tsl runs under the name openssl, 3 applies.',
  ],
  [
    'OPENSSL_CONF',
    'The configuration file, unless -config names one. If neither is given, the built-in settings apply.',
  ],
  ['OPENSSL_CONF_INCLUDE', 'The base folder for relative .include paths in a configuration file.'],
  ['SSL_CERT_FILE', 'The default file of trusted certificates.'],
  ['SSL_CERT_DIR', 'The default folders of trusted certificates.'],
  ['PKCS11_MODULE_PATH', 'The PKCS#11 module that the pkcs11 engine loads, unless the key URI has a module-path.'],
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

/** A flag that has the same meaning in at least this many commands is described only once. */
const LEAST_USES_TO_SHARE = 4;

/** Returns the shared flags, each with the meaning that the most commands give it. */
function sharedRows(all: readonly Section[]): Map<string, string> {
  const rows = all.flatMap(({ rows }) => rows);
  const uses = ([term, text]: Row): number => rows.filter((row) => row[0] === term && row[1] === text).length;
  const common = rows.filter((row) => uses(row) >= LEAST_USES_TO_SHARE);
  return new Map(common.sort((a, b) => uses(a) - uses(b)));
}

const code = (words: readonly string[]): string => words.map((word) => `\`${word}\``).join(' ');

function table(title: string, rows: readonly Row[]): string {
  const lines = rows.map(([term, text]) => `| \`${term}\` | ${text} |`);
  return lines.length === 0 ? '' : [`| ${title} | Meaning |`, '|---|---|', ...lines].join('\n');
}

function page(title: string, paragraphs: readonly string[]): string {
  const origin = '<!-- Generated from the option tables by `npm run docs`. -->';
  return `${[`# ${title}`, origin, ...paragraphs].filter(Boolean).join('\n\n')}\n`;
}

function commandParagraphs(section: Section, shared: ReadonlyMap<string, string>): string[] {
  const isShared = ([term, text]: Row): boolean => shared.get(term) === text;
  const names = section.rows.filter(isShared).map(([term]) => term.replace(/ .*/, ''));
  return [
    `## ${section.name}`,
    `${section.summary} \`${section.synopsis}\``,
    ['```sh', ...section.examples, '```'].join('\n'),
    table(
      'Argument',
      section.rows.filter((row) => !isShared(row)),
    ),
    names.length > 0 ? `[Shared flags](../commands.md#shared-flags): ${code(names)}` : '',
    section.refused.length > 0 ? `Refused by name: ${code(section.refused)}` : '',
  ];
}

/** Returns docs/formats.md with its first table written anew from the registry. */
function formatsPage(): string {
  const lines = FORMATS.map((format) => {
    const row = rowOf(format);
    const keys = `${row.keys === 'all' ? 'All' : row.keys.join(', ')}${row.only ? `; ${row.only} only` : ''}`;
    const cells = [`\`${format}\``, row.title, row.isText ? 'Text' : 'Binary', 'encode' in row ? 'Yes' : 'No', keys];
    return `| ${cells.join(' | ')} | ${row.encryption ?? '**None**'} |\n`;
  });
  const head = '| Name | Format | Form | In `-outform` | Keys | Encryption |\n|---|---|---|---|---|---|\n';
  const text = readFileSync(new URL('../docs/formats.md', import.meta.url), 'utf8');
  return text.replace(/(?:^\|.*\n)+/m, () => head + lines.join(''));
}

/**
 * Returns the Markdown pages, keyed by path. They are an index, which describes what the commands share, one page for
 * each group of commands, and the page on formats.
 */
export async function markdownReference(): Promise<Map<string, string>> {
  const all = await sections();
  const shared = sharedRows(all);
  const subjects = [...new Set(all.map(({ group }) => group))].map((title) => ({
    title,
    path: `commands/${title.toLowerCase().replace(/\W.*/, '')}.md`,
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
    '## Shared flags',
    table(
      'Flag',
      [...shared].sort(([a], [b]) => a.localeCompare(b, 'en')),
    ),
    ...['## Ciphers', code(cipherNames()), '## Digests', code(DIGEST_NAMES)],
    ...['## Environment', table('Variable', ENVIRONMENT)],
  ]);
  return new Map([
    ['docs/commands.md', index],
    ['docs/formats.md', formatsPage()],
    ...subjects.map(({ title, path, commands }): [string, string] => [
      `docs/${path}`,
      page(
        title,
        commands.flatMap((section) => commandParagraphs(section, shared)),
      ),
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
    ...['.SH ENVIRONMENT', ...list(ENVIRONMENT)],
  ];
  return `${lines.join('\n')}\n`;
}
