import assert from 'node:assert/strict';
import { spawn as start } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { test } from 'node:test';
import { setTimeout } from 'node:timers/promises';
import { env, output, refuses, root, sh, spawn, text, tsl, unless, unprivileged } from '../support/index.ts';

const rsa = text('rsa.pem');
const mode = (path) => fs.statSync(path).mode & 0o777;
const temporaries = () => fs.readdirSync('.').filter((name) => name.startsWith('.tsl-'));
process.umask(0o022);
// A copy that an unprivileged user can reach.
fs.copyFileSync(`${root}/dist/tsl.cjs`, 'single.cjs');
const asUser = (...args) => spawn(process.execPath, ['single.cjs', ...args], unprivileged);

test('a new file is private exactly when it holds private material', async () => {
  const cases = { '': 0o600, '-text -pubout': 0o600, '-pubout': 0o644, '-modulus -noout': 0o644 };
  for (const [i, [flags, expected]] of Object.entries(cases).entries()) {
    await output(`rsa -in rsa.pem ${flags} -out new${i}`);
    assert.equal(mode(`new${i}`), expected, flags);
  }
});

test('a file is replaced in one step, keeping its mode, owner and link', async () => {
  fs.writeFileSync('target', 'old', { mode: 0o640 });
  if (unprivileged.uid) fs.chownSync('target', unprivileged.uid, unprivileged.gid);
  fs.symlinkSync('target', 'link');
  const [before, reader] = [fs.statSync('target'), fs.openSync('target')];
  await output('rsa -in rsa.pem -out link');
  const after = fs.statSync('target');
  assert.deepEqual([after.mode, after.uid, after.gid, text('target')], [before.mode, before.uid, before.gid, rsa]);
  assert.equal(fs.readFileSync(reader, 'utf8'), 'old');
  assert.ok(fs.lstatSync('link').isSymbolicLink());

  fs.symlinkSync('not-yet', 'dangling');
  await output('rsa -in rsa.pem -out dangling');
  assert.equal(text('not-yet'), rsa);
});

test('a failure leaves the file as it was, and nothing beside it', async () => {
  fs.copyFileSync('rsa-idea.pem', 'only');
  await refuses(/wrong/, 'rsa -in only -out only -passin pass:wrong');
  await refuses(/would replace the input/, 'rsa -in only -out only -passin pass:secret -check -noout');
  assert.match(
    sh('trap "" XFSZ; ulimit -f 1; ! tsl rsa -in only -out only -passin pass:secret -text 2>&1'),
    /too large/,
  );
  sh('trap "" XFSZ; ulimit -f 1; ! tsl rsa -pubin -in rsa-4096.pem -text -out partial');
  assert.deepEqual([text('only'), temporaries(), fs.existsSync('partial')], [text('rsa-idea.pem'), [], false]);
  await output('rsa -in only -out only -passin pass:secret');
  assert.equal(text('only'), rsa);
});

test('a writable file in a read-only folder is written in place, and a read-only file is not', () => {
  fs.mkdirSync('locked');
  fs.writeFileSync('locked/key', 'x'.repeat(5000));
  fs.writeFileSync('locked/fixed', 'old', { mode: 0o444 });
  fs.chmodSync('locked/key', 0o666);
  fs.chmodSync('locked', 0o555);
  const statuses = ['key', 'fixed', 'new'].map(
    (name) => asUser('rsa', '-in', 'rsa.pem', '-out', `locked/${name}`).status,
  );
  fs.chmodSync('locked', 0o755);
  assert.deepEqual([statuses, text('locked/key'), text('locked/fixed')], [[0, 1, 1], rsa, 'old']);
});

test(
  'a bind-mounted file is written in place',
  unless(spawn('unshare', ['-rm', 'true']).status === 0, 'unshare -rm'),
  () => {
    sh(
      `echo old >outside; touch mounted; unshare -rm sh -c 'mount --bind outside mounted && tsl rsa -in rsa.pem -out mounted'`,
    );
    assert.deepEqual([text('outside'), temporaries()], [rsa, []]);
  },
);

test('pipes and descriptors are written to, not replaced', () => {
  assert.equal(sh('mkfifo pipe; tsl rsa -in rsa.pem -out pipe & cat pipe; wait $!; test -p pipe'), rsa);
  assert.equal(sh('echo first >log; tsl rsa -in rsa.pem -out /dev/stdout >>log; cat log'), `first\n${rsa}`);
  assert.equal(sh('tsl rsa -in <(cat rsa.pem) -out >(cat); wait $!'), rsa);
  assert.equal(sh('{ head -c 99 rsa.pem; sleep 0.3; tail -c +100 rsa.pem; } | tsl rsa -in /dev/stdin'), rsa);
});

