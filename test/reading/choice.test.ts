// Which item is taken from a file that has several, and what is said about the rest.
import assert from 'node:assert/strict';
import { createPublicKey } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { derOf, output, pemOf, refuses, text, tsl } from '../support/index.ts';
import { sample } from '../support/sample.ts';

const [old, live] = [text('rsa-512.pem'), text('rsa.pem')];
const [oldCertificate, server, intermediate] = ['rsa.crt', 'server.crt', 'intermediate.crt'].map(text);
const publicPem = (pem) => createPublicKey(pem).export({ type: 'spki', format: 'pem' });
const escaped = (pem) => JSON.stringify(pem);
const sshLine = async (pem) => (await output('pkey -pubout -outform OPENSSH', pem)).trim();
const secret = (fields) =>
  `kind: Secret\ndata:\n${Object.entries(fields)
    .map(([name, value]) => `  ${name}: ${btoa(value)}\n`)
    .join('')}`;

const VALUES = [
  escaped,
  btoa,
  (pem) => derOf(pem).toString('base64'),
  (pem) => derOf(pem).toString('hex'),
  (pem) => `'${pem.replaceAll('\n', ' ')}'`,
  (pem) => JSON.stringify(createPublicKey(pem).export({ format: 'jwk' })),
  sshLine,
];
const COMMENTS = [
  ...['# ', '#', '  # ', '// ', '//', '; ', '-- ', 'REM '].map((sign) => (line) => sign + line),
  (line) => `<!--\n${line}\n-->`,
  (line) => `/*\n${line}\n*/`,
  (line) => `OTHER=1 # ${line}`,
];

test('a value in a comment never beats a live one, in any two forms', async () => {
  for (const [i, first] of VALUES.entries())
    for (const [j, second] of sample(VALUES.entries(), 2))
      for (const comment of COMMENTS) {
        const file = `${comment(`KEY=${await first(old)}`)}\nKEY=${await second(live)}\n`;
        const { stdout, stderr } = await tsl('pkey -pubin', file);
        assert.equal(stdout, publicPem(live), `${i} ${j} ${comment('')}: ${stderr}`);
        assert.doesNotMatch(stderr, /took|skipped/);
      }
});

test('a comment still counts inside a wrapping, and takes no live text with it', async () => {
  const env = `# KEY=${escaped(old)}\nKEY=${escaped(live)}\n`;
  for (const file of [
    btoa(env),
    Buffer.from(env, 'utf16le').toString('latin1'),
    escaped(`# ${btoa(old)}\n${btoa(live)}\n`),
    escaped(`#${old}${live}`),
    `# ${btoa(old.padEnd(3 * old.length))}\n${btoa(live)}\n`,
    `# KEY="-----BEGIN PRIVATE KEY-----\\n..."\nKEY=${btoa(live)}\n`,
    `# KEY=${escaped(old.replace('MII', 'M*I'))}\n`.repeat(300) + `KEY=${escaped(live)}\n`,
    `{"colour": "#fff", "key": ${escaped(live)}, "url": "https://a/*"}`,
  ]) {
    const { stdout, stderr } = await tsl('rsa', file);
    assert.equal(stdout, live, file.slice(0, 60));
    assert.doesNotMatch(stderr, /took|skipped/);
  }
});

test('a disabled item is taken, with a note, only if no live one may exist', async () => {
  const disabled = `# KEY=${escaped(old)}\n`;
  const { stdout, stderr } = await tsl('rsa', `${disabled}CERT=${escaped(server)}\n`);
  assert.equal(stdout, old);
  assert.match(stderr, /took an item that is commented out/);
  await refuses(/truncated/, 'rsa', `${disabled}KEY=${derOf(live).toString('base64').slice(0, 400)}\n`);
  await refuses(/truncated/, 'rsa', `${disabled}KEY=${escaped(live.replace(/\n.*\n/, '$&A'))}\n`);
});

