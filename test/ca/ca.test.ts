// ca beside OpenSSL's, and its database under rivals, failures and kills.
import assert from 'node:assert/strict';
import { spawn as start } from 'node:child_process';
import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { splitWords } from '../../src/commands/tools/batch/lines.ts';
import { withLock } from '../../src/io/lock.ts';
import { env, needs, openssl, output, refuses, root, sh, spawn, text } from '../support/index.ts';
import { tryOpenssl, tsl, unless, unprivileged } from '../support/index.ts';
import { isFull, rounds, sample, seed } from '../support/sample.ts';

const DATES = '-startdate 20300101000000Z -enddate 20600101000000Z';
const CRL_DATES = '-crl_lastupdate 300101000000Z -crl_nextupdate 20600101000000Z';
const CA = 'ca -config db/ca.cnf';
const SIGN = `${CA} -batch -notext -in rsa.csr`;
const onLinux = unless(process.platform === 'linux', 'Linux');

/** An empty database in db/. `settings` go to the end of the CA's section. */
function fresh(settings = '', files = {}) {
  fs.rmSync('db', { recursive: true, force: true });
  fs.mkdirSync('db/new', { recursive: true });
  const places = 'database=db/index.txt\nserial=db/serial\ncrlnumber=db/crlnumber\nnew_certs_dir=db/new';
  const all = { 'index.txt': '', serial: '1000\n', crlnumber: '01\n', ...files };
  all['ca.cnf'] ??= `${text('pki.cnf')}\n[mine]\n${places}\n${settings}\n`;
  for (const [name, contents] of Object.entries(all))
    if (contents !== undefined) fs.writeFileSync(`db/${name}`, contents, 'latin1');
}

function snapshot(folder = 'db') {
  const names = fs.readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort();
  const read = (path) => (fs.statSync(path).isFile() ? text(path) : '');
  return Object.fromEntries(names.map((name) => [name, read(join(folder, name))]));
}

const rows = () => text('db/index.txt').match(/.*\n/g) ?? [];
const serials = () => rows().map((row) => row.split('\t')[3]);
const claims = () => fs.readdirSync('db').filter((name) => name.startsWith('.tsl-lock'));
const row = (status, serial, subject, revocation = '', expiry = '400101000000Z') =>
  `${status}\t${expiry}\t${revocation}\t${serial}\tunknown\t${subject}\n`;