test('a full disk is a failure, and a closed pipe is not', unless(fs.existsSync('/dev/full'), '/dev/full'), () => {
  assert.match(sh('! tsl rsa -in rsa.pem 2>&1 >/dev/full'), /No space left/);
  assert.equal(sh('tsl rand 100M 2>errors | head -c 1 >/dev/null; cat errors'), '');
});

test('a signal during a write leaves no temporary file', async () => {
  fs.writeFileSync('kept', 'old');
  const child = start('tsl', ['base64', '-out', 'kept'], { env });
  while (temporaries().length === 0 && child.exitCode === null) await setTimeout(10);
  child.kill('SIGTERM');
  assert.deepEqual(await once(child, 'exit'), [null, 'SIGTERM']);
  assert.deepEqual([text('kept'), temporaries()], ['old', []]);
});

test(
  'a descriptor that the caller never opened is refused, whatever Node uses it for',
  unless(process.platform === 'linux', 'Linux'),
  () => {
    for (const fd of [3, 4, 5, 7, 12, 99]) {
      for (const flags of [
        ['-out', `/dev/fd/${fd}`],
        ['-passin', `fd:${fd}`],
      ])
        assert.equal(spawn('tsl', ['rsa', '-in', 'rsa.pem', ...flags]).status, 1, flags.join(' '));
    }
  },
);

test(
  'a name that is not UTF-8 is read, and not replaced by another when writing',
  unless(process.platform === 'linux', 'Linux'),
  () => {
    assert.equal(sh(`cp rsa.pem $'cl\\xe9'; tsl rsa -in $'cl\\xe9'`), rsa);
    assert.match(sh(`! tsl rsa -in rsa.pem -out $'n\\xe9' 2>&1`), /not UTF-8/);
  },
);

test('a signal still ends a program that has several writes under way', async () => {
  const program = `const { run } = require('${root}/dist/lib/index.cjs');
    for (const out of 'abc') run(['rand', '-out', out, 'max']); setTimeout(() => process.kill(process.pid, 'SIGTERM'), 100);`;
  const child = start(process.execPath, ['-e', program], { timeout: 5000, killSignal: 'SIGKILL' });
  assert.deepEqual([await once(child, 'exit'), temporaries()], [[null, 'SIGTERM'], []]);
});

test('a document that holds more than the key is not replaced by it', async () => {
  const jwk = (await output('rsa -in rsa.pem -outform JWK')).trim();
  for (const document of [
    JSON.stringify({ id: 7, private_key: rsa }),
    `PORT=80\nKEY="${rsa}"\n`,
    `name: x\nkey: |\n${rsa.replace(/^./gm, '  $&')}`,
    `kind: Secret\ndata:\n  key: ${btoa(rsa)}\n`,
    `{"keys":[${jwk},${jwk}]}`,
    (rsa + text('rsa.crt')).replaceAll('\n', ' '),
  ]) {
    fs.writeFileSync('document', document);
    await refuses(/would replace 'document'/, 'pkey -in document -out document');
    sh('! tsl pkey -out document <document');
    assert.equal(text('document'), document);
  }
  for (const document of [rsa.replaceAll('\n', ' '), btoa(rsa), JSON.stringify(rsa), jwk]) {
    fs.writeFileSync('document', document);
    await output('rsa -in document -out document');
    assert.equal(text('document'), rsa);
  }
});

test('what OpenSSL would drop too is dropped with a warning', async () => {
  for (const [contents, line, dropped] of [
    [rsa, 'rsa', undefined],
    [rsa + text('rsa.crt'), 'rsa', 'a certificate'],
    [rsa + text('dsa.pem'), 'pkey', 'another private key'],
    [`a note\n${rsa}`, 'pkey', 'other text'],
    [rsa, 'rsa -pubout', 'a private key'],
    [text('rsa.crt'), 'rsa -pubin', 'a certificate'],
    [rsa + text('rsa.crt'), 'pkcs12 -export -passout pass:x', undefined],
    [rsa + text('rsa.crt'), 'pkcs12 -export -nokeys -passout pass:x', 'a private key'],
    [text('rsa.p12'), 'pkcs12 -nokeys -passin pass:secret', 'a private key'],
    [text('rsa.p12'), 'pkcs12 -nodes -passin pass:secret', undefined],
  ]) {
    fs.writeFileSync('both', contents, { encoding: 'latin1', mode: 0o600 });
    const { status, stderr } = await tsl(`${line} -in both -out both`);
    assert.deepEqual([status, /warning: .* drops (.*)/.exec(stderr)?.[1]], [0, dropped], line);
  }
});