const DISABLINGS = [
  (pem) => `#${pem}`,
  (pem) => pem.replace(/^-/gm, '#-'),
  (pem) => pem.replace(/^./gm, '# $&'),
  (pem) => pem.replace(/^[^-\n]/gm, '#$&'),
  (pem) => pem.replaceAll('CERTIFICATE', 'DISABLED'),
  (pem) => pem.replace('CERTIFICATE', 'OLD CERTIFICATE'),
  (pem) => `#${pem.replace('MII', '*')}`,
  (pem) => pem.replaceAll('CERTIFICATE', 'CERTIFICATE OLD').replace('MII', '*'),
];
const SETTINGS_ASIDE = [(pem) => pem.replace(/^./gm, '  $&'), (pem) => pem.replace(/^./gm, '> $&')];

test('an old certificate above its renewal is never shipped', async () => {
  const exported = async (file) => output('x509', await output('pkcs12 -export -inkey rsa.pem -passout pass:', file));
  for (const change of sample([...DISABLINGS, ...SETTINGS_ASIDE], 4)) {
    const file = change(oldCertificate) + server + intermediate;
    for (const form of [file, btoa(file)]) {
      assert.equal(await output('x509', form), server, String(change));
      assert.equal(await exported(form), server, String(change));
      assert.equal(await output('chain', form), server + intermediate, String(change));
      assert.equal(await output('chain - rsa.pem', form), server + intermediate, String(change));
    }
  }
  for (const disable of DISABLINGS) {
    const file = disable(text('root.crt')) + server + intermediate;
    assert.equal(await output('x509 -pick 2', file), intermediate);
    const pack = 'crl2pkcs7 -nocrl -certfile -';
    assert.equal(await output(pack, file), await output(pack, server + intermediate));
    assert.match(await output('inspect', file), /commented out or relabelled/);
    assert.equal(await output('inspect -match - rsa.pem', file), 'The public keys match\n');
  }
});

test('an indented item is used where no sound one fits, and a quoted line yields to a plain one', async () => {
  assert.equal(await output('chain', server + SETTINGS_ASIDE[0](intermediate)), server + intermediate);
  assert.equal(await output('pkey -pubin', `> ${await sshLine(old)}\n${await sshLine(live)}\n`), publicPem(live));
});

test('a damaged first block is repaired with a note, or refused where a verdict depends on it', async () => {
  const file = oldCertificate.replace(/(?:.*\n){2}/, '$&\n') + text('root.crt');
  const later = oldCertificate.split('\n').length + 1;
  writeFileSync('two', file);
  const { stdout, stderr } = await tsl('x509 -in two');
  assert.equal(stdout, oldCertificate);
  assert.match(stderr, new RegExp(`^note: repaired .*OpenSSL would .* later one at line ${later}\n$`));
  assert.match((await tsl('x509', file)).stderr, /OpenSSL would skip that block/);
  const lines = new RegExp(`line 1 starts a damaged one.* line ${later}`);
  for (const line of [
    'x509 -noout -checkend 0',
    'x509 -in two -noout -checkhost a',
    'smime -encrypt -in rsa.csr -out refused two',
    'x509 -req -in server.csr -CA two -CAkey rsa.pem',
  ])
    await refuses(lines, line, file);
});

test('a choice among values is noted, and -pick takes the name of a value', async () => {
  for (const file of [
    `A=${btoa(old)}\nexport B=${btoa(live)}\n`,
    `A=${escaped(old)}\nB='${live}'\n`,
    JSON.stringify({ A: old, B: live }, null, 2),
    `A: |\n${old.replace(/^./gm, '  $&')}B: |-\n${live.replace(/^./gm, '  $&')}`,
    `- name: A\n  value: ${escaped(old)}\n- name: B\n  value: ${escaped(live)}\n`,
    `<keys><A>${btoa(old)}</A><B>${btoa(live)}</B></keys>`,
    secret({ A: old, B: live }),
    `${await sshLine(old)} A\nno-pty ${await sshLine(live)} B\n`,
  ]) {
    const { stdout, stderr } = await tsl('pkey -pubin', file);
    assert.equal(stdout, publicPem(old), file);
    assert.match(stderr, /note: took the first of 'A' and 'B' in standard input; -pick/, file);
    assert.equal(await output('pkey -pubin -pick B', file), publicPem(live), file);
  }
  assert.match(
    (await tsl('rsa', `A=${btoa(old)}\nB=${derOf(live).toString('hex')}\nC=${escaped(old)}`)).stderr,
    /of 'A', 'B' and 'C'/,
  );
  assert.match((await tsl('rsa', `A=${btoa(old)}\nA=${btoa(live)}\n`)).stderr, /first of 'A' and 2/);
});

