// x509 and req where they make something, and the configuration files behind them.
import assert from 'node:assert/strict';
import { copyFileSync, existsSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { needs, openssl, output, refuses, root, sh, text, tryOpenssl, tsl } from '../support/index.ts';
import { rounds, sample } from '../support/sample.ts';

const CA = '-CA root.crt -CAkey rsa-4096.pem';

/** As OpenSSL prints it, without what differs from run to run. */
const outline = (pem) =>
  openssl('x509 -noout -text -certopt no_sigdump', pem)
    .replace(/Serial Number:\n.*\n/, '')
    .replace(
      /Not Before: (.*)\n.*Not After : (.*)/,
      (_, from, to) => `${Math.round((Date.parse(to) - Date.parse(from)) / 864e5)} days`,
    );

test('a request is the same to the byte', needs('openssl'), async () => {
  const configurations = {
    quoting: `[req]\nprompt=no\ndistinguished_name=dn\n[dn]\nO = " a # b "c\\#d'e"f' # gone\nOU = x\\\n  y\\tz\nCN=$O`,
    variables: `a=1\n[s]\na=2\n[req]\nprompt=no\ndistinguished_name=dn\n[dn]\nCN=\${a}-$(a)-\${s::a}-$s::a\\$\ns::b=3\nOU=$s::b`,
    order: `[req]\nprompt=no\ndistinguished_name=dn\n[dn]\nCN=a\n1.OU=b\n2.OU=c\nCN=d\n+UID=e\n[ dn ]\nDC=f`,
    types: `[req]\nprompt=no\nstring_mask=default\nutf8=yes\ndistinguished_name=dn\n[dn]\nCN=plain\nO=a_b\nOU=Köln à\nL=東京\nST=😀`,
    attributes: `[req]\nprompt=no\nstring_mask=nombstr\ndistinguished_name=dn\nattributes=at\n[dn]\nCN=é\n[at]\nunstructuredName=a_b\nchallengePassword=word`,
    objects: `oid_section=o\n[o]\nmine=1.2.3.4\n[req]\nprompt=no\ndistinguished_name=dn\n[dn]\nmine=x\nCN=y`,
    batch: `[req]\ndistinguished_name=dn\n[dn]\nC=Country\nC_default=DE\nCN=Name\nCN_value=fixed\nO=None`,
  };
  for (const [name, configuration] of Object.entries(configurations)) {
    writeFileSync(name, `${configuration}\n`);
    const line = `req -new -batch -key rsa.pem -config ${name}`;
    assert.equal(await output(line), openssl(line), name);
  }
  for (const flags of [
    '-subj /',
    '-subj /CN=a/ -newhdr',
    '-subj /CN=a/XX=b/O= -sha1 -outform DER',
    '-subj "/CN=é/emailAddress=a@b/DC=c+DC=b"',
    '-subj /CN=a -reqexts v3_req',
    '-subj /CN=a -addext "subjectAltName = DNS:a" -addext subjectKeyIdentifier=hash',
    '-subj /CN=a -text -subject -modulus -pubkey -nameopt RFC2253',
  ]) {
    const line = `req -new -key rsa.pem ${flags}`;
    assert.equal(await output(line), openssl(`${line} -config stock.cnf`), flags);
  }
  for (const line of [
    'x509 -x509toreq -in server.crt -key rsa.pem -copy_extensions copy',
    'req -in rsa.csr -subj /CN=new',
  ])
    assert.equal(await output(line), openssl(line), line);
});

test('a configuration may be as Windows saves it, and may include others', async () => {
  const line = 'req -new -key rsa.pem -config -';
  const [plain, expected] = [Buffer.from(text('pki.cnf'), 'latin1').toString(), await output(line, text('pki.cnf'))];
  const windows = `\ufeff${plain.replaceAll('\n', '\r\n')}`;
  mkdirSync('parts');
  copyFileSync('pki.cnf', 'parts/a.cnf');
  for (const form of [
    Buffer.from(windows),
    Buffer.from(windows, 'utf16le'),
    Buffer.from('.include = parts\n.include absent'),
  ])
    assert.equal(await output(line, form.toString('latin1')), expected);
  assert.equal(await output('req -new -key rsa.pem', '', { OPENSSL_CONF: 'pki.cnf' }), expected);
});

test('an error in a configuration gives its line', async () => {
  writeFileSync('loop', '.include loop\n');
  const bomb = `a=${'x'.repeat(1000)}\n${'a=$a$a$a$a\n'.repeat(20)}`;
  for (const [pattern, configuration] of [
    [/line 3 of standard input: the equal sign/, '# a\n\nnonsense'],
    [/line 1 .*bracket/, '[req'],
    [/line 2 .*'\$ENV::UNSET' has no value/, '\na=$ENV::UNSET'],
    [/line 1 .*brace/, 'a=${b'],
    [/line 5 .*keyUsge.*\n.*keyUsage/, '[req]\nreq_extensions=e\n\n[e]\nkeyUsge=cRLSign'],
    [/no section 'e'/, '[req]\nreq_extensions=e'],
    [/256 files/, '.include loop'],
    [/characters from the variables/, bomb],
  ])
    await refuses(pattern, 'req -new -key rsa.pem -subj /CN=a -config - -out refused', configuration);
});

test("the questions are OpenSSL's", needs('openssl'), async () => {
  const answers = 'DEU\nDE\n.\n\n\n\na.test\n\nab\nword\n\n';
  const line = 'req -new -key rsa.pem';
  assert.deepEqual(await tsl(line, answers), tryOpenssl(`${line} -config stock.cnf`, answers));
  await refuses(/input ended/, line, 'DE\n');
});

test("a certificate has OpenSSL's fields and extensions", needs('openssl'), async () => {
  writeFileSync('none', 'subjectKeyIdentifier=none\nauthorityKeyIdentifier=none\nkeyUsage=cRLSign\n');
  writeFileSync('named', 'extensions=e\n[e]\nbasicConstraints=CA:FALSE\n');
  for (const line of sample(
    [
      'req -x509 -config stock.cnf -key dsa.pem -subj /CN=a -days 36500 -sha512',
      'req -x509 -config stock.cnf -key ed448.pem -subj /CN=a -addext basicConstraints=CA:FALSE -set_serial 010',
      'req -x509 -config stock.cnf -key rsa.pem -subj /CN=a -sigopt rsa_padding_mode:pss -sigopt rsa_pss_saltlen:digest',
      'req -x509 -config /dev/null -key rsa.pem -subj /CN=a',
      'req -x509 -config pki.cnf -in server.csr -key rsa.pem -copy_extensions copy',
      `req -config pki.cnf -in server.csr ${CA} -extensions server`,
      `x509 -req -in server.csr ${CA}`,
      `x509 -req -in server.csr ${CA} -extfile none -set_serial -5`,
      `x509 -req -in server.csr ${CA} -extfile named -copy_extensions copyall -subj /CN=b -force_pubkey public.pem`,
      'x509 -req -in server.csr -CA dsa.crt -CAkey dsa.pem -extfile named -days 0',
      'x509 -req -in server.csr -key dsa.pem -extfile named',
      'x509 -new -subj /CN=a -key rsa.pem -force_pubkey public.pem -extfile named',
      'x509 -in server.crt -key ec-prime256v1.pem -preserve_dates',
      'x509 -in root.crt -key rsa-4096.pem -clrext -days 3',
      'x509 -in root.crt -CA intermediate.crt -CAkey ec-secp384r1.pem -set_serial 7',
    ],
    4,
  )) {
    writeFileSync('public.pem', openssl('pkey -in ed25519.pem -pubout'));
    assert.equal(outline(await output(line)), outline(openssl(line)), line);
  }
});

test('every type of key signs a request and a certificate that OpenSSL verifies', needs('openssl'), async () => {
  for (const key of sample(
    ['dsa', 'dsa-1024', 'rsa-3primes', 'rsa-pss', 'rsa-pss-sha256', 'ec-secp521r1', 'ec-sect283k1', 'ed25519', 'ed448'],
    3,
  )) {
    assert.match(
      tryOpenssl('req -verify -noout', await output(`req -new -key ${key}.pem -subj /CN=a`)).stderr,
      /verify OK/,
      key,
    );
    await output(`req -x509 -key ${key}.pem -subj /CN=a -out self.crt`);
    assert.equal(openssl('verify -check_ss_sig -CAfile self.crt self.crt'), 'self.crt: OK\n');
    assert.equal((await tsl('req -verify -noout', openssl(`req -new -key ${key}.pem -subj /CN=a`))).status, 0, key);
  }
  await refuses(/cannot sign/, 'req -new -key x25519.pem -subj /CN=a');
});

test('x509 prints and sets what OpenSSL does', needs('openssl'), async () => {
  writeFileSync(
    'trusted.crt',
    openssl('x509 -in root.crt -addtrust serverAuth -addreject emailProtection -setalias Root'),
  );
  writeFileSync('v1.crt', openssl('x509 -new -subj /CN=a.test/emailAddress=A@b.test -key rsa.pem'));
  for (const file of sample(['trusted', 'v1', 'server', 'dsa', 'ed25519'], 2)) {
    for (const flags of [
      '-noout -issuer -alias -dates -subject -issuer -next_serial -modulus -purpose -email -ocspid -md5 -fingerprint',
      '-noout -checkhost A.TEST -checkemail A@B.test -checkip 192.0.2.1',
      '-trustout -clrtrust -addreject clientAuth',
      '-trustout -outform DER -badsig',
      '-noout -ext basicConstraints,keyUsage -checkend 0',
    ]) {
      const line = `x509 -in ${file}.crt ${flags}`;
      assert.equal(await output(line), openssl(line), line);
    }
  }
});

test('a host matches as in OpenSSL', needs('openssl'), async () => {
  const patterns = [
    '*.a.test',
    'x*.b.test',
    '*y.c.test',
    'x*y.d.test',
    '*.test',
    'e.*.test',
    'xn--*.f.test',
    'G.test',
    '*.-h.test',
  ];
  const names = patterns.map((name) => `DNS:${name}`).join();
  await output(`req -x509 -key ed25519.pem -subj /CN=cn.test -addext subjectAltName=${names} -out hosts.crt`);
  const hosts =
    'x.a.test a.test x.y.a.test xn--z.a.test x_.a.test *.a.test .a.test x.b.test xz.b.test xn--y.c.test y.c.test xzy.d.test i.test e.x.test xn--a.f.test g.TEST g.test. .test cn.test x.-h.test';
  for (const host of sample(hosts.split(' '), 8)) {
    const line = `x509 -in hosts.crt -noout -checkhost ${host}`;
    assert.equal(await output(line), openssl(line));
  }
});

test('the serial file counts up, and changes only with the certificate', async () => {
  const serial = async (flags) => (await output(`x509 -req -in rsa.csr ${CA} -noout -serial ${flags}`)).slice(7);
  await serial('');
  assert.equal(existsSync('root.srl'), false);
  assert.equal(await serial('-CAcreateserial'), text('root.srl'));
  writeFileSync('root.srl', 'FF\r\n');
  assert.deepEqual([await serial(''), text('root.srl')], ['0100\n', '0100\n']);
  await refuses(/absent/, `x509 -req -in rsa.csr ${CA} -out absent/c`);
  await refuses(/No such file/, `x509 -req -in rsa.csr ${CA} -CAserial absent`);
  assert.equal(text('root.srl'), '0100\n');
});

test('a mistake is found before a key is made, and no key is replaced by a certificate', async () => {
  copyFileSync('rsa.pem', 'kept');
  const line = 'req -x509 -newkey rsa:16384 -nodes -keyout kept';
  await refuses(/2 characters/, `${line} -subj /C=Germany`);
  await refuses(/not of the form/, `${line} -subj CN=a`);
  await refuses(/MSYS_NO_PATHCONV/, `${line} -subj "C:/Program Files/Git/CN=a"`);
  await refuses(/did you mean/, `${line} -subj /CN=a -addext keyUsage=digitalSignatur`);
  await refuses(/twice/, `${line} -subj /CN=a -addext keyUsage=cRLSign -addext keyUsage=keyCertSign`);
  await refuses(/absent/, `${line} -subj /CN=a -out absent/c`);
  await refuses(/year/, `${line} -subj /CN=a -days 9999999`);
  await refuses(/do not match/, `${line} -subj /CN=a -CA root.crt -CAkey rsa.pem`);
  for (const command of [
    'req -new -subj /CN=a -key',
    'x509 -req -in rsa.csr -key',
    'x509 -req -in rsa.csr -CA rsa.crt -CAkey',
  ])
    await refuses(/would replace/, `${command} kept -out kept`);
  assert.equal(text('kept'), text('rsa.pem'));
});

test('a new key goes to its file, or before the certificate in a shared one', async () => {
  await output('req -x509 -newkey ec:ec-prime256v1.pem -keyout both -out ./both -subj /CN=a -passout pass:word');
  assert.deepEqual(text('both').match(/(?<=BEGIN ).*(?=-----)/g), ['ENCRYPTED PRIVATE KEY', 'CERTIFICATE']);
  assert.equal(statSync('both').mode & 0o777, 0o600);
  assert.match(await output('req -new -newkey ed25519 -nodes -keyout - -subj /CN=a'), /^-----BEGIN PRIVATE[^]*REQUEST/);
  await output('req -new -newkey 1024 -noenc -subj /CN=a');
  assert.match(await output('rsa -in privkey.pem -text -noout'), /1024 bit/);
});

test('a request that was changed fails its check', async () => {
  const changed = (await output('req -in server.csr -outform DER')).replace('Second', 'Secomd');
  for (const line of ['req -verify -noout', 'req -x509 -in - -key rsa.pem'])
    await refuses(/verify failure/, line, changed);
  await refuses(/did not match/, `x509 -req ${CA}`, changed);
});

test('a name cannot steer a terminal', needs('python3'), async () => {
  await output([
    'req',
    '-x509',
    '-key',
    'rsa.pem',
    '-utf8',
    '-subj',
    '/CN=a\x1b[2J\nb\u202ec',
    '-addext',
    'nsComment=\x1b[2J',
    '-out',
    'evil.crt',
  ]);
  const screen = sh(
    `python3 -c 'import pty, sys; pty.spawn(sys.argv[1:])' tsl x509 -in evil.crt -noout -subject -text -nameopt utf8`,
  );
  assert.match(screen, /^subject=CN=a\\1B\[2J\\0Ab\\u\{202e\}c/);
  assert.doesNotMatch(screen, /\x1b/); // eslint-disable-line no-control-regex
});

test('version -d names a folder with the built-in settings, also from the single file', async () => {
  const folder = (await output('version -d', '', { HOME: process.cwd() })).split('"')[1];
  const line = 'req -new -batch -key rsa.pem';
  assert.equal(await output(`${line} -config ${folder}/openssl.cnf`), await output(`${line} -config stock.cnf`));
});

test('standard input is read one item at a time', async () => {
  writeFileSync('bundle', ['server.crt', 'root.crt', 'rsa.csr', 'root.crl', 'dsa.crt'].map(text).join('words\n'));
  const steps = ['x509 -subject', 'x509 -subject', 'req -subject', 'crl -issuer', 'x509 -subject'];
  const script = `{ ${steps.map((step) => `tsl ${step} -noout;`).join(' ')} }`;
  for (const line of sample([`${script} < bundle`, `cat bundle | ${script}`], 1))
    assert.match(sh(line), /^.*www.*\n.*Root\n.*rsa.*\nissuer.*Root\n.*dsa.*\n$/);
  assert.match(await output('x509 -noout -subject', `${'words\n'.repeat(20_000)}${text('root.crt')}`), /Root/);
  assert.match(sh('tsl x509 -out bundle < bundle 2>&1'), /drops/);
});

test('pragmas, modules and odd includes are as in OpenSSL', needs('openssl'), async () => {
  mkdirSync('folder/inner.cnf', { recursive: true });
  writeFileSync('folder/part', 'CN=included\n');
  const head = '[req]\nprompt=no\ndistinguished_name=dn\n[dn]\n';
  for (const configuration of [
    `.pragma includedir : folder\n${head}.include part`,
    `.pragma dollarid:on\na$b=1\n${head}CN=\${a$b}$c`,
    `openssl_conf=init\n[init]\noid_section=o\n[o]\nmine=Long name, 1.2.3.4\n${head}mine=x`,
    `${head}CN=a\n.include folder\n.include rsa.pem/x\n.include a\0b`,
  ]) {
    writeFileSync('odd.cnf', `${configuration}\n`);
    const line = 'req -new -key rsa.pem -config odd.cnf';
    assert.equal(await output(line), openssl(line), configuration);
  }
  writeFileSync('preset.cnf', '[req]\ndistinguished_name=dn\n[dn]\nCN=Name\nCN_value=fixed\n');
  const line = 'req -new -key rsa.pem -config preset.cnf';
  assert.deepEqual(await tsl(line), tryOpenssl(line));
});

test('a configuration may have long lines and many OIDs, and its passwords stay out of messages', async () => {
  const line = 'req -new -key rsa.pem -subj /CN=a -config -';
  const each = (row) => Array.from({ length: rounds(8000) }, (_, i) => row(i)).join('\n');
  await refuses(/bracket/, line, `[${' '.repeat(60_000)}a`);
  await output(
    `${line} -reqexts e`,
    `oid_section=o\n[o]\n${each((i) => `o${i}=1.2.${i}`)}\n[e]\n${each((i) => `o${i}=DER:0500`)}`,
  );
  await refuses(/variable in the password has/, line, 'input_password=pa$sword');
});

test('-days, -ext and -addext are as in OpenSSL', needs('openssl'), async () => {
  for (const line of [
    `x509 -req -in server.csr ${CA} -set_serial 1 -days 030 -copy_extensions copy -ext subjectAltName`,
    `x509 -req -in server.csr ${CA} -set_serial 1 -days " 7"`,
    'req -x509 -config stock.cnf -key rsa.pem -subj /CN=a -days 010 -addext "subjectAltName=@a\n[a]\nDNS.1=b"',
  ])
    assert.equal(outline(await output(line)), outline(openssl(line)), line);
  assert.match(await output('x509 -in server.crt -key rsa.pem -ext keyUsage -text'), /Subject Key Identifier/);
  await refuses(/at least 1/, 'req -x509 -key rsa.pem -subj /CN=a -days 0');
  await refuses(/at least -1/, `x509 -req -in rsa.csr ${CA} -days -2`);
  await refuses(/no extension/, 'req -new -key rsa.pem -subj /CN=a -addext ""');
  await refuses(/plus sign/, 'req -new -key rsa.pem -subj /emailAddress=a+b@c');
});

test('no output takes the place of a signing key or a serial number', async () => {
  const pair = text('rsa.pem') + text('rsa.crt');
  writeFileSync('pair', pair);
  for (const line of [
    'x509 -in pair -key pair -out pair',
    'req -new -key pair -subj /CN=a -nodes -keyout elsewhere -out pair',
    'req -newkey rsa:16384 -nodes -subj /CN=a -CA pair -keyout pair',
    `x509 -req -in rsa.csr ${CA} -CAcreateserial -CAserial number -out number`,
  ])
    await refuses(/^(?!-----)[^]*would replace/, line);
  assert.equal(text('pair'), pair);
});

test('-keyout writes the key beside a request that is read', async () => {
  for (const flags of ['', '-x509'])
    assert.match(await output(`req -in rsa.csr -key rsa.pem -nodes -keyout - ${flags}`), /^-----BEGIN PRIVATE[^]*CERT/);
});

test('version -a names that folder too, where there can be one', async () => {
  const home = { HOME: process.cwd() };
  assert.ok((await output('version -a', '', home)).endsWith(await output('version -d', '', home)));
  assert.match(
    sh(`cp ${root}/dist/tsl.cjs alone.cjs; XDG_CACHE_HOME=rsa.pem node alone.cjs version -a`),
    /^tsl .*\nNode .*\n$/,
  );
});

test('a key identifier can be turned off by its number', async () => {
  writeFileSync('numbered', 'basicConstraints=CA:FALSE\n2.5.29.14=none\n');
  const certificate = await output('x509 -req -in rsa.csr -key rsa.pem -extfile numbered');
  assert.deepEqual((await output('x509 -noout -text', certificate)).match(/(?<=X509v3 )[A-Z].*(?=:)/g), [
    'Basic Constraints',
  ]);
});

test('a certificate whose alternative names are malformed is for no host', async () => {
  const certificate = await output('req -x509 -key rsa.pem -subj /CN=a.test -addext subjectAltName=DER:05:00');
  assert.equal(
    await output('x509 -noout -checkhost a.test', certificate),
    'Hostname a.test does NOT match certificate\n',
  );
});

test('standard output that leads to the file of another output is not lost with the old file', () => {
  sh(`tsl req -x509 -newkey ed25519 -nodes -subj /CN=a -keyout appended >> appended
      tsl genpkey -algorithm ed25519 -outpubkey redirected > redirected
      echo genpkey -algorithm ed25519 -outpubkey batched | tsl batch > batched`);
  const labels = (name) => text(name).match(/(?<=BEGIN ).*(?=-----)/g);
  assert.deepEqual(labels('appended'), ['PRIVATE KEY', 'CERTIFICATE']);
  for (const name of ['redirected', 'batched']) assert.deepEqual(labels(name), ['PUBLIC KEY', 'PRIVATE KEY']);
});

test('-newkey takes a file of parameters only for a type that has them', async () => {
  await refuses(/does not match parameters/, 'req -newkey ed25519:dsaparam.pem -subj /CN=a -nodes -keyout refused');
  assert.match(await output('req -newkey param:dsaparam.pem -subj /CN=a -nodes -keyout - -noout'), /PRIVATE KEY/);
});

test('a request with a new subject is signed again by -key', needs('openssl'), async () => {
  const changed = await output('req -subj /CN=b -key rsa.pem', await output('req -new -subj /CN=a -key rsa.pem'));
  assert.equal(changed, openssl('req -new -subj /CN=b -key rsa.pem'));
});
