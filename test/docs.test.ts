import assert from 'node:assert/strict';
import { cpSync, existsSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { manPage, markdownReference } from '../scripts/reference.ts';
import { CATALOG } from '../src/cli/catalog.ts';
import { env, needs, openssl, output, refuses, root, sh, text, tsl } from './support/index.ts';
import { runBeside, serveTls } from './support/servers.ts';
import { sample } from './support/sample.ts';

const page = (path) => Buffer.from(text(join(root, path)), 'latin1').toString();
const blocks = (path, language) =>
  Array.from(page(path).matchAll(new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, 'gm')), ([, code]) => code);
const commands = (path) => blocks(path, 'sh').flatMap((code) => code.trim().split('\n'));

test('every recipe runs by itself in a copy of the fixtures', () => {
  const recipes = blocks('docs/recipes.md', 'sh');
  assert.match(recipes[0], /tsl dsa /);
  for (const [i, recipe] of sample(recipes.entries(), 4)) {
    cpSync(join(root, 'fixtures'), `recipe-${i}`, { recursive: true });
    sh(recipe, { cwd: `recipe-${i}`, env: { ...env, PASS: 'secret' } });
  }
});

test('the examples of s_client run, against a server on loopback', async (t) => {
  const script = blocks('docs/network.md', 'sh')[0]
    .replaceAll('www.example.org:443', await serveTls(t))
    .replaceAll('www.example.org', 'www.example.test');
  assert.doesNotMatch(script, /-connect (?!127\.0\.0\.1:)/);
  const { status, stdout, stderr } = await runBeside('bash', ['-ec', `export SSL_CERT_FILE=root.crt\n${script}`]);
  assert.equal(status, 0, stderr);
  assert.equal(stdout, await output('x509 -in server.crt -noout -enddate'));
  assert.equal(text('chain.pem'), text('server.crt') + text('intermediate.crt'));
});

test('the post-quantum examples run', () => {
  mkdirSync('post-quantum');
  sh([...commands('docs/post-quantum.md'), 'cmp sent received'].join('\n'), { cwd: 'post-quantum' });
});

test('every command in the README runs', () => {
  mkdirSync('readme');
  for (const name of ['bin', 'fixtures']) symlinkSync(join(root, name), `readme/${name}`);
  for (const command of commands('README.md')) {
    // Setting up and testing cannot run inside a test, so CI runs those lines as they stand.
    if (command.startsWith('npm ')) assert.ok(page('.ci/run').includes(`\n${command} `), command);
    if (!command.endsWith('npm test')) sh(command.replace('npm ci && ', ''), { cwd: 'readme' });
  }
  assert.match(text('readme/public.pem'), /^-----BEGIN PUBLIC KEY/);
  const session = Array.from(blocks('README.md', 'console')[0].matchAll(/^\$ (.*)\n([^$]*)/gm));
  assert.ok(session.length > 0);
  for (const [, command, shown] of session) assert.equal(sh(`{ ${command}\n} 2>&1 || true`, { cwd: 'readme' }), shown);
});

test('the CI step runs', async () => {
  symlinkSync(join(root, 'dist'), 'tools');
  const [, step] = /run: (.*)/.exec(blocks('docs/install.md', 'yaml')[0]);
  sh(step, { env: { ...env, KEY: text('rsa-idea.pem').replaceAll('\n', ' '), PASS: 'secret' } });
  assert.equal(await output('rsa -in key.p8'), text('rsa.pem'));
});

test("the library's examples print what their comments say", () => {
  const examples = blocks('docs/library.md', 'js');
  assert.ok(examples.length >= 5);
  mkdirSync('node_modules');
  symlinkSync(root, 'node_modules/tsl-cli');
  for (const example of sample(examples, 2)) {
    writeFileSync('example.mjs', example);
    assert.equal(
      sh('PASS=secret node example.mjs'),
      Array.from(example.matchAll(/; \/\/ (.*\n)/g), ([, line]) => line).join(''),
    );
  }
});

test('the command reference is up to date', async () => {
  for (const [path, expected] of await markdownReference()) assert.equal(page(path), expected, 'run: npm run docs');
});

test("a command's section names each of its flags, or links to a set or a command that does", async () => {
  const part = (markdown, title) =>
    markdown.split(/^#+ /m).find((other) => other.toLowerCase().startsWith(`${title}\n`));
  const flagsIn = (markdown) => markdown.match(/(?<=`-<?)[\w-]+/g) ?? [];
  const reference = await markdownReference();
  const index = reference.get('docs/commands.md');
  const pages = [...reference].flatMap(([path, markdown]) => (path.startsWith('docs/commands/') ? markdown : []));
  const namedFor = (name) => {
    const markdown = pages.find((other) => part(other, name));
    const [takes, except = ''] = part(markdown, name).split(', except these:');
    const own = markdown.split('\n## ')[0] + takes;
    const sets = Array.from(own.matchAll(/the \[(\w+ flags)\]/g), ([, title]) => part(index, title));
    const models = Array.from(own.matchAll(/the flags of \[(\w+)\]/g), ([, model]) => namedFor(model));
    return [...flagsIn([own, ...sets].join('')), ...models.flat().filter((flag) => !flagsIn(except).includes(flag))];
  };
  for (const [name, { load }] of CATALOG)
    assert.deepEqual(new Set(namedFor(name)), new Set(Object.keys((await load()).flags)), name);
});

test('the man page lists the flags that each command refuses', async () => {
  const sections = (await manPage()).replace(/\\&?/g, '').split('\n.SS tsl ');
  for (const [name, { load }] of CATALOG) {
    const section = sections.find((other) => other.startsWith(`${name} `));
    const listed = /^Refused by name: (.*)/m.exec(section)?.[1].split(' ') ?? [];
    const { refused = {} } = await load();
    for (const flag of Object.values(refused).flat()) assert.ok(listed.includes(`-${flag}`), `${name} -${flag}`);
  }
});

test('every link leads somewhere, and a link in the package stays within the package', () => {
  const packed = [...JSON.parse(page('package.json')).files, 'README.md', 'LICENSE'];
  const isPacked = (path) => packed.includes(path.split('/')[0]);
  const pages = readdirSync(join(root, 'docs'), { recursive: true }).filter((name) => name.endsWith('.md'));
  for (const path of ['README.md', 'CONTRIBUTING.md', ...pages.map((name) => `docs/${name}`)]) {
    for (const [, file, anchor] of page(path).matchAll(/\]\(([\w./-]*)(?:#([\w-]+))?\)/g)) {
      const target = file ? join(dirname(path), file) : path;
      assert.ok(existsSync(join(root, target)), `${path}: ${file}`);
      if (isPacked(path)) assert.ok(isPacked(target), `${path}: the package lacks ${target}`);
      if (anchor)
        assert.match(
          page(target).replace(/[`.]/g, ''),
          new RegExp(`^#+ ${anchor.replaceAll('-', '[- ]')}$`, 'im'),
          `${path}: ${anchor}`,
        );
    }
  }
});

test("the list of OpenSSL's commands that tsl lacks is whole, and right", needs('openssl'), async () => {
  const lacks = /except these:\n\n([^]*?)\n\n/.exec(page('docs/compatibility.md'))[1].match(/\w+/g);
  const all = openssl('list -1 -commands').trim().split('\n');
  assert.deepEqual(
    lacks,
    all.filter((name) => !CATALOG.has(name)),
  );
  for (const name of all.filter((name) => CATALOG.has(name))) assert.equal((await tsl(`no-${name}`)).status, 1, name);
  for (const name of lacks) await refuses(/OpenSSL has it/, name);
});