/** Runs the steps with each program. Status, output and files must agree; and the messages, where a step succeeds. */
async function agree(steps, settings?, files?) {
  const transcript = async (run) => {
    fresh(settings, files);
    const results = [];
    for (const step of steps) {
      const [line, stdin] = typeof step === 'string' ? [step] : step;
      const { status, stdout, stderr } = await run(`${CA} ${line}`, stdin);
      const isRoutine = status === 0 || line.includes('-status');
      results.push({
        line,
        status,
        stdout,
        stderr: isRoutine ? stderr.replace(/\(-?\d+ days|.*add -utf8\n/g, '') : '',
      });
    }
    // The time of a revocation is the one thing that no flag sets.
    return JSON.parse(JSON.stringify({ results, files: snapshot() }).replace(/(R\\t\d+Z\\t)2\d{11}Z/g, '$1NOW'));
  };
  assert.deepEqual(await transcript(tsl), await transcript(tryOpenssl));
}

const signing = (flags) => `-batch ${DATES} ${flags}`;

test('certificates, messages and the database are the same to the byte', needs('openssl'), async () => {
  fs.writeFileSync('own.csr', openssl('req -new -key rsa-4096.pem -subj /CN=own -config stock.cnf'));
  fs.writeFileSync('extra.cnf', 'keyUsage=cRLSign\n[other]\nauthorityKeyIdentifier=none\nsubjectAltName=email:move\n');
  const flags = [
    '-in server.csr -out db/out',
    '-in server.csr -subj /CN=a -extensions server -md sha384 -notext -dateopt iso_8601',
    '-in server.csr -preserveDN -subj /CN=b+UID=c/emailAddress=d@e/L=f',
    '-in server.csr -preserveDN -noemailDN',
    '-in rsa.csr -subj /CN=Köln -utf8 -extfile extra.cnf -outdir db',
    '-in rsa.csr -subj /CN=Köln/O=a\\\\/b',
    '-in rsa.csr -subj /CN=g/emailAddress=h@i -preserveDN -extfile extra.cnf -extensions other',
    '-in own.csr -selfsign -extensions root -cert absent',
    '-in own.csr -selfsign -subj /CN=again -extensions server',
    '-ss_cert ed25519.crt',
    '-in rsa.csr -subj /CN=k -sigopt rsa_padding_mode:pss -sigopt rsa_pss_saltlen:0',
    '-in rsa.csr -subj /CN=l -cert ed25519.crt -keyfile ed25519.pem',
    '-in rsa.csr -subj /CN=m -keyfile rsa.pem',
    '-in rsa.csr -subj /O=nameless',
    '-in rsa.csr -name absent',
    '-in rsa.csr -section mine -startdate 20301301000000Z',
    '-in rsa.csr -days 0',
    '-infiles rsa.csr server.csr',
    '-infiles rsa.csr -notext',
    '-infiles rsa.csr',
  ];
  await agree(flags.map(signing));
});

test('each setting has the effect that it has in OpenSSL', needs('openssl'), async () => {
  const asking = '-addext basicConstraints=CA:TRUE -addext subjectKeyIdentifier=01:02 -addext subjectAltName=DNS:a';
  fs.writeFileSync('asking.csr', openssl(`req -new -key rsa.pem -subj /CN=asking -config stock.cnf ${asking}`));
  const steps = ['-infiles server.csr asking.csr', '-in rsa.csr -subj /O=Example/CN=é', '-in server.csr'].map(signing);
  for (const settings of sample(
    [
      'copy_extensions=copyall\nunique_subject=no',
      'copy_extensions=none\nx509_extensions=empty\n[empty]',
      '[leaf]\nsubjectKeyIdentifier=none',
      'name_opt=ca_default\ncert_opt=ca_default\nutf8=yes',
      'cert_opt=no_pubkey,no_version\nstring_mask=pkix\ndefault_md=default',
      'email_in_dn=no\n[any]\nemailAddress=optional\n[leaf]\nsubjectAltName=email:copy',
      'preserve=yes',
      '[ca]\npreserve=yes',
      '[any]\norganizationName=match',
      'string_mask=pkix\n[any]\norganizationName=match',
      '[any]\ncountryName=match',
      '[any]\ncommonName=perhaps',
      'policy=empty\n[empty]',
    ],
    5,
  ))
    await agree(steps, settings);
  await agree(steps, 'unique_subject=yes', { 'index.txt.attr': 'unique_subject = no\n', serial: 'ff\n' });
  await agree(['-batch -in rsa.csr'], 'default_startdate=491231235959Z\ndefault_enddate=20500101000000Z');
  await agree([signing('-in rsa.csr -create_serial')], '', { serial: '' });
  await agree([signing('-in rsa.csr')], '', { serial: undefined });
  const named =
    '[default]\noid_section=oids\n[oids]\nbadge=1.2.3.9\n[any]\nbadge=supplied\n[mine]\nname_opt=oid\ncert_opt=ca_default';
  await agree([signing('-in rsa.csr -notext -subj /CN=a/badge=b'), '-revoke db/new/1000.pem'], named);
});

test('the questions are the same, and so is what each answer does', needs('openssl'), async () => {
  const line = `${DATES} -infiles rsa.csr server.csr`;
  await agree(['', 'n\nn\n', 'y\ny\n', 'y\ny\nn\n', 'n\nYes\ny\n', 'y\n'].map((answers) => [line, answers]));
  await agree([[line, 'y\ny\ny\n']], 'name_opt=ca_default\ncert_opt=ca_default');
});

test('revoking, expiring and asking for a status', needs('openssl'), async () => {
  const causes = ['', '-crl_reason KEYcompromise', '-crl_hold holdInstructionReject', '-crl_hold 1.2.3'];
  causes.push('-crl_compromise 20200101000000Z', '-crl_reason superseded -crl_CA_compromise 20200101000000Z');
  const mistakes = ['-crl_reason keyTime', '-crl_reason x', '-crl_hold x', '-crl_compromise 200101000000Z'];
  await agree([
    ...causes.map((_, i) => signing(`-notext -in rsa.csr -subj /CN=${i}`)),
    ...mistakes.map((flags) => `-revoke db/new/1000.pem ${flags}`),
    ...causes.map((flags, i) => `-revoke db/new/100${i}.pem ${flags}`),
    ...['-revoke db/new/1000.pem', '-revoke server.crt', '-valid rsa.crt', '-valid rsa.crt', '-valid server.crt'],
    '-batch -in rsa.csr -subj /CN=0 -startdate 000101000000Z -enddate 20010101000000Z',
    ...['-updatedb', '-updatedb', '-status 1000', '-status 001006', '-status 7', '-status ab'],
    '-revoke db/new/1006.pem',
  ]);
  await agree(['-revoke rsa.crt'], '', { 'index.txt': row('V', '07', '/CN=another') });
});

test('a CRL is the same to the byte', needs('openssl'), async () => {
  const reasons = ['unspecified', 'cacompromise', 'removeFromCRL', 'holdInstruction,holdInstructionNone'];
  reasons.push('keyTime,20200101000000Z', 'CAkeyTime,20200101000000Z', 'certificateHold');
  const plain = row('R', '80', '/CN=a', '010101000000Z') + row('V', '81', '/CN=b') + row('E', '82', '/CN=b');
  const index = plain + reasons.map((reason, i) => row('R', `0${9 - i}`, '/CN=a', `010101000000Z,${reason}`)).join('');
  const extensions = '[crl]\nauthorityKeyIdentifier=keyid:always,issuer:always\nissuerAltName=URI:http://a/';
  const steps = ['', '-crlexts crl -md sha512 -out db/crl', '-crlexts absent'].map((f) => `-gencrl ${CRL_DATES} ${f}`);
  await agree(steps, extensions, { 'index.txt': index });
  const bare = `${text('pki.cnf').replace(/^crlnumber.*/m, '')}\n[mine]\ndatabase=db/index.txt\n${extensions}\n`;
  for (const contents of ['', plain, index]) await agree(steps, '', { 'index.txt': contents, 'ca.cnf': bare });
  await agree(steps.slice(0, 1), '', { crlnumber: undefined });
});

test('a CRL is in the order of its serial numbers, however they are written', needs('openssl'), async () => {
  const long = '7F'.repeat(19);
  const numbers = [`${long}02`, `${long}0a`, `${long}01`, `${long}0B`, '0100', '0000FF', '00', 'fe', '01'.repeat(200)];
  const dates = ['0101010000Z', '000229000000Z', '010101000000+0130', '010101000000Z,superseded'];
  const index = numbers.map((serial, i) => row('R', serial, '/CN=a', dates[i % dates.length])).join('');
  await agree([`-gencrl ${CRL_DATES}`], '', { 'index.txt': index });
});

test('days, hours and seconds count from now', needs('openssl'), async () => {
  fresh('default_crl_hours=1');
  const span = async (command, flags) => {
    const dates = command === 'crl' ? '-lastupdate -nextupdate' : '-dates';
    const printed = openssl(`${command} -noout ${dates}`, await output(`${CA} -batch ${flags}`));
    const [from, to] = printed.match(/(?<==).*/g).map(Date.parse);
    assert.ok(Math.abs(from - Date.now()) < 10_000);
    return (to - from) / 1000;
  };
  assert.equal(await span('x509', '-in rsa.csr'), 30 * 86400);
  assert.equal(await span('x509', '-in server.csr -days 36500'), 36500 * 86400);
  assert.equal(await span('crl', '-gencrl'), 7 * 86400 + 3600);
  assert.equal(await span('crl', '-gencrl -crlhours 2 -crlsec 3'), 7203);
});

test('random serial numbers, pass phrases, and all certificates in -out', async () => {
  const next = () => BigInt(`0x${text('db/serial').trim()}`) - BigInt(`0x${serials().at(-1)}`);
  await output('pkey -in rsa-4096.pem -aes128 -passout pass:secret -out locked.pem', '', { TSL_COMPAT: '3' });
  fresh('private_key=locked.pem', { serial: undefined });
  await output(`${CA} -batch -key secret -create_serial -out both -infiles rsa.csr server.csr`);
  assert.equal(
    text('both'),
    serials().reduce((all, serial) => all + text(`db/new/${serial}.pem`), ''),
  );
  assert.equal(next(), 1n);
  await output(`${SIGN} -subj /CN=a -passin pass:secret -rand_serial`);
  assert.equal(next(), 1n);
  assert.ok(serials().every((serial) => serial.length > 30));
  assert.doesNotMatch(await refuses(/pass phrase/, `${SIGN} -key hunter2`), /hunter2/);
  fresh('rand_serial=yes');
  await output(SIGN);
  assert.equal(text('db/serial'), '1000\n');
});

test('without a configuration it uses demoCA', needs('openssl'), async () => {
  sh('mkdir -p demoCA/{newcerts,private}; cp root.crt demoCA/cacert.pem; cp rsa-4096.pem demoCA/private/cakey.pem');
  sh(': >demoCA/index.txt; echo 01 >demoCA/serial');
  await refuses(/The mandatory countryName field was missing/, 'ca -batch -in rsa.csr');
  await output('ca -batch -in rsa.csr -policy policy_anything -out issued');
  assert.equal(openssl('verify -CAfile root.crt issued'), 'issued: OK\n');
});

test('a run that fails says why, and changes nothing', async () => {
  const request = await output('req -in server.csr -outform DER');
  fs.writeFileSync('forged.csr', request.replace('Example, Inc.', 'Exemple, Inc.'), 'latin1');
  fresh('', { 'index.txt': row('V', '0FFF', '/CN=taken') + row('R', '1001', '/CN=b', '010101000000Z') });
  const before = snapshot();
  for (const [pattern, flags] of [
    [/No such file/, '-in rsa.csr -out absent/out'],
    [/Is a directory/, '-in rsa.csr -out absent/'],
    [/Not a directory/, '-in rsa.csr -out rsa.pem/out'],
    [/of the database/, '-in rsa.csr -out db/index.txt'],
    [/of the database/, '-gencrl -out db/serial.old'],
    [/replace the input/, '-in rsa.csr -out rsa-4096.pem'],
    [/replace the input/, '-gencrl -out root.crt'],
    [/'absent' is not a directory/, '-in rsa.csr -outdir absent'],
    [/Signature did not match/, '-out refused -infiles rsa.csr forged.csr'],
    [/Signature did not match/, '-ss_cert server.crt'],
    [/could not read certificate request/i, '-out refused -infiles rsa.csr rsa.pem'],
    [/^ERROR:There is already a certificate for \/CN=taken\nhint: .*0FFF/m, '-in rsa.csr -subj /CN=taken'],
    [/^ERROR:Serial number 1001 has already been issued/m, '-infiles rsa.csr server.csr'],
    [/do not match/, '-in rsa.csr -selfsign'],
    [/do not match/, '-gencrl -keyfile rsa.pem'],
    [/Unknown CRL reason/, '-gencrl -revoke rsa.crt -crl_reason x'],
    [/does not have ca -spkac/, '-spkac file'],
    [/does not have ca -msie_hack/, '-msie_hack'],
  ]) {
    await refuses(pattern, `${CA} -batch ${flags}`);
    assert.deepEqual(snapshot(), before, String(flags));
  }
});

test('a fault in the index is named by its line, and no line is lost', async () => {
  for (const [pattern, line] of [
    [/six fields/, 'V 400101000000Z  02 unknown /CN=b\n'],
    [/trailing tab/, row('V', '02', '/CN=b\t')],
    [/trailing tab/, row('V', '02', '/CN=b\t\t\r')],
    [/six fields/, row('V', '02', '/CN=b\t\tc')],
    [/status 'X'/, row('X', '02', '/CN=b')],
    [/not a date/, row('V', '02', '/CN=b', '', '401301000000Z')],
    [/not a date/, row('R', '02', '/CN=b')],
    [/not marked R/, row('V', '02', '/CN=b', '010101000000Z')],
    [/hex digits/, row('V', '2', '/CN=b')],
    [/already been issued/, row('V', '0001', '/CN=b')],
    [/already a certificate/, row('V', '02', '/CN=a')],
  ]) {
    fresh('', { 'index.txt': row('V', '01', '/CN=a') + line });
    assert.match(await refuses(pattern, SIGN), /^line 2 of 'db\/index.txt'/m);
  }
  const kept = row('V', '01', '/CN=a\\\tb\xff');
  fresh('', { 'index.txt': `# a comment\n\n${kept.slice(0, -1)}` });
  await output(SIGN);
  assert.equal(rows()[0], kept);
});

test('an index of many lines', needs('openssl'), async () => {
  const length = rounds(100_000);
  const hex = (i) => (0x100000 + i).toString(16).toUpperCase();
  const lines = (revocationOf) =>
    Array.from({ length }, (_, i) => row(revocationOf(i) ? 'R' : 'V', hex(i), `/CN=${i}`, revocationOf(i)));
  fresh('', { 'index.txt': lines((i) => (i % 20 ? '' : '010101000000Z,superseded')).join('') });
  await output(`${SIGN} -updatedb`);
  const crl = await output(`${CA} -gencrl ${CRL_DATES}`);
  assert.equal(rows().length, length + 1);
  fs.writeFileSync('db/crlnumber', '01\n');
  assert.equal(crl, openssl(`${CA} -gencrl ${CRL_DATES}`));
  fresh('', { 'index.txt': lines(() => '010101000000Z').join('') });
  const whole = await output(`${CA} -gencrl ${CRL_DATES}`);
  fs.writeFileSync('db/crlnumber', '01\n');
  assert.equal(whole, openssl(`${CA} -gencrl ${CRL_DATES}`));
});

/** Starts the built program. `fault` is for support/fault-at.cjs. */
function launch(line, fault?) {
  const preload = fault ? ['--require', join(root, 'test/support/fault-at.cjs')] : [];
  const args = [...preload, join(root, 'bin/tsl.cjs'), ...splitWords(line)];
  const child = start(process.execPath, args, { env: { ...env, FAULT: fault }, stdio: ['pipe', 'ignore', 'pipe'] });
  const run = { child, stderr: '', ended: once(child, 'close').then(([status, signal]) => signal ?? status) };
  child.stderr.on('data', (chunk) => (run.stderr += chunk));
  return run;
}

async function until(isSo) {
  for (const deadline = Date.now() + 20_000; !isSo(); await sleep(10)) assert.ok(Date.now() < deadline, String(isSo));
}

/** No number comes twice, and the index has every certificate that any file holds, even a temporary one. */
function assertSound() {
  const recorded = new Map(rows().map((line) => [line.split('\t')[3], line.split('\t')[5]]));
  assert.equal(recorded.size, rows().length);
  assert.ok([...recorded.keys()].every((serial) => parseInt(serial, 16) < parseInt(text('db/serial'), 16)));
  for (const [name, contents] of Object.entries(snapshot())) {
    const found = contents.match(/-----BEGIN CERTIFICATE[^]*?END CERTIFICATE-----/g) ?? [];
    if (/^(?:out|new\/\w)/.test(name)) assert.ok(found.length > 0 && contents.endsWith('-----\n'), name);
    for (const { serialNumber, subject } of found.map((pem) => new X509Certificate(pem)))
      assert.equal(recorded.get(serialNumber), `/${subject.replaceAll('\n', '/')}\n`, name);
  }
}

async function signAtOnce(count) {
  const before = rows().length;
  const runs = Array.from({ length: count }, (_, i) => launch(`${SIGN} -subj /CN=rival${i} -out db/out${i}`));
  for (const run of runs) assert.equal(await run.ended, 0, run.stderr);
  assert.equal(rows().length, before + count);
  assertSound();
  assert.deepEqual(claims(), []);
}

test('runs at once share no number, and lose no change', async () => {
  fresh();
  await signAtOnce(12);
  assert.equal(text('db/serial'), '100C\n');
  const lines = serials().flatMap((serial) => [`-revoke db/new/${serial}.pem`, '-gencrl']);
  await Promise.all(lines.map((line) => output(`${CA} ${line}`)));
  assert.ok(rows().every((line) => line.startsWith('R')));
  assert.equal(text('db/crlnumber'), '0D\n');
  const twins = await Promise.all([1, 2, 3].map(() => launch(SIGN).ended));
  assert.deepEqual(twins.sort(), [0, 1, 1]);
});

test('a kill at each file operation leaves a database that both programs can use', needs('openssl'), async () => {
  const states = new Set();
  const stride = isFull ? 1 : 8;
  for (let n = 1 + (seed % stride), end; end !== 0; n += stride) {
    fresh('', { 'index.txt': row('V', '01', '/CN=a') });
    end = await launch(`${SIGN} -out db/out`, `SIGKILL ${n}`).ended;
    assert.ok(end === 0 || end === 'SIGKILL');
    assertSound();
    states.add([text('db/serial').trim(), rows().length, fs.existsSync('db/out')].join());
    openssl(`${SIGN} -subj /CN=theirs`);
    await output(`${SIGN} -subj /CN=ours`);
    assertSound();
    assert.deepEqual(claims(), []);
  }
  if (isFull) assert.deepEqual([...states], ['1000,1,false', '1001,1,false', '1001,2,false', '1001,2,true']);
});

test('kills at moments of chance, among rivals', needs('openssl'), async () => {
  fresh();
  for (let round = 0; round < rounds(6); round++) {
    const runs = [0, 1, 2].map((i) => launch(`${SIGN} -subj /CN=${round}.${i} -out db/out${round}.${i}`));
    await until(
      () =>
        claims().some((name) => runs.some(({ child }) => name.includes(`.${child.pid}.`))) ||
        runs.every(({ child }) => child.exitCode !== null),
    );
    for (const { child } of runs) setTimeout(() => child.kill('SIGKILL'), 120 * Math.random());
    for (const run of runs) assert.ok([0, 'SIGKILL'].includes(await run.ended), run.stderr);
    assertSound();
  }
  openssl(SIGN);
  await signAtOnce(2);
});

test('a rename that fails is undone, and an interrupt leaves nothing behind', onLinux, async () => {
  fresh('', { 'index.txt.old': 'older' });
  const before = snapshot();
  // The first rename is that of the claim, and the sixth that of the index.
  for (const fault of sample(
    ['EBUSY 2 rename', 'EIO 4 rename', 'EBUSY 6 rename', 'ENOSPC 6 write', 'SIGTERM 2 readdir'],
    2,
  )) {
    assert.notEqual(await launch(`${SIGN} -out db/out`, fault).ended, 0, fault);
    assert.deepEqual(snapshot(), before, fault);
  }
  const full = await tsl(`${SIGN} -out /dev/full`);
  assert.match(full.stderr, /No space left.*\nhint: .*on record/);
  assert.deepEqual([full.status, serials()], [1, ['1000']]);
});

test("a live holder keeps the lock, and a killed one's waiters all get through", onLinux, async (t) => {
  fresh();
  const holder = launch(SIGN, 'SIGSTOP 2 rename');
  t.after(() => holder.child.kill('SIGKILL'));
  await until(() => /\) T /.test(text(`/proc/${holder.child.pid}/stat`)));
  const message = new RegExp(`process ${holder.child.pid} has kept 'db' locked for 0.3 seconds`);
  await assert.rejects(withLock(['db'], assert.fail, 0.3), message);
  const waiters = signAtOnce(5);
  await sleep(1500);
  assert.deepEqual(rows(), []);
  holder.child.kill('SIGKILL');
  await waiters;
});

