import assert from 'node:assert/strict';
import { createHash, createPublicKey, generatePrimeSync, checkPrimeSync } from 'node:crypto';
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { TslError } from '../../src/base/errors.ts';
import { dispatch } from '../../src/cli/dispatch.ts';
import { examineItems } from '../../src/inspect/items.ts';
import { derOf, needs, openssl, output, pemOf, refuses, root, sh, text, tsl } from '../support/index.ts';
import { sample } from '../support/sample.ts';

const withOpenssl = needs('openssl');
const DAY = 86_400_000;

const utf8 = (bytes) => Buffer.from(bytes, 'latin1').toString();
const reports = async (line, stdin?) => JSON.parse(utf8((await tsl(`inspect -json ${line}`, stdin)).stdout));
const report = async (line, stdin?) => (await reports(line, stdin))[0];
const codes = ({ warnings }) => warnings.map(({ code }) => code);
const kinds = (list) => list.map(({ kind }) => kind);
const sha256 = (bytes, encoding) => createHash('sha256').update(bytes, 'latin1').digest(encoding);
const pinOf = (key) => sha256(openssl(`pkey -in ${key} -pubout -outform DER`), 'base64');
const cat = (...names) => names.map(text).join('');
const selfSigned = (flags) => openssl(`req -x509 -config stock.cnf -key rsa.pem ${flags}`);
const replaced = (pem, from, to) => {
  const hex = derOf(pem).toString('hex');
  assert.ok(hex.includes(from));
  return pemOf('CERTIFICATE', Buffer.from(hex.replace(from, to), 'hex'));
};

function rsaWithModulus(n) {
  const hex = n.toString(16);
  const bytes = Buffer.from(hex.padStart(hex.length + (hex.length % 2), '0'), 'hex');
  return JSON.stringify({ kty: 'RSA', n: bytes.toString('base64url'), e: 'AQAB' });
}

