import assert from 'node:assert/strict';
import { copyFileSync, existsSync, writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { needs, openssl, output, refuses, root, sh, spawn, text, tsl } from '../support/index.ts';
import { sample } from '../support/sample.ts';

const dsa = text('dsa.pem');
const OPEN = 'dsa -in dsa-des3.pem';

test('every source gives a pass phrase', async () => {
  writeFileSync('lines', 'secret\nsecond\n');
  assert.equal(await output(`${OPEN} -passin env:PW`, '', { PW: 'secret' }), dsa);
  assert.equal(await output(`${OPEN} -passin file:lines`), dsa);
  assert.equal(await output(`${OPEN} -passin stdin`, 'secret'), dsa);
  assert.equal(await output(OPEN, 'secret\n'), dsa);
  assert.equal(await output('dsa -passin stdin', `secret\n${text('dsa-des3.pem')}`), dsa);
  assert.equal(sh(`tsl ${OPEN} -passin fd:3 3<lines`), dsa);
  for (const source of ['file:lines', 'stdin']) {
    const again = await output(`${OPEN} -aes128 -passin ${source} -passout ${source}`, text('lines'));
    assert.equal(await output('dsa -passin pass:second', again), dsa);
  }
});

test('a missing pass phrase gets a hint', async () => {
  await refuses(/hint: .*-passin/, OPEN);
  await refuses(/hint: .*-passout/, 'dsa -in dsa.pem -des3');
  await refuses(/UNSET is not set/, `${OPEN} -passin env:UNSET`);
  await refuses(/no line left/, `${OPEN} -des3 -passin stdin -passout stdin`, 'secret\n');
  await refuses(/for the key's pass.*\n.*the input and -keypass/, `${OPEN} -passin stdin -keypass stdin`, 'secret\n');
  await refuses(
    /all three.*\n.*the input, the output and -keypass/,
    `${OPEN} -passin stdin -keypass stdin -passout stdin`,
    'secret\nsecret\n',
  );
  await refuses(/differ/, 'dsa -in dsa.pem -des3 -out refused', 'one\nother\n');
});

test('a pass phrase file from Windows opens a key', async () => {
  const utf16 = (line) => Buffer.from(line, 'utf16le');
  for (const bytes of [
    'secret\r\n',
    '\ufeffsecret',
    '\ufeffsecret\r\n',
    utf16('\ufeffsecret\r\n'),
    utf16('secret'),
    utf16('\ufeffsecret\r\n').swap16(),
  ]) {
    writeFileSync('windows', bytes);
    assert.equal(await output(`${OPEN} -passin file:windows`), dsa);
  }
});

test("writing uses OpenSSL's bytes, and warns of what they hold", needs('openssl'), async () => {
  for (const [bytes, warning] of [
    ['secret\r\n', /carriage return/],
    ['\ufeffsecret\n', /byte-order mark/],
    [Buffer.from('\ufeffsecret', 'utf16le'), /UTF-16/],
  ]) {
    writeFileSync('windows', bytes);
    const { stdout, stderr } = await tsl('dsa -in dsa.pem -aes128 -passout file:windows');
    assert.match(stderr, warning);
    assert.equal(openssl('dsa -passin file:windows', stdout), dsa);
  }
});

test('an argument that is not UTF-8 keeps its bytes', { skip: process.platform !== 'linux' && 'needs Linux' }, () => {
  writeFileSync('latin1', Buffer.from('s\xe9cret', 'latin1'));
  assert.equal(sh('tsl dsa -in dsa.pem -des3 -passout "pass:$(cat latin1)" | tsl dsa -passin file:latin1'), dsa);
  assert.equal(sh('tsl dsa -in dsa.pem -des3 -passout file:latin1 | PW=$(cat latin1) tsl dsa -passin env:PW'), dsa);
});

const onTerminal = (script, ...steps) =>
  JSON.parse(
    spawn('python3', [`${root}/test/support/terminal.py`, JSON.stringify(steps), 'bash', '-c', script]).stdout,
  );

test('the prompt hides what is typed, and can be edited', needs('python3'), () => {
  for (const keys of sample(['secret\r', 'secré\x7fet\r', 'wrong\x15secret\n', 'oops\x17secret\r'], 1)) {
    const { status, echo, screen } = onTerminal('tsl dsa <dsa-des3.pem >typed', ['Enter pass phrase:', keys]);
    assert.deepEqual({ status, echo, key: text('typed') }, { status: 0, echo: true, key: dsa });
    assert.doesNotMatch(screen, /secr/);
  }
});

test('without a controlling terminal, the prompt uses the one on standard input', needs('python3', 'setsid'), () => {
  const { status, echo, screen } = onTerminal(
    'setsid -w tsl dsa -in dsa-des3.pem -aes128 | tsl dsa -passin pass:another >typed',
    ['Enter pass phrase for', 'secret\r'],
    ['Enter PEM', 'another\r'],
    ['Verifying', 'another\r'],
  );
  assert.deepEqual({ status, echo, key: text('typed') }, { status: 0, echo: true, key: dsa });
  assert.doesNotMatch(screen, /secret|another/);
});

test('a new pass phrase is verified, also when both lines are pasted at once', needs('python3'), async () => {
  const encrypt = 'tsl dsa -in dsa.pem -aes128 -out typed';
  for (const steps of [
    [
      ['phrase:', 'new\r'],
      ['Verifying', 'new\r'],
    ],
    [['phrase:', 'new\rnew\r']],
  ]) {
    assert.equal(onTerminal(encrypt, ...steps).status, 0);
    assert.equal(await output('dsa -in typed -passin pass:new'), dsa);
  }
  copyFileSync('dsa.pem', 'only');
  assert.equal(
    onTerminal('tsl dsa -in only -aes128 -out only', ['phrase:', 'new\r'], ['Verifying', 'other\r']).status,
    1,
  );
  assert.equal(text('only'), dsa);
});

test('Ctrl-C at the prompt restores the terminal and stops the calling script', needs('python3'), () => {
  const { status, echo } = onTerminal(`tsl ${OPEN}; touch went-on`, ['phrase for', 'se\x03']);
  assert.deepEqual({ status, echo, wentOn: existsSync('went-on') }, { status: -2, echo: true, wentOn: false });
});

test('generation asks first, shows progress on a terminal only, and stops at Ctrl-C', needs('python3'), async () => {
  const { status, screen } = onTerminal(
    'tsl genrsa -aes256 -out never 16384',
    ['phrase:', 'a\ra\r'],
    ['candidates tested', '\x03'],
  );
  assert.deepEqual({ status, file: existsSync('never') }, { status: -2, file: false });
  assert.ok(screen.indexOf('Verifying') < screen.indexOf('candidates tested'));
  assert.match(onTerminal('tsl genrsa -out small 1024').screen, /^warning: 1024 bits is weak/);
  assert.equal((await tsl('genrsa 1024')).stderr, '');
});

test('a batch shows progress on a terminal, and names from a file are escaped there', needs('python3'), () => {
  assert.match(onTerminal('{ echo version; sleep 1; } | tsl batch').screen, /line 1, 0 failed/);
  sh(`tsl pkcs12 -export -inkey rsa.pem -in rsa.crt -name $'\\e[2J' -passout pass: -out named.p12`);
  assert.match(onTerminal('tsl pkcs12 -in named.p12 -nokeys -passin pass:').screen, /friendlyName: \\x1b\[2J/);
});

test('quotes or a line end around a failed pass phrase are named, in every format', async () => {
  // Without a fixed salt, the padding would now and then fit by chance.
  const fixed = '-pbkdf2 -S 0011223344556677 -iv 0011223344556677';
  await output(`enc -aes128-wrap ${fixed} -k secret -out wrapped`, 'sixteen bytes...');
  await output('enc -aes256 -pbkdf2 -nosalt -k secret -in dsa.pem -out cbc');
  const keys = 'dsa-des3.pem rsa-pbes2.pem rsa.p12 rsa.jks rsa.pvk rsa-encrypted.ppk'.split(' ');
  for (const command of sample(
    [
      ...keys.map((file) => `pkey -in ${file} -passin`),
      'pkcs12 -in rsa.p12 -noout -passin',
      'enc -d -aes256 -pbkdf2 -nosalt -in cbc -out refused -pass',
      `enc -d -aes128-wrap ${fixed} -in wrapped -out refused -pass`,
    ],
    2,
  ))
    for (const [hint, P] of [
      [/hint: .*line end/, 'secret\n'],
      [/hint: .*quotes/, '"secret"'],
    ])
      assert.doesNotMatch(await refuses(hint, `${command} env:P`, '', { P }), /secret/);
});

test('stray characters are named for every source, and only if they can be the cause', async () => {
  await refuses(/quotes/, `${OPEN} -passin "pass:'secret'"`);
  await refuses(/escaped line end/, `${OPEN} -passin 'pass:secret\\n'`);
  for (const flags of ['', '-passin stdin', '-passin fd:0']) {
    await refuses(/quotes/, `${OPEN} ${flags}`, '"secret" \r\n');
    assert.doesNotMatch(await refuses(/wrong/, `${OPEN} ${flags}`, 'other\r\n'), /line end/);
  }
  const { stderr } = await tsl('dsa -in dsa.pem -des3 -passout env:P', '', { P: 'secret\n' });
  assert.match(stderr, /warning: the output pass phrase has a line end/);
});

test('one line for two pass phrases is named', async () => {
  writeFileSync('single', 'secret\n');
  for (const sources of ['file:single -passout file:single', 'stdin -passout fd:0'])
    await refuses(/given for both, and has only one line/, `${OPEN} -des3 -passin ${sources}`, 'secret\n');
});