test("another user's file or link in a folder like /tmp is refused", unless(unprivileged.uid, 'root'), async () => {
  sh('mkdir -m 1777 public; echo x >public/file; echo x >mine; ln -s ../mine public/link; ln -s public/link via');
  sh('mkfifo public/pipe; chown -h 1234 public/*; ln -s ../mine public/own');
  for (const path of ['public/file', 'public/link', 'public/pipe', 'via'])
    await refuses(/belongs to another user/, `rsa -in rsa.pem -out ${path}`);
  assert.deepEqual([text('public/file'), text('mine')], ['x\n', 'x\n']);
  await output('rsa -in rsa.pem -out public/own');
  assert.equal(text('mine'), rsa);
});

test('a temporary file is private while it is filled', async () => {
  fs.writeFileSync('open', 'old', { mode: 0o644 });
  const child = start('tsl', ['base64', '-out', 'open'], { env });
  child.stdin.write(Buffer.alloc(480));
  while (child.exitCode === null && !temporaries().some((name) => fs.statSync(name).size > 0)) await setTimeout(10);
  const modes = temporaries().map(mode);
  child.stdin.end();
  await once(child, 'exit');
  assert.deepEqual([modes, mode('open')], [[0o600], 0o644]);
});

test('a key that will be less protected than meant gets a warning', async () => {
  const warning = async (line) => /^warning: (.*)/m.exec((await tsl(line)).stderr)?.[1] ?? '';
  fs.writeFileSync('readable', '', { mode: 0o644 });
  assert.match(await warning('rsa -in rsa.pem -out readable'), /other users can read/);
  assert.equal(await warning('rsa -in rsa.pem -pubout -out readable'), '');
  for (const line of ['genrsa 512', 'pkey -in rsa.pem', 'pkcs8 -topk8 -nocrypt -in rsa.pem'])
    assert.match(await warning(`${line} -passout pass:x`), /-passout has no effect/);
  assert.equal(await warning('rsa -in rsa.pem -aes256 -passout pass:x'), '');
  const scrypt = 'pkcs8 -topk8 -in rsa.pem -passout pass:x -scrypt_N';
  assert.match(await warning(`${scrypt} 32768`), /OpenSSL will not open/);
  assert.equal(await warning(`${scrypt} 16384`), '');
});

test('a key is written where fsync and fchmod are unsupported', () => {
  const refusal = "() => { throw Object.assign(new Error(), { code: 'ENOTSUP' }); }";
  fs.writeFileSync('mount.cjs', `const fs = require('fs'); fs.fsyncSync = fs.fchmodSync = ${refusal};`);
  fs.writeFileSync('older', 'old', { mode: 0o640 });
  for (const name of ['newer', 'older']) sh(`node -r ./mount.cjs single.cjs rsa -in rsa.pem -out ${name}`);
  assert.deepEqual([text('newer'), text('older'), mode('older'), temporaries()], [rsa, rsa, 0o640, []]);
});

test('neither of two files changes unless both can', async () => {
  await refuses(/is that of -out/, 'genpkey -algorithm ed25519 -out refused -outpubkey ./refused');
  sh('trap "" XFSZ; ulimit -f 1; ! tsl genpkey -algorithm RSA -out private -outpubkey public.pem');
  assert.deepEqual([fs.existsSync('private'), fs.existsSync('public.pem'), temporaries()], [false, false, []]);
});

test('a key is not replaced by what is no conversion of it', async () => {
  fs.copyFileSync('dsa.pem', 'old');
  for (const line of ['gendsa -out old old', 'dsaparam -in old -out old', 'dgst -out old old'])
    await refuses(/would replace the input/, line);
  assert.equal(text('old'), text('dsa.pem'));
});

test('a write in place that fails is undone', () => {
  const busy = "fs.renameSync = () => { throw Object.assign(new Error(), { code: 'EBUSY' }); };";
  fs.writeFileSync('busy.cjs', `const fs = require('fs'); ${busy}`);
  fs.copyFileSync('rsa.pem', 'mounted-key');
  const node = `node -r ./busy.cjs -r '${root}/test/support/fault-at.cjs'`;
  const line = 'rsa -in mounted-key -text -out mounted-key';
  assert.match(sh(`! FAULT='ENOSPC 1 ftruncate' ${node} single.cjs ${line} 2>&1`), /'mounted-key'.*ENOSPC/);
  assert.deepEqual([text('mounted-key'), temporaries()], [rsa, []]);
});

test('an absolute link is followed, and a loop of links and an empty name are refused', async () => {
  fs.symlinkSync(`${process.cwd()}/far`, 'absolute');
  await output('rsa -in rsa.pem -out absolute');
  assert.deepEqual([text('far'), mode('far')], [rsa, 0o600]);
  fs.symlinkSync('loop', 'loop');
  await refuses(/Too many levels of symbolic links/, 'rsa -in rsa.pem -out loop');
  await refuses(/empty name/, ['rsa', '-in', 'rsa.pem', '-out', '']);
});