test("a key's size and digest are OpenSSL's", withOpenssl, async () => {
  openssl('ec -in ec-prime256v1.pem -conv_form compressed -out compressed.pem');
  openssl('genpkey -algorithm X448 -out x448.pem');
  const keys =
    'rsa rsa-1025-e3 rsa-pss-sha256 dsa ec-secp521r1 ec-sect283k1 ec-explicit compressed ed25519 x25519 x448';
  for (const key of keys.split(' ').map((name) => `${name}.pem`)) {
    const { kind, spkiSha256, bits } = await report(key);
    assert.deepEqual([kind, spkiSha256], ['private-key', pinOf(key)], key);
    const stated = /\((\d+) bit/.exec(openssl(`pkey -in ${key} -noout -text`));
    if (stated) assert.equal(bits, Number(stated[1]), key);
  }
});

test('every format of one key gives one digest', withOpenssl, async () => {
  const open =
    'rsa.crt rsa.csr rsa.openssh rsa.xml rsa.bind rsa.msblob rsa.ppk rsa-encrypted.openssh rsa-encrypted.ppk';
  const shut = '-passin pass:secret rsa-idea.pem rsa-pbes2.pem rsa.net rsa.pvk rsa-encrypted.openssh';
  for (const { file, spkiSha256 } of [...(await reports(open)), ...(await reports(shut))])
    assert.equal(spkiSha256, pinOf('rsa.pem'), file);
  assert.equal((await reports(shut)).length, 5);
});

test("the OpenSSH fingerprint is ssh-keygen's", needs('ssh-keygen'), async () => {
  for (const type of sample(['rsa', 'ecdsa', 'ed25519'], 1)) {
    sh(`ssh-keygen -q -t ${type} -N secret -f id_${type}; ssh-keygen -q -t ed25519 -N '' -f ca_${type}`);
    sh(`ssh-keygen -q -s ca_${type} -I name id_${type}.pub`);
    const expected = sh(`ssh-keygen -l -f id_${type}.pub`).split(' ')[1];
    const found = await reports(`id_${type} id_${type}.pub id_${type}-cert.pub`);
    assert.deepEqual(
      found.map(({ sshFingerprint, locked }) => [sshFingerprint, locked]),
      [true, undefined, undefined].map((locked) => [expected, locked]),
    );
  }
  chmodSync('dsa-1024.openssh', 0o600);
  assert.equal((await report('dsa-1024.pem')).sshFingerprint, sh('ssh-keygen -l -f dsa-1024.openssh').split(' ')[1]);
  assert.equal((await report('x25519.pem')).sshFingerprint, undefined);
});

test('the JWK thumbprints of RFC 7638 section 3.1 and RFC 8037 appendix A.3', async () => {
  const n =
    '0vx7agoebGcQSuuPiLJXZptN9nndrQmbXEps2aiAFbWhM78LhWx4cbbfAAtVT86zwu1RK7aPFFxuhDR1L6tSoc_BJECPebWKRXjBZCiFV4n3oknjhMs' +
    'tn64tZ_2W-5JsGY4Hc5n9yBXArwl93lqt7_RN5w6Cf0h4QyQ5v-65YGjQR0_FDW2QvzqY368QQMicAtaSqzs8KJZgnYb9c7d0zgdAZHzu6qMQvRL5haj' +
    'rn1n91CbOpbISD08qNLyrdkt-bFTWhAI4vMQFh6WeZu0fM4lFd2NcRwr3XPksINHaQ-G_xBniIqbw0Ls1jF44-csFCur-kEgU8awapJzKnqDKgw';
  const thumbprint = async (jwk) => (await report('', JSON.stringify(jwk))).jwkThumbprint;
  assert.equal(
    await thumbprint({ kty: 'RSA', n, e: 'AQAB', alg: 'RS256', kid: '2011-04-29' }),
    'NzbLsXh8uDCcd-6MNwXF4W_7noWXFZAfHkxZsRGC9Xs',
  );
  assert.equal(
    await thumbprint({ kty: 'OKP', crv: 'Ed25519', d: 'nWGxne_9WmC6hEr0kuwsxERJxWl7MmkZcDusAxyuf2A' }),
    'kPrK_qmxVWaYVA9wwBF6Iuo3vVzz7TxHCTwXBygrS4k',
  );
  const { crv, kty, x, y } = createPublicKey(text('ec-secp521r1.pem')).export({ format: 'jwk' });
  assert.equal(
    (await report('ec-secp521r1.pem')).jwkThumbprint,
    sha256(JSON.stringify({ crv, kty, x, y }), 'base64url'),
  );
  assert.equal((await report('dsa.pem')).jwkThumbprint, undefined);
});

test("names and dates are OpenSSL's", withOpenssl, async () => {
  const printed = (flags) => utf8(openssl(`${flags} -noout -nameopt RFC2253,-esc_msb`)).replace(/^\w+=|\n$/g, '');
  const date = (flags) => new Date(printed(flags)).toISOString().replace('.000', '');
  const [certificate, request, crl, authority] = await reports('server.crt server.csr root.crl root.crt');
  assert.equal(certificate.subject, printed('x509 -in server.crt -subject'));
  assert.equal(certificate.issuer, printed('x509 -in server.crt -issuer'));
  assert.equal(certificate.notBefore, date('x509 -in server.crt -startdate'));
  assert.equal(certificate.notAfter, date('x509 -in server.crt -enddate'));
  assert.equal(request.subject, printed('req -in server.csr -subject'));
  assert.equal(crl.issuer, printed('crl -in root.crl -issuer'));
  assert.equal(crl.notAfter, date('crl -in root.crl -nextupdate'));
  assert.equal(crl.revoked, printed('crl -in root.crl -text').match(/Serial Number/g).length);
  assert.deepEqual([certificate.ca, authority.ca], [false, true]);
  const withoutOther = (names) => names.filter((name) => !name.startsWith('othername'));
  const listed = printed('x509 -in server.crt -ext subjectAltName').split('\n')[1].trim().split(', ');
  for (const { altNames } of [certificate, request]) assert.deepEqual(withoutOther(altNames), withoutOther(listed));
});

test('containers are followed by their contents', withOpenssl, async () => {
  const outline = async (line, stdin?) => (await reports(line, stdin)).map(({ kind, container }) => [kind, container]);
  assert.deepEqual(await outline('', openssl('crl2pkcs7 -in root.crl -certfile server.crt -certfile root.crt')), [
    ['pkcs7', undefined],
    ['certificate', 'pkcs7'],
    ['certificate', 'pkcs7'],
    ['crl', 'pkcs7'],
  ]);
  const opened = ['pkcs12', 'private-key', 'certificate'];
  assert.deepEqual(kinds(await reports('rsa-empty.p12')), opened);
  assert.deepEqual(kinds(await reports('-passin pass:secret rsa.p12')), [...opened, 'certificate']);
  const enveloped = openssl('cms -encrypt -outform PEM rsa.crt', 'text');
  assert.deepEqual(await outline('', enveloped), [['pkcs7', undefined]]);
  assert.match(await output('inspect', enveloped), /envelopedData/);
  const mixed = cat('dsaparam.pem', 'rsa.csr', 'rsa.pem', 'root.crl') + openssl('x509 -in root.crt -text -trustout');
  assert.deepEqual(kinds(await reports('', mixed)), ['parameters', 'request', 'private-key', 'crl', 'certificate']);
});

test('it never prompts, and a wrong pass phrase is an error', async () => {
  for (const file of ['rsa-idea.pem', 'rsa-pbes2.pem', 'rsa.net', 'rsa.pvk', 'rsa.p12', 'rsa-encrypted.openssh']) {
    // A prompt would take its answer from standard input.
    const [found, ...more] = JSON.parse(await output(`inspect -json ${file}`, 'secret\n'));
    assert.deepEqual([found.locked, typeof found.encryption, more], [true, 'string', []], file);
    await refuses(/pass phrase is wrong/, `inspect -passin pass:other ${file}`);
  }
  assert.match(await output('inspect rsa-idea.pem'), /encrypted with IDEA/);
});

test('it prints no secret', withOpenssl, async () => {
  const printed = (await output('inspect rsa.pem')) + (await output('inspect -json rsa.pem'));
  const numbers = openssl('asn1parse -in rsa.pem').match(/[0-9A-F]{100,}/g);
  for (const hex of numbers) {
    const bytes = Buffer.from(hex, 'hex');
    for (const form of [hex, hex.toLowerCase(), bytes.toString('base64'), BigInt(`0x${hex}`).toString()])
      assert.ok(!printed.includes(form.slice(0, 12)));
  }
});

test('warnings of weakness', withOpenssl, async () => {
  const warned = async (line, stdin?) => codes(await report(line, stdin));
  for (const file of ['rsa-512.pem', 'dsaparam-1024.pem', 'ec-secp160r1.pem'])
    assert.deepEqual(await warned(file), ['weak-size'], file);
  for (const file of ['rsa.pem', 'dsa.pem', 'ed25519.pem', 'root.crt', 'server.crt', 'rsa-encrypted.ppk'])
    assert.deepEqual(await warned(file), [], file);
  assert.deepEqual(await warned('rsa-idea.pem'), ['weak-encryption']);
  assert.deepEqual(await warned('', openssl('pkcs8 -topk8 -in rsa.pem -iter 100000 -passout pass:a')), []);
  for (const flags of ['-sha1', '-md5', '-md4', '-sha1 -sigopt rsa_padding_mode:pss'])
    assert.deepEqual(await warned('', selfSigned(`-subj /CN=a -days 99 ${flags}`)), ['weak-signature'], flags);
  assert.deepEqual(await warned('', text('rsa.pem').replaceAll('\n', '\\n')), ['repaired']);
});

test('a modulus that anyone can factor', async () => {
  const prime = (bits) => generatePrimeSync(bits, { bigint: true });
  const primeFrom = (start) => {
    while (!checkPrimeSync(start)) start += 2n;
    return start;
  };
  const warned = async (n) => codes(await report('', rsaWithModulus(n))).filter((code) => code !== 'weak-size');
  const p = prime(512);
  for (const factor of [2n, 3n, 65_537n, 99_991n]) assert.deepEqual(await warned(factor * p), ['small-factor']);
  // Fermat's method takes (q - p)^2 / (8 sqrt n) steps: for a distance of 2^261, at most 256.
  for (const distance of [0n, 2n, 1n << 200n, 1n << 261n])
    assert.deepEqual(await warned(p * primeFrom(p + distance)), ['close-primes']);
  assert.deepEqual(await warned(p * primeFrom(p + (1n << 270n))), []);
  for (const n of [0n, 1n, 2n]) assert.ok((await tsl('inspect', rsaWithModulus(n))).status <= 1);
});

test('the period of validity includes both its ends', withOpenssl, async () => {
  const [start, end] = openssl('x509 -in server.crt -noout -dates')
    .match(/(?<==).*/g)
    .map(Date.parse);
  for (const [now, daysLeft, expected] of [
    [start - 1000, (end - start) / DAY, ['not-yet-valid']],
    [start, (end - start) / DAY, []],
    [end - 30 * DAY, 30, []],
    [end - 30 * DAY + 1000, 29, ['expires-soon']],
    [end, 0, ['expires-soon']],
    [end + 1000, -1, ['expired']],
  ]) {
    const [{ report: found }] = await examineItems(readFileSync('server.crt'), { now });
    assert.deepEqual([found.daysLeft, codes(found)], [daysLeft, expected]);
    assert.deepEqual(JSON.parse(JSON.stringify(found)), found);
  }
});

test('what cannot be read hides nothing else', withOpenssl, async () => {
  const unknown = replaced(text('ed25519.crt'), '302a300506032b6570', '302a300506032b657f');
  const { subject, algorithm, ...rest } = JSON.parse(await output('inspect -json', unknown))[0];
  assert.deepEqual(
    [subject, algorithm, codes(rest)],
    [(await report('ed25519.crt')).subject, '1.3.101.127', ['unsupported']],
  );
  const odd = await report('', selfSigned('-subj /CN=a -days 99 -addext subjectAltName=DER:0500'));
  assert.deepEqual([odd.subject, odd.spkiSha256, codes(odd)], ['CN=a', pinOf('rsa.pem'), ['malformed']]);
  const withGroup = JSON.parse(await output('inspect -json', cat('rsa.pem', 'dh-1024.pem')));
  assert.deepEqual(withGroup.map(codes), [[], ['weak-size']]);
  const twice = derOf(text('rsa.crt')).toString('latin1').repeat(2);
  assert.deepEqual(kinds(await reports('', twice)), ['certificate', 'unknown']);
});

test('a damaged item keeps its place, and fails the command', async () => {
  const lines = text('server.crt').split(/^/m);
  for (const broken of [
    lines.slice(0, 9).join(''),
    lines.toSpliced(4, 1).join(''),
    lines.with(4, `!${lines[4].slice(1)}`).join(''),
    pemOf('CERTIFICATE', Buffer.from('no certificate')),
    text('bad-ed25519-public.pem'),
  ]) {
    const { status, stdout, stderr } = await tsl('inspect -json', text('root.crt') + broken + text('rsa.pem'));
    assert.deepEqual([status, JSON.parse(stdout).map((found) => 'error' in found)], [1, [false, true, false]]);
    assert.match(stderr, /an item with an error/);
  }
  const { status, stdout, stderr } = await tsl('inspect missing stock.cnf rsa.pem');
  assert.equal(status, 1);
  assert.match(stdout, /^rsa.pem: private key\n/);
  assert.match(stderr, /'missing'[^]*'stock.cnf'.*not a key/);
  await refuses(/empty/, 'inspect -json');
});

test('text from a file or an argument is escaped', withOpenssl, async () => {
  const name = 'a\x1b[2J\u009b\u202e\u{e0001}ü';
  const host = Buffer.from('a\0\x1b\n.test');
  const extension = `subjectAltName=DER:300b8209${host.toString('hex')}`;
  writeFileSync(name, selfSigned(`-utf8 -subj '/CN=${name}' -addext ${extension}`));
  const [plain, json] = [utf8(await output(['inspect', name])), utf8(await output(['inspect', '-json', name]))];
  for (const printed of [plain, json]) assert.doesNotMatch(printed, /[^\n -~ü]/);
  assert.ok(plain.includes('DNS:a\\x00\\x1b\\x0a.test\n'));
  const [{ file, subject, altNames }] = JSON.parse(json);
  assert.deepEqual([file, subject, altNames], [name, `CN=${name.replace('\x1b', '\\1B')}`, [`DNS:${host}`]]);
});

test('-match', withOpenssl, async () => {
  const files = {
    chain: cat('server.crt', 'intermediate.crt', 'root.crt', 'root.crl'),
    reversed: cat('root.crt', 'intermediate.crt', 'server.crt'),
    unrelated: cat('server.crt', 'dsa.crt'),
    combined: cat('rsa.pem', 'server.crt', 'intermediate.crt', 'dh-1024.pem'),
    mixed: cat('dsa.pem', 'server.crt'),
    keys: cat('rsa.pem', 'dsa.pem'),
    cut: text('server.crt').slice(0, 600) + '\n' + text('rsa.crt'),
    sealed: text('rsa.crt') + pemOf('TSS2 PRIVATE KEY', Buffer.from('sealed')),
    set: openssl('crl2pkcs7 -nocrl -certfile root.crt -certfile intermediate.crt -certfile server.crt'),
    point: openssl('ec -in ec-prime256v1.pem -pubout -conv_form compressed -param_enc explicit'),
  };
  for (const [name, contents] of Object.entries(files)) writeFileSync(name, contents);
  for (const line of [
    'rsa.pem server.crt server.csr rsa-encrypted.openssh rsa-empty.p12',
    'rsa.pem chain set combined',
    'combined',
    'point ec-prime256v1.crt',
    '-passin pass:secret rsa.p12 rsa-idea.pem',
  ])
    assert.equal(await output(`inspect -match ${line}`), 'The public keys match\n');
  for (const [pattern, line] of [
    [/'root.crt' holds another public key than 'rsa.pem'/, 'rsa.pem server.crt root.crt'],
    [/another public key/, 'rsa-4096.pem chain'],
    [/another public key/, 'rsa-4096.pem set'],
    ...['reversed', 'unrelated', 'mixed', 'keys'].map((name) => [/several public keys/, `rsa.pem ${name}`]),
    [/several public keys/, 'rsa-4096.pem reversed'],
    [/encrypted[^]*-passin/, 'rsa.crt rsa-idea.pem'],
    [/encrypted[^]*-passin/, 'rsa.p12 rsa.p12'],
    [/truncated/, 'rsa.pem cut'],
    [/TPM/, 'rsa.pem sealed'],
    [/damaged/, 'rsa.crt bad-rsa-d.pem'],
    [/no public key/, 'root.crl root.crl'],
    [/no public key/, 'dsa.pem dsaparam.pem'],
    [/missing/, 'rsa.pem rsa.crt missing'],
    [/nothing to compare/, 'rsa.pem'],
    [/nothing to compare/, 'chain'],
  ])
    await refuses(pattern, `inspect -match ${line}`);
});

test("a failure's status survives a closed pipe", async () => {
  const write = () => {
    throw new TslError('closed-pipe', 'closed');
  };
  const sink = { write, isTerminal: () => false };
  const host = { program: 'tsl', env: {}, stdin: {}, stdout: sink, stderr: sink, bytesOf: (name) => Buffer.from(name) };
  for (const [line, status] of [
    ['-match -json rsa.pem root.crt', 1],
    ['-match rsa.pem root.crt', 1],
    ['rsa.pem bad-rsa-d.pem', 1],
    ['rsa.pem', 0],
  ])
    assert.equal(await dispatch(['inspect', ...line.split(' ')], host), status, line);
});

const manual = utf8(text(join(root, 'docs/inspect.md')));
const section = (title) => manual.split(/^## /m).find((part) => part.startsWith(title));
const rows = (title) => Array.from(section(title).matchAll(/^\| `([\w-]+)` +\| (\w+)/gm), (row) => row.slice(1));

test("the manual's tables have the fields and the warnings that there are", async () => {
  const found = await reports('server.crt root.crl ec-prime256v1.pem rsa.p12 rsa-empty.p12 bad-rsa-d.pem rsa.jks');
  found.push(...(await reports('-passin pass:secret -in rsa.jks')));
  const typeOf = (value) => (Array.isArray(value) ? 'array' : typeof value);
  const fields = found.flatMap(Object.entries).map(([name, value]) => [name, typeOf(value)]);
  assert.deepEqual(Object.fromEntries(fields), Object.fromEntries(rows('JSON')));

  const source = text(join(root, 'src/inspect/report.ts'));
  const declared = Array.from(
    /interface Report [^]*/.exec(source)[0].matchAll(/readonly (\w+)\??:/g),
    ([, name]) => name,
  );
  const firstColumn = (title) => rows(title).map(([name]) => name);
  assert.deepEqual(firstColumn('JSON'), ['file', ...declared]);
  assert.deepEqual(firstColumn('Warnings'), /WarningCode =([^;]*)/.exec(source)[1].match(/[\w-]+/g));
});

test("the manual's example prints what it shows", async () => {
  const [, session] = /```console\n([^]*?)```/.exec(manual);
  for (const [, line, shown] of session.matchAll(/\$ tsl (.*)\n([^$]*)/g)) assert.equal(await output(line), shown);
});