test('without a socket, a claim is judged by its process number, and only on its own machine', onLinux, async () => {
  fresh();
  // Its socket cannot be renamed, so it makes a plain file.
  assert.equal(await launch(SIGN, 'EPERM 1 rename').ended, 0);
  const own = await withLock(['db'], () => Promise.resolve(claims()[0]));
  const [, , since, ticket, pid, machine, boot, processes, sockets] = own.split('.');
  const gone = sh('echo $$').trim();
  for (const [isFree, ...fields] of [
    [false, since, ticket, pid, machine, boot, processes, sockets],
    [true, since, ticket, gone, machine, boot, processes, sockets],
    [false, since, ticket, gone, machine, boot, 'aa', sockets],
    [false, '01', ticket, gone, 'aa', 'aa', 'aa', 'aa'],
    [false, since, ticket, gone, machine, 'aa', 'aa', 'aa'],
    [true, '01', ticket, pid, machine, 'aa', 'aa', 'aa'],
  ]) {
    const path = `db/.tsl-lock.${fields.join('.')}`;
    fs.writeFileSync(path, '');
    assert.equal(await withLock(['db'], () => Promise.resolve(true), 0.05).catch(() => false), isFree, path);
    fs.rmSync(path, { force: true });
  }
});

test('a claim whose socket is closed is abandoned, whatever container it came from', onLinux, async () => {
  fresh();
  const asForeign = (name) => name.replace(/\w+(?=\.\w+$)/, 'aa');
  await withLock(['db'], async () => {
    const [own] = claims();
    fs.linkSync(`db/${own}`, `db/new/${asForeign(own)}`);
    await assert.rejects(withLock(['db/new'], assert.fail, 0.05), /locked/);
  });
  await withLock(['db/new'], () => Promise.resolve(), 0.05);
  assert.deepEqual(fs.readdirSync('db/new'), []);
});