test('one chain in one value is no choice, and a Secret matches in any order of its fields', async () => {
  for (const file of [secret({ 'tls.crt': server + intermediate }), `CHAIN="${(server + intermediate).trim()}"\n`]) {
    const { stdout, stderr } = await tsl('x509', file);
    assert.equal(stdout, server);
    assert.doesNotMatch(stderr, /took/);
  }
  const fields = { 'ca.crt': text('root.crt'), 'tls.crt': server + intermediate, 'tls.key': live };
  assert.equal(await output('inspect -match', secret(fields)), 'The public keys match\n');
  await refuses(/No match/, 'inspect -match', secret({ ...fields, 'tls.crt': intermediate + server }));
  await refuses(/No match/, 'inspect -match', secret({ ...fields, 'tls.key': old }));
});

test('listing the choices asks for no pass phrase, and a damaged value is not skipped in silence', async () => {
  const { stderr } = await tsl('rsa', secret({ key: live, store: text('rsa.p12') }));
  assert.match(stderr, /first of 'key' and 'store'/);
  const cut = `${(await sshLine(old)).slice(0, -8)}*\n${await sshLine(live)}\n`;
  assert.match((await tsl('pkey -pubin', cut)).stderr, /skipped something .* damaged/);
});

test('PEM within PEM is read, and an SSH key without its plus signs is never another key', async () => {
  for (const encoding of ['latin1', 'utf16le'])
    for (const lineEnd of ['\n', '\r\n'])
      assert.equal(
        await output('rsa', pemOf('CERTIFICATE', Buffer.from(live, encoding)).replaceAll('\n', lineEnd)),
        live,
      );
  const line = 'ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIB2x Q7aGm3Yk0p9Zt4Lw8Vd1Ns6Cf5Hj2Rb7Xe0Ui3T';
  for (const comment of ['', ' 1', ' me@host']) await refuses(/plus signs/, 'pkey -pubin', `${line}${comment}\n`);
});

test('base64 without padding ends with its file, whatever the next line says', async () => {
  const jwk = JSON.stringify(createPublicKey(live).export({ format: 'jwk' }));
  for (const file of [live, jwk])
    for (const lineEnds of ['', '\n', '\n\n'])
      for (const next of [
        '\n  - B=1',
        '\n[section]',
        '\nJwt__Issuer=a',
        '\nrun "it"',
        '\n// c',
        '\n$a = 1',
        ' | base64 -d',
      ])
        assert.equal(await output('pkey -pubin', `A=${btoa(file + lineEnds)}${next}\n`), publicPem(live), next);
});

test('text that only looks like a comment disables nothing', async () => {
  const other = `OTHER=${escaped(old)}\n`;
  for (const file of [
    `#define KEY ${escaped(live)}\n${other}`,
    `n=\${#a[@]}\nKEY=${escaped(live)}\necho \${#}\n${other}`,
    `paths:\n  - /*\nkey: ${escaped(live)}\nignore: "**/x"\n${other}`,
    `::1 ${await sshLine(live)}\nhost ${await sshLine(old)}\n`,
    `command="a # b" ${await sshLine(live)}\n${await sshLine(old)}\n`,
  ])
    assert.equal(await output('pkey -pubin', file), publicPem(live), file.slice(0, 20));
});

