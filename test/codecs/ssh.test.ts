// The SSH formats are judged by the programs that own them.
import assert from 'node:assert/strict';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { readKey, TslError, writeKey } from 'tsl-cli';
import { needs, openssl, output, refuses, sh, text, tsl } from '../support/index.ts';
import { sample } from '../support/sample.ts';

const KEYS = ['rsa', 'dsa-1024', 'ec-prime256v1', 'ec-secp384r1', 'ec-secp521r1', 'ed25519'];
const utf8 = (bytes) => Buffer.from(bytes, 'latin1').toString();
const withoutComment = (line) => `${line.trim().split(' ', 2).join(' ')}\n`;
const publicLine = (name) => output(`pkey -in ${name} -pubout -outform OPENSSH`);
const commentOfPpk = (file) => /^Comment: (.*)$/m.exec(file)[1];

test('a plain PuTTY file is what puttygen writes, byte for byte', needs('puttygen'), async () => {
  for (const name of sample([...KEYS, 'ed448'], 2)) {
    for (const [format, version] of Object.entries({ PPK: 3, PPK2: 2 })) {
      await output(`pkey -in ${name}.pem -outform ${format} -comment first -out ours`);
      assert.equal(statSync('ours').mode & 0o777, 0o600);
      sh(`puttygen ours -C 'deploy key' --ppk-param version=${version} -o theirs`);
      assert.equal(await output(`pkey -in ${name}.pem -outform ${format} -comment 'deploy key'`), text('theirs'));
      assert.equal(await output(`pkey -inform ${format} -in theirs`), await output(`pkey -in ${name}.pem`));
    }
  }
});

test("puttygen opens what the library's default cipher encrypts", needs('puttygen'), async () => {
  writeFileSync('phrase', 'sécret\n');
  for (const [name, format] of sample([['rsa', 'PPK'], ...KEYS.map((name) => [name, 'PPK2'])], 2)) {
    const key = await readKey(text(`${name}.pem`));
    writeFileSync('sealed', await writeKey(key, { format, passphrase: 'sécret' }));
    assert.match(text('sealed'), format === 'PPK' ? /^Key-Derivation: Argon2id$/m : /^Encryption: aes256-cbc$/m);
    sh('puttygen sealed --old-passphrase phrase -P --new-passphrase /dev/null -o opened');
    assert.equal(await output('pkey -in opened'), await output(`pkey -in ${name}.pem`));
  }
});

test('what a format lacks is refused by name', async () => {
  for (const [pattern, line] of [
    [/PuTTY does not have the cipher AES-128-CBC/, 'rsa.pem -outform PPK -aes128 -passout pass:secret'],
    [/PuTTY does not have the cipher DES-EDE3-CBC/, 'rsa.pem -outform PPK2 -des3 -passout pass:secret'],
    [/pass phrase is empty/, 'rsa.pem -outform PPK -aes256 -passout pass:'],
    [/PPK format cannot hold a public key/, 'rsa.pem -outform PPK -pubout'],
    [/PPK2 format cannot hold an RSA key with more than two/, 'rsa-3primes.pem -outform PPK2'],
    [/DROPBEAR format cannot hold an RSA key with more than two/, 'rsa-3primes.pem -outform DROPBEAR'],
    [/DROPBEAR format cannot hold an Ed448/, 'ed448.pem -outform DROPBEAR'],
    [/DROPBEAR format does not take a cipher/, 'rsa.pem -outform DROPBEAR -aes256 -passout pass:secret'],
    [/DROPBEAR format has no comment/, 'rsa.pem -outform DROPBEAR -comment a'],
    [/RFC4716 format cannot hold a private key/, 'rsa.pem -outform RFC4716'],
    [/more than 1022 bytes/, `rsa.pem -pubout -outform RFC4716 -comment ${'x'.repeat(1023)}`],
  ])
    await refuses(pattern, `pkey -out refused -in ${line}`);
});

test('every SSH format warns of a DSA key that SSH cannot use', async () => {
  for (const format of ['OPENSSH', 'PPK', 'PPK2', 'DROPBEAR', 'RFC4716 -pubout']) {
    assert.match((await tsl(`dsa -in dsa.pem -outform ${format}`)).stderr, /SSH cannot use this DSA key/);
    assert.doesNotMatch((await tsl(`dsa -in dsa-1024.pem -outform ${format}`)).stderr, /warning/);
  }
});