test('nothing is locked while a pass phrase or an answer is awaited', async (t) => {
  fresh();
  const asked = launch(`${CA} -in rsa.csr -subj /CN=asked -out db/out`);
  const typing = launch(`${SIGN} -subj /CN=typed -passin stdin`);
  t.after(() => [asked, typing].forEach(({ child }) => child.kill()));
  await until(() => asked.stderr.includes('[y/n]') && typing.stderr !== '');
  await output(SIGN);
  asked.child.stdin.end('y\ny\n');
  assert.equal(await asked.ended, 0);
  assert.match(asked.stderr, /another run came first, so the serial number is 1001/);
  typing.child.stdin.end('unused\n');
  assert.equal(await typing.ended, 0);
  assertSound();
});

test('a second user replaces the files whole, and links and modes stay', unless('uid' in unprivileged, 'root'), () => {
  fresh();
  sh(
    'chmod 777 db db/new; chmod a+r rsa-4096.pem; mv db/index.txt db/real; ln -s real db/index.txt; chmod 664 db/real',
  );
  fs.copyFileSync(join(root, 'dist/tsl.cjs'), 'single.cjs');
  const { ino } = fs.statSync('db/real');
  const { status, stderr } = spawn('node', ['single.cjs', ...splitWords(SIGN)], unprivileged);
  assert.equal(status, 0, stderr);
  const after = fs.statSync('db/real');
  assert.deepEqual([serials(), after.ino === ino, after.mode & 0o777], [['1000'], false, 0o664]);
  assert.ok(fs.lstatSync('db/index.txt').isSymbolicLink());
});