test('a comment may follow code, and may cover every line of a value', async () => {
  const [oldLine, liveLine] = [await sshLine(old), await sshLine(live)];
  const digits = (pem) => pem.replace(/-----.*\n/g, '');
  const jwk = (pem) => JSON.stringify(createPublicKey(pem).export({ format: 'jwk' }), null, 2);
  for (const file of [
    `String a = "${btoa(live)}"; // was ${escaped(old)}\n`,
    `A= # ${btoa(old)}\nB=${btoa(live)}\n`,
    `- # ${oldLine}\n- ${liveLine}\n`,
    `${liveLine} me # was ${oldLine}\n`,
    `@revoked * ${oldLine}\nhost ${liveLine}\n`,
    `!key=${btoa(old)}\nkey=${btoa(live)}\n`,
    `--INSERT INTO k VALUES ('${btoa(old)}');\nINSERT INTO k VALUES ('${btoa(live)}');\n`,
    ...[digits, jwk].flatMap((form) =>
      ['#', '// '].map((sign) => `${form(old).replace(/^./gm, `${sign}$&`)}\n${form(live)}`),
    ),
  ]) {
    const { stdout, stderr } = await tsl('pkey -pubin', file);
    assert.equal(stdout, publicPem(live), file);
    assert.doesNotMatch(stderr, /took|skipped/, file);
  }
});

test('-pick takes any name that the text gives an item, and inspect shows one', async () => {
  const indented = (pem) => pem.replace(/^./gm, '  $&');
  for (const form of [
    (name, pem) => `<${name}>\n${pem}</${name}>\n`,
    (name, pem) => `${name} = <<EOT\n${pem}EOT\n`,
    (name, pem) => `${name}: &anchor | # remark\n${indented(pem)}`,
    (name, pem) => `<add key="${name}" value="${btoa(pem)}" />\n`,
    (name, pem) => `const ${name}: string = \`${pem}\`;\n`,
    (name, pem) => `var ${name} = []byte(\`${pem}\`)\n`,
    async (name, pem) => `{"key": "${await sshLine(pem)} ${name}"}\n`,
    async (name, pem) => `${await sshLine(pem)}\t${name}\n`,
  ]) {
    const file = (await form('A', old)) + (await form('B', live));
    assert.equal(await output('pkey -pubin -pick B', file), publicPem(live), String(form));
    assert.match(await output('inspect', file), /Name +B\n/, String(form));
  }
  assert.equal(await output('rsa -pick env', secret({ a: old, env: `KEY=${escaped(live)}\n` })), live);
  assert.doesNotMatch(await output('inspect', `Key Attributes: <No Attributes>\n${live}`), /Name/);
});

test('a note shows a comment as UTF-8 and no secret, and a repeated value is no choice', async () => {
  const [a, b] = [await sshLine(old), await sshLine(live)];
  const file = `${a} ${btoa(live).slice(0, 64)}\n${b} Jos\xc3\xa9's laptop\n`;
  writeFileSync('keys', file, 'latin1');
  assert.equal(await output(['pkey', '-pubin', '-in', 'keys', '-pick', "José's laptop"]), publicPem(live));
  assert.match((await tsl('pkey -pubin -in keys')).stderr, /first of 1 and /);
  const applied = `${secret({ 'tls.key': live })}last-applied: |\n  {"data":{"tls.key":"${btoa(live)}"}}\n`;
  assert.doesNotMatch((await tsl('rsa', applied)).stderr, /took/);
});

test('a block that holds no item is not a disabled item', async () => {
  for (const [label, what] of [
    ['OpenVPN Static key V1', /OpenVPN's static key/],
    ['LICENCE', /labelled 'LICENCE'/],
  ]) {
    const block = `-----BEGIN ${label}-----\n${`${'0123456789abcdef'.repeat(2)}\n`.repeat(16)}-----END ${label}-----\n`;
    writeFileSync('client.ovpn', `client\n<cert>\n${server}</cert>\n<tls-auth>\n${block}</tls-auth>\n`);
    const report = await output('inspect client.ovpn');
    assert.match(report, what);
    assert.doesNotMatch(report, /commented out/);
    await output('inspect -match client.ovpn rsa.pem');
  }
});

test('the first of two keys in base64 is taken, whatever stands before them', async () => {
  for (const lineEnds of ['', '\n', '\n\n']) {
    const file = `password=word:${btoa(live + lineEnds)}\nuser:name=${btoa(old)}\n`;
    assert.equal(await output('pkey -pubout', file), publicPem(live));
  }
});
