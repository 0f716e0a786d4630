import assert from 'node:assert/strict';
import { copyFileSync, cpSync, existsSync, lstatSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { readlinkSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { asn1Listing, hexDump } from '../../../src/asn1/text.ts';
import { assertSameResult } from '../../support/compare.ts';
import { derOf, needs, openssl, output, pemOf, refuses, text, tsl, unless } from '../../support/index.ts';

const ROOTS = '/usr/share/ca-certificates/mozilla';
const PKCS7_VECTORS = '/usr/lib/python3/dist-packages/cryptography_vectors/pkcs7';

const withOpenssl = needs('openssl');
const withCorpus = (folder, name) => (withOpenssl.skip ? withOpenssl : unless(existsSync(folder), name));

const bytesOf = (digits) => Buffer.from(digits, 'hex').toString('latin1');

test('asn1parse lists what OpenSSL lists', withOpenssl, async () => {
  const files = [
    'server.crt',
    'dsa.pem',
    'root.crl',
    'ec-explicit.pem',
    'rsa.p12 -inform DER',
    'rsa-nss.p12 -inform DER',
  ];
  for (const file of [...files, 'limit-nesting.der -inform DER'])
    for (const flags of ['', '-i -dump', '-dlimit 20']) await assertSameResult(`asn1parse -in ${file} ${flags}`);
  const publicKey = openssl('pkey -in rsa.pem -pubout');
  for (const flags of ['-strparse 19', '-strparse 4', '-strparse 19 -strparse 4 -noout -out -', '-offset 4 -length 15'])
    await assertSameResult(`asn1parse ${flags}`, publicKey);
  for (const flags of ['-length 100', '-offset 5', '-offset 9999', '-strparse 6', '-strictpem -inform DER', '-noout'])
    await assertSameResult(`asn1parse ${flags}`, publicKey);
  await assertSameResult('asn1parse', text('ed25519.pem') + text('rsa.pem'));
  await assertSameResult('asn1parse', 'BANhYmM=\n');
});

test('asn1parse follows odd and malformed input as far as OpenSSL does', withOpenssl, async () => {
  const values = `0100 0101ff 01020102 0200 02020001 0202ff80 020180 0202ff7f 020100 0a0105 0a00 0600 06028001 060181
    0603883703 06146983ffffffffffffffffffffffffffffffffff7f 0400 0403610a09 04027f00 030100 1e020061 1c0400000061
    1b0161 1a0161 0c021bff 0500 050100 0900 1f2000 1f0500 bf853d03020101 5f2001ff c101ff 4100 8000 02810105`;
  const lone = `3080020101 30800201010000020102 308030800000 0000020101 30050000020101 300402050102 3003 0480 1f 1f81 30
    02ff 3089000000000000000000 1fffffffffff7f00 248004016104016200000500 000161 ${'3080'.repeat(140)}`;
  for (const digits of [values.replace(/\s/g, ''), ...lone.split(/\s+/)])
    for (const flags of ['', '-dump -i']) await assertSameResult(`asn1parse -inform DER ${flags}`, bytesOf(digits));
  await assertSameResult('asn1parse -inform DER -strparse 2', bytesOf('30802480040102040201050000' + '0000'));
});

test('asn1parse takes any wrapping, and says where it broke off', async () => {
  const expected = await output('asn1parse -in rsa.crt');
  const pem = text('rsa.crt');
  const wrappings = [
    derOf(pem).toString('latin1'),
    derOf(pem).toString('base64'),
    derOf(pem).toString('hex'),
    `Some words first\n${pem}`,
    JSON.stringify({ certificate: pem }),
    Buffer.from(`\ufeff${pem}`, 'utf16le').toString('latin1'),
    Buffer.from(pem).toString('base64'),
  ];
  for (const input of wrappings) assert.equal(await output('asn1parse', input), expected);
  assert.match(await output('asn1parse', pemOf('ANYTHING', Buffer.from('020105', 'hex'))), /INTEGER +:05/);
  const broken = await tsl('asn1parse', bytesOf('30050201010205'));
  assert.deepEqual([broken.status, broken.stderr], [1, 'The ASN.1 cannot be followed past offset 5\n']);

  await refuses(/encrypted/, 'asn1parse -in rsa-idea.pem');
  await refuses(/empty/, 'asn1parse');
  await refuses(/no PEM block/, 'asn1parse', 'just some words.');
  await refuses(/not PEM/, 'asn1parse -in rsa.p12 -inform PEM');
  await refuses(/well-formed PEM/, 'asn1parse -strictpem', derOf(pem).toString('base64'));
  await refuses(/offset 9999/, 'asn1parse -in rsa.crt -strparse 9999 -out refused');
  await refuses(/does not have asn1parse -item/, 'asn1parse -item X509');
});

test('asn1parse -out makes a private file, and never replaces its input', async () => {
  await output('asn1parse -in rsa.pem -noout -out key.der');
  assert.deepEqual(readFileSync('key.der'), derOf(text('rsa.pem')));
  if (process.platform !== 'win32') assert.equal(statSync('key.der').mode & 0o777, 0o600);
  await refuses(/would replace the input/, 'asn1parse -in key.der -offset 4 -out key.der');
});

test('a listing has a limit, and a dump narrows with its indent', () => {
  assert.throws(() => asn1Listing(Buffer.alloc(600_000, '0500', 'hex')), /over the limit/);
  assert.equal(hexDump(Buffer.from('a\0'), 12), `${' '.repeat(12)}0000 - 61 00${' '.repeat(39)}a.\n`);
});

test('crl converts and prints as OpenSSL does', withOpenssl, async () => {
  const lines = `-text
    -outform DER -issuer
    -noout -hash
    -noout -hash_old
    -noout -hash -fingerprint -hash_old -crlnumber -hash -nextupdate -lastupdate -issuer
    -noout -lastupdate -dateopt iso_8601 -text
    -noout -fingerprint -sha256 -issuer -nameopt RFC2253
    -badsig -text -fingerprint -sha256 -CAfile root.crt
    -issuer -text -out /dev/null`;
  for (const flags of lines.split('\n')) await assertSameResult(`crl -in root.crl ${flags}`);
});

test('crl verifies, and fails closed', async () => {
  const verifies = async (flags, variables?) =>
    assert.deepEqual(await tsl(`crl -in root.crl -noout ${flags}`, '', variables), {
      status: 0,
      stdout: '',
      stderr: 'verify OK\n',
    });
  mkdirSync('trusted');
  copyFileSync('root.crt', 'trusted/root.crt');
  await output('rehash trusted');
  await verifies('-CAfile root.crt');
  await verifies('-CApath trusted -no-CAfile');
  await verifies('-verify', { SSL_CERT_FILE: 'root.crt' });
  await verifies('-verify -no-CAfile', { SSL_CERT_DIR: 'trusted' });

  const alone = '-no-CApath -out refused';
  await output('req -x509 -key rsa.pem -subj /O=Example/CN=Root -out namesake.crt');
  await refuses(/verify failure/, `crl -in root.crl -CAfile namesake.crt ${alone}`);
  writeFileSync('both.crt', text('namesake.crt') + text('root.crt'));
  await verifies('-CAfile both.crt');
  await refuses(/verify failure/, `crl -CAfile root.crt -issuer ${alone}`, await output('crl -in root.crl -badsig'));
  await refuses(/issuer certificate/, `crl -in root.crl -CAfile rsa.crt ${alone}`);
  await refuses(/issuer certificate/, `crl -in root.crl -verify -no-CAfile ${alone}`, '', {
    SSL_CERT_FILE: 'root.crt',
  });
  await refuses(/must be a folder/, 'crl -in root.crl -CApath root.crt');
  await refuses(/is a certificate, not/, 'crl -in root.crt');
  await refuses(/does not have crl -gendelta/, 'crl -in root.crl -gendelta ca.crl');
});

test('crl2pkcs7 and pkcs7 write what OpenSSL writes', withOpenssl, async () => {
  writeFileSync('chain.pem', text('rsa.pem') + text('server.crt') + text('intermediate.crt'));
  for (const flags of ['-nocrl', '-in root.crl', '-in root.crl -certfile chain.pem -certfile dsa.crt']) {
    await assertSameResult(`crl2pkcs7 ${flags} -outform DER`);
    const bundle = await output(`crl2pkcs7 ${flags}`);
    for (const more of ['', '-outform DER', '-noout', '-text', '-print_certs', '-print_certs -text -outform DER'])
      await assertSameResult(`pkcs7 ${more}`, bundle);
  }
  const streamed = openssl('smime -sign -signer rsa.crt -inkey rsa.pem -nodetach -stream -outform PEM', 'hello');
  for (const flags of ['', '-print_certs']) await assertSameResult(`pkcs7 ${flags}`, streamed);
});

test('pkcs7 reads the vectors', withCorpus(PKCS7_VECTORS, 'python3-cryptography-vectors'), async () => {
  for (const name of readdirSync(PKCS7_VECTORS))
    for (const flags of ['', '-print_certs'])
      await assertSameResult(
        `pkcs7 -in ${PKCS7_VECTORS}/${name} -inform ${name.endsWith('pem') ? 'PEM' : 'DER'} ${flags}`,
      );
});

test('a bundle keeps the bytes of a certificate that is not DER', async () => {
  const bytes = derOf(text('rsa.crt'));
  const padded = pemOf('CERTIFICATE', Buffer.concat([Buffer.of(0x30, 0x83, 0), bytes.subarray(2)]));
  const bundle = await output('crl2pkcs7 -nocrl -certfile -', padded);
  assert.ok((await output('pkcs7 -print_certs', bundle)).includes(padded));
  await refuses(/is a certificate, not/, 'pkcs7 -in rsa.crt -print_certs');
  await refuses(/does not have pkcs7 -print/, 'pkcs7 -in rsa.p7b -print');
});

const linksIn = (folder) =>
  Object.fromEntries(
    readdirSync(folder)
      .filter((name) => lstatSync(`${folder}/${name}`).isSymbolicLink())
      .map((name) => [name, readlinkSync(`${folder}/${name}`)]),
  );

function folderWith(folder, files) {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder);
  for (const [name, contents] of Object.entries<string>(files)) writeFileSync(`${folder}/${name}`, contents, 'latin1');
}

async function sameLinks(fill, flags) {
  fill();
  const expected = [openssl(`rehash -v ${flags} d`), linksIn('d')];
  fill();
  assert.deepEqual([await output(`rehash -v ${flags} d`), linksIn('d')], expected);
  await output(`rehash ${flags} d`);
  assert.deepEqual(linksIn('d'), expected[1]);
}

test('rehash makes the links that OpenSSL makes', withOpenssl, async () => {
  const files = {
    'root.crt': text('root.crt'),
    'again.PEM': text('root.crt'),
    'namesake.cer': openssl('req -x509 -key rsa.pem -subj /O=example/CN=ROOT'),
    'root.crl': text('root.crl'),
    'with-key.pem': text('rsa.pem') + text('rsa.crt'),
    'two.pem': text('server.crt') + text('dsa.crt'),
    'der.cer': derOf(text('dsa.crt')).toString('latin1'),
    'other.txt': text('ed25519.crt'),
  };
  for (const flags of ['', '-old', '-compat']) await sameLinks(() => folderWith('d', files), flags);
});

test('rehash links every root as OpenSSL does', withCorpus(ROOTS, 'ca-certificates'), async () => {
  await sameLinks(() => {
    folderWith('d', {});
    cpSync(ROOTS, 'd', { recursive: true });
  }, '');
});

test('rehash removes only its own links, and leaves no gap', async () => {
  const hash = (await output('x509 -in root.crt -noout -hash')).trim();
  folderWith('d', { 'root.crt': text('root.crt'), [`${hash}.0`]: 'a file', 'deadbeef.1': 'another' });
  const foreign = { 'deadbeef.0': '../rsa.crt', notes: 'gone' };
  const stale = { [`${hash}.1`]: 'gone.crt', [`${hash}.4`]: 'root.crt', '01234567.r0': '../gone.crl' };
  for (const [link, target] of Object.entries({ ...foreign, ...stale })) symlinkSync(target, `d/${link}`);

  await output('rehash -n d');
  assert.deepEqual(linksIn('d'), { ...foreign, ...stale });
  await output('rehash', '', { SSL_CERT_DIR: 'd' });
  assert.deepEqual(linksIn('d'), { ...foreign, [`${hash}.1`]: 'root.crt' });
  assert.deepEqual([text(`d/${hash}.0`), text('d/deadbeef.1')], ['a file', 'another']);
});

test('rehash carries on past what it cannot read, and then fails', async () => {
  folderWith('d', { 'root.crt': text('root.crt'), 'locked.pem': pemOf('PKCS12', readFileSync('rsa.p12')) });
  symlinkSync('gone', 'd/dangling.pem');
  mkdirSync('d/folder.pem');
  const { status, stderr } = await tsl('rehash missing d');
  assert.equal(status, 1);
  assert.match(stderr, /'missing'[^]*dangling\.pem[^]*skipping folder\.pem[^]*skipping locked\.pem/);
  assert.ok(Object.values(linksIn('d')).includes('root.crt'));
});

test('asn1parse builds a value from -genstr or -genconf', needs('openssl'), async () => {
  writeFileSync('recipe.cnf', 'asn1 = SEQUENCE:key\n[key]\nn = INTEGER:0xC102\ninner = BITWRAP,OID:rsaEncryption\n');
  for (const flags of [
    '-genstr FORMAT:UTF8,UTF8:text',
    '-genconf recipe.cnf -i',
    '-genconf recipe.cnf -strparse 7',
    '-genconf recipe.cnf -genstr SET:key',
  ]) {
    assert.equal(await output(`asn1parse ${flags} -out ours.der`), openssl(`asn1parse ${flags} -out theirs.der`));
    assert.equal(text('ours.der'), text('theirs.der'));
  }
  writeFileSync('no-recipe.cnf', '[key]\n');
  await refuses(/no asn1 setting/, 'asn1parse -genconf no-recipe.cnf');
  await refuses(/ASN.1 type/, 'asn1parse -genstr WORD:1');
});