test("Dropbear's keys are read, and written back unchanged", needs('dropbearkey', 'openssl'), async () => {
  for (const type of sample(['rsa -s 1024', 'dss', 'ecdsa -s 256', 'ecdsa -s 384', 'ecdsa -s 521', 'ed25519'], 2)) {
    const [line] = /^(?:ssh|ecdsa)-.*/m.exec(sh(`rm -f host; dropbearkey -t ${type} -f host`));
    assert.equal(await output('pkey -pubin -inform DROPBEAR -in host -outform OPENSSH'), withoutComment(line));
    const pem = await output('pkey -in host');
    assert.match(openssl('pkey -check -noout', pem), /is valid/);
    assert.equal(await output('pkey -outform DROPBEAR', pem), text('host'));
    assert.equal(await output('pkey', sh('base64 <host')), pem);
  }
});

test('dropbearconvert reads what is written', needs('dropbearconvert'), async () => {
  for (const name of sample(KEYS, 2)) {
    await output(`pkey -in ${name}.pem -outform DROPBEAR -out ours.db`);
    sh('dropbearconvert dropbear openssh ours.db converted');
    assert.equal(await output('pkey -in converted'), await output(`pkey -in ${name}.pem`));
  }
});

test('an old Dropbear key without its primes is completed', async () => {
  const key = await readKey(text('rsa.pem'));
  const file = Buffer.from(await writeKey(key, { format: 'DROPBEAR' }));
  let end = 0;
  for (let field = 0; field < 4; field++) end += 4 + file.readUInt32BE(end);
  assert.deepEqual(await readKey(file.subarray(0, end)), key);
});

test('a damaged Dropbear key never passes for a public key', async () => {
  for (const name of sample(['rsa-512', 'dsa-512', 'ec-prime256v1', 'ed25519'], 1)) {
    const file = Buffer.from(await writeKey(await readKey(text(`${name}.pem`)), { format: 'DROPBEAR' }));
    const damaged = [file.subarray(0, -1), file.subarray(0, -10)];
    // Every byte of the lengths is changed, and some of the others.
    for (const i of [...file.keys()].filter((i) => file[i] === 0 || file[i - 1] === 0 || i % 16 === 0))
      for (const mask of [0x01, 0x60]) damaged.push(file.map((byte, at) => (at === i ? byte ^ mask : byte)));
    for (const [i, bytes] of damaged.entries())
      await assert.rejects(readKey(bytes, { public: true }), TslError, `${name}, case ${i}`);
  }
});

test('the numbers of a Dropbear key are limited in size', async () => {
  const file = Buffer.from(await writeKey(await readKey(text('dsa-512.pem')), { public: true, format: 'OPENSSH' }));
  const publicKey = Buffer.from(file.toString().split(' ')[1], 'base64');
  const huge = Buffer.concat([publicKey, Buffer.of(0, 1, 0, 0), Buffer.alloc(65_536, 1)]);
  await assert.rejects(readKey(huge), { code: 'limit' });
});

test('an RFC 4716 file is what ssh-keygen writes', needs('ssh-keygen'), async () => {
  for (const name of sample(KEYS, 2)) {
    writeFileSync('line.pub', await publicLine(`${name}.pem`));
    const theirs = sh('ssh-keygen -ef line.pub').replace(/^Comment: .*/m, 'Comment: "a b"');
    assert.equal(await output(`pkey -in ${name}.pem -pubout -outform RFC4716 -comment 'a b'`), theirs);
    assert.equal(await output('pkey -pubin -inform RFC4716 -outform RFC4716', theirs), theirs);
  }
});

