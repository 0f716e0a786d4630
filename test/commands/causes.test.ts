// Inputs that people often get wrong, and the cause that tsl names for each.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { derOf, needs, openssl, output, refuses, text, tsl } from '../support/index.ts';

const NEW = 'req -new -key rsa.pem';

test('a bare EC point is named: binary, in hex, compressed, or as a token gives it', async () => {
  const pointOf = async (flags, length) => derOf(await output(`ec -pubout -in ${flags}`)).subarray(-length);
  const point = await pointOf('ec-prime256v1.pem', 65);
  const compressed = await pointOf('ec-prime256v1.pem -conv_form compressed', 33);
  const long = Buffer.concat([Buffer.of(4, 0x81, 133), await pointOf('ec-secp521r1.pem', 133)]);
  for (const bytes of [point, compressed, long, Buffer.concat([Buffer.of(4, 65), point])])
    for (const encoding of ['latin1', 'hex']) await refuses(/bare EC point/, 'pkey -pubin', bytes.toString(encoding));
});

test('a public .snk file is read, and PKCS#8 within PKCS#8', needs('openssl'), async () => {
  const header = Buffer.from('002400000480000014010000', 'hex').toString('latin1');
  const blob = openssl('rsa -in rsa.pem -pubout -outform MSBLOB');
  assert.equal(await output('rsa -pubin', header + blob), openssl('rsa -in rsa.pem -pubout'));

  const inner = derOf(text('ed25519.pem'));
  const versionAndAlgorithm = inner.subarray(2, 12);
  const nested = Buffer.concat([
    Buffer.of(0x30, 12 + inner.length),
    versionAndAlgorithm,
    Buffer.of(4, inner.length),
    inner,
  ]);
  assert.equal(await output('pkey', nested.toString('latin1')), text('ed25519.pem'));
});

test("a broken name keeps OpenSSL's bytes, and gets a warning with the cure", needs('openssl'), async () => {
  for (const [flags, warning] of [
    ['-subj /CN=Müller', /add -utf8/],
    ['-subj /CN=Müller -utf8', /^$/],
    ["-subj '//CN=a\\O=b'", /subject is empty.*MSYS_NO_PATHCONV/],
    ['-subj /CN=a -addext subjectAltName=DNS:*.bücher.example', /'\*\.xn--bcher-kva\.example'/],
  ]) {
    const { stdout, stderr } = await tsl(`${NEW} ${flags}`);
    assert.equal(stdout, openssl(`${NEW} ${flags}`));
    assert.match(stderr, warning);
  }
});

test('an error in a configuration gives its own line, and shows a no-break space', async () => {
  const refusesEntry = (entry, pattern) => {
    writeFileSync(
      'c',
      `[req]\nreq_extensions=v\ndistinguished_name=d\n[d]\n[v]\nsubjectAltName=@alt\n[alt]\n${entry}\n`,
    );
    return refuses(pattern, `${NEW} -subj /CN=a -config c`);
  };
  await refusesEntry('IP.1 = x', /^line 8 of 'c': 'x' is not/);
  await refusesEntry('IP.1 =\u00a010.0.0.1', /'\\xa010\.0\.0\.1'/);
  await refusesEntry('IP.1\u00a0= 10.0.0.1', /no-break space/);
});

test('ca says how to set up a CA, and reads an index as Windows leaves it', async () => {
  await refuses(/no CA is set up.*index\.txt.*tsl req -x509/, 'ca -in rsa.csr');
  for (const index of ['\xff\xfe\r\0\n\0', '\xef\xbb\xbf', ' \r\n']) {
    writeFileSync('index.txt', index, 'latin1');
    writeFileSync('serial', '1000\n');
    await output('ca -config pki.cnf -batch -in rsa.csr');
    assert.match(text('index.txt'), /^V\t[^\n]*\n$/);
  }
});

test('the signature of an AS2 message may be binary without saying so', needs('openssl'), async () => {
  const part = 'Content-Type: text/plain\r\n\r\nok\r\n';
  const signature = openssl('cms -sign -binary -signer rsa.crt -inkey rsa.pem -outform DER', part);
  const message = `Content-Type: multipart/signed; boundary=B\r\n\r\n--B\r\n${part}\r\n--B\r\nContent-Type: application/pkcs7-signature\r\n\r\n${signature}\r\n--B--\r\n`;
  assert.equal(await output('cms -verify -noverify', message), part);
});

test('an OpenSSH key gets a warning if its DSA q is not of 160 bits', async () => {
  for (const command of ['dsa', 'dsa -pubout', 'pkey', 'pkey -pubout']) {
    const messages = async (flags) => (await tsl(`${command} ${flags}`)).stderr;
    assert.match(await messages('-in dsa-3072.pem -outform OPENSSH'), /SSH cannot use .* not 160/);
    assert.doesNotMatch(await messages('-in dsa-1024.pem -outform OPENSSH'), /warning/);
    assert.doesNotMatch(await messages('-in dsa-3072.pem'), /warning/);
  }
});

test('a carriage return from a Windows script is named, wherever it lands', async () => {
  for (const [pattern, line] of [
    [/^Invalid command .*carriage return/, 'version'],
    [/^The flag -pubout ends in a carriage return/, 'rsa -in rsa.pem -pubout'],
    [/^The flag -aes256 ends in a carriage return/, 'rsa -in rsa.pem -aes256'],
    [/^A flag ends in a carriage return/, 'passwd -secret'],
    [/^The command line ends in a carriage return/, 'rsa -in rsa.pem '],
    [/value of -in ends in a carriage return/, 'rsa -in rsa.pem'],
    [/value of -outform ends in a carriage return/, 'rsa -in rsa.pem -outform JWK'],
    [/value of -passin ends in a carriage return/, 'dsa -in dsa-des3.pem -passin pass:secret'],
    [/an argument ends in a carriage return/, 'dgst rsa.pem'],
  ])
    assert.doesNotMatch(await refuses(pattern, `${line}\r`.split(' ')), /secret/);
  const { status, stderr } = await tsl(['rsa', '-in', 'rsa.pem', '-out', 'copy\r']);
  assert.deepEqual([status, text('copy\r')], [0, text('rsa.pem')]);
  assert.match(stderr, /warning: the value of -out ends in a carriage return/);
});