test('no comment breaks a file or adds a line', needs('ssh-keygen', 'puttygen'), async () => {
  const line = await publicLine('ed25519.pem');
  const other = (await publicLine('ec-prime256v1.pem')).trim();
  for (const [comment, kept = comment] of sample(
    [
      ['say "hi" and \'bye\''],
      ['"quoted"'],
      ['ends in \\'],
      ['é€😀'.repeat(30)],
      ['\\'.repeat(150)],
      ['a: b '.repeat(40)],
      ['the END of it'],
      ['---- END SSH2 PUBLIC KEY ---- ---- BEGIN SSH2 ENCRYPTED PRIVATE KEY ----'],
      ['DEK-Info: DES-CBC,00 Public-Lines: 1'],
      ['x'.repeat(1022)],
      [`a\n${other}`, `a ${other}`],
      ['a\r\nb\x1b[2Jc\x85d\u2028e', 'a  b [2Jc d e'],
    ],
    3,
  )) {
    const write = (flags) => output([...`pkey -in ed25519.pem -out k -outform ${flags} -comment`.split(' '), comment]);
    await write('PPK');
    assert.equal(
      utf8(sh('puttygen k -P --new-passphrase /dev/null -o again; puttygen again -L')),
      `${line.trim()} ${kept}\n`,
    );
    assert.equal(await output('pkey -in k -outform PPK'), text('k'));
    await write('OPENSSH');
    assert.equal(utf8(sh('ssh-keygen -yf k')), `${line.trim()} ${kept}\n`);
    await write('OPENSSH -pubout');
    assert.equal(utf8(text('k')), `${line.trim()} ${kept}\n`);
    assert.equal(await output('pkey -pubin -in k -outform OPENSSH'), line);

    await write('RFC4716 -pubout');
    assert.equal(sh('ssh-keygen -if k'), line);
    for (const row of text('k').split('\n')) assert.ok(row.length <= 72 && !utf8(row).includes('\ufffd'), row);
    assert.ok(utf8(text('k')).replaceAll('\\\n', '').includes(`\nComment: "${kept}"\n`));
    assert.equal(await output('pkey -pubin -in k -outform RFC4716'), text('k'));
  }
});

test("the new formats keep the input's comment, and OPENSSH does not", needs('ssh-keygen', 'puttygen'), async () => {
  const comment = 'CORP\\nick\'s "clé" <a&amp;b@host>';
  writeFileSync('comment', comment);
  sh(`ssh-keygen -q -t ed25519 -N '' -C "$(cat comment)" -f id; puttygen id -o id.ppk; echo secret >phrase
    cp id locked; ssh-keygen -q -p -a 1 -N secret -f locked; puttygen id.ppk -P --new-passphrase phrase -o locked.ppk`);
  const header = `\nComment: "${comment}"\n`;
  for (const input of ['id', 'id.ppk', 'locked -passin pass:secret'])
    assert.equal(commentOfPpk(utf8(await output(`pkey -in ${input} -outform PPK2`))), comment);
  for (const input of ['id', 'id.pub', 'id.ppk', 'locked.ppk']) {
    assert.ok(utf8(await output(`pkey -pubin -in ${input} -outform RFC4716`)).includes(header), input);
    assert.equal(await output(`pkey -pubin -in ${input} -outform OPENSSH`), withoutComment(text('id.pub')));
  }
  await output('pkey -in id -outform OPENSSH -out bare');
  assert.equal(sh('ssh-keygen -yf bare'), withoutComment(text('id.pub')));
  assert.equal(commentOfPpk(await output("pkey -in id -outform PPK -comment ''")), '');
  assert.equal(commentOfPpk(await writeKey(await readKey(text('id')), { format: 'PPK', encoding: 'utf8' })), comment);
});

test('a public key gets its own comment, and none of the text around it', async () => {
  const [key, other] = [(await publicLine('ed25519.pem')).trim(), (await publicLine('rsa.pem')).trim()];
  const block = (headers) =>
    `---- BEGIN SSH2 PUBLIC KEY ----\r\n${headers}\r\n${key.split(' ')[1]}\r\n---- END SSH2 PUBLIC KEY ----\r\n`;
  for (const [input, comment, flags = ''] of [
    [`${key}\n${other} other\n`, undefined],
    [`${key}\tme@host \r\n`, 'me@host'],
    [`${other} other\ncommand="a b" ${key} Ann's key\n`, "Ann's key", '-pick 2'],
    [`{"key": "${key} me@host", "token": "hidden"}`, 'me@host'],
    [`${key} me@host ${other} other`, 'me@host'],
    [block('Subject: me\r\ncomment: two \\\r\nlines\r\nx-note: a'), 'two lines'],
    [block('Subject: me'), undefined],
  ]) {
    const written = await output(`pkey -pubin -outform RFC4716 ${flags}`, input);
    assert.equal(/^Comment: "(.*)"$/m.exec(written)?.[1], comment, input);
  }
});

test('a comment that is not UTF-8 keeps its bytes in a PuTTY file', needs('puttygen'), async () => {
  sh(`puttygen rsa.ppk -C $'cl\\xe9' -o latin.ppk`);
  assert.equal(await output('pkey -in latin.ppk -outform PPK'), text('latin.ppk'));
  const key = await readKey(readFileSync('latin.ppk'));
  await assert.rejects(writeKey(key, { format: 'PPK', encoding: 'utf8' }), /not UTF-8/);
});
