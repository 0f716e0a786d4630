import assert from 'node:assert/strict';
import { createHmac, createPrivateKey, createPublicKey } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { recognise } from '../../src/codecs/registry.ts';
import { parsePpk } from '../../src/codecs/text/parse.ts';
import { protectionOfPpk } from '../../src/codecs/text/ppk.ts';
import { derOf, needs, output, pemOf, refuses, sh, text } from '../support/index.ts';
import { sample } from '../support/sample.ts';

const jwkOf = (name) => createPrivateKey(text(name)).export({ format: 'jwk' });
const pkcs8Of = (name) => createPrivateKey(text(name)).export({ format: 'pem', type: 'pkcs8' });
const spkiOf = (name) => createPublicKey(text(name)).export({ format: 'pem', type: 'spki' });

test("a JWK may have Azure's spellings", async () => {
  for (const [name, spelling] of [
    ['rsa.pem', { kty: 'RSA-HSM' }],
    ['ec-prime256v1.pem', { kty: 'EC-HSM' }],
    ['ec-secp256k1.pem', { kty: 'EC-HSM', crv: 'P-256K' }],
    ['ec-secp256k1.pem', { crv: 'SECP256K1' }],
    ['ed25519.pem', { kty: 'OKP-HSM' }],
  ] as const) {
    const jwk = { ...jwkOf(name), ...spelling };
    assert.equal(await output('pkey', JSON.stringify(jwk)), pkcs8Of(name));
    assert.equal(await output('pkey -pubin', JSON.stringify({ ...jwk, d: undefined })), spkiOf(name));
  }
  await refuses(/unsupported JWK key type 'oct-HSM'/, 'pkey', '{"kty":"oct-HSM","k":"AAAA"}');
});

const hex = (digits) => Buffer.from(digits, 'hex');
function tlv(tag, ...parts) {
  const body = Buffer.concat(parts);
  return Buffer.concat([Buffer.of(tag, ...(body.length > 127 ? [0x81] : []), body.length), body]);
}
const OLD_25519 = '2b06010401da470f01';

/** RFC 5915 section 3, around the private key of a fixture. */
function sec1(name, oid?, point?) {
  const parameters = oid ? [tlv(0xa0, tlv(6, hex(oid)))] : [];
  const publicKey = point ? [tlv(0xa1, tlv(3, hex('00'), point))] : [];
  return tlv(0x30, hex('020101'), tlv(4, Buffer.from(jwkOf(name).d, 'base64url')), ...parameters, ...publicKey);
}
const pointOf = (name) => Buffer.from(jwkOf(name).x, 'base64url');

test('the keys of RFC 8410 are read from SEC 1, bare or in PKCS#8', async () => {
  for (const [name, oid] of Object.entries({
    'ed25519.pem': '2b6570',
    'ed448.pem': '2b6571',
    'x25519.pem': '2b656e',
  })) {
    for (const point of [undefined, pointOf(name), Buffer.concat([hex('40'), pointOf(name)])])
      assert.equal(await output('pkey', pemOf('EC PRIVATE KEY', sec1(name, oid, point))), text(name));
    const algorithm = tlv(0x30, hex('06072a8648ce3d0201'), tlv(6, hex(oid)));
    const pkcs8 = tlv(0x30, hex('020100'), algorithm, tlv(4, sec1(name)));
    assert.equal(await output('pkey', pemOf('PRIVATE KEY', pkcs8)), text(name));
  }
  await refuses(/does not belong/, 'pkey', sec1('ed25519.pem', '2b6570', pointOf('x25519.pem')).toString('latin1'));
  await refuses(/32 bytes, not 57/, 'pkey', sec1('ed448.pem', '2b6570').toString('latin1'));
});

test("under Curve25519's old OID, only the public key tells the algorithm", async () => {
  for (const name of ['ed25519.pem', 'x25519.pem'])
    assert.equal(await output('pkey', sec1(name, OLD_25519, pointOf(name)).toString('latin1')), text(name));
  await refuses(/Ed25519 or X25519/, 'pkey', sec1('ed25519.pem', OLD_25519).toString('latin1'));
});

const SSH_KEYS = ['rsa.pem', 'dsa-1024.pem', 'ec-prime256v1.pem', 'ec-secp384r1.pem', 'ec-secp521r1.pem'];

/** Has ssh-keygen certify the key of a fixture, in k-cert.pub. */
function certify(name) {
  // ssh-keygen reads no Ed25519 key from PEM, so that line is put together as in RFC 8709 section 4.
  if (name === 'ed25519.pem') {
    const blob = Buffer.concat([Buffer.from('\0\0\0\x0bssh-ed25519\0\0\0\x20'), pointOf(name)]);
    writeFileSync('k.pub', `ssh-ed25519 ${blob.toString('base64')}\n`);
  } else sh(`chmod 600 ${name}; ssh-keygen -yf ${name} >k.pub`);
  sh('chmod 600 rsa.openssh; ssh-keygen -qs rsa.openssh -I someone -n root k.pub');
}

test('an OpenSSH certificate gives its public key', needs('ssh-keygen'), async () => {
  for (const name of sample([...SSH_KEYS, 'ed25519.pem'], 2)) {
    certify(name);
    assert.equal(await output('pkey -pubin -in k-cert.pub'), spkiOf(name));
  }
  await refuses(/an OpenSSH certificate, not a private key/, 'pkey -in k-cert.pub');
});

const [rsa, dsa] = [text('rsa.pem'), text('dsa-1024.pem')];
const formatOf = (input) => recognise(Buffer.from(input, 'latin1'))?.format;

/** What a text format takes as it stands. */
const LAYOUTS = [
  ...['\r\n', '\r', '\v', ' ', '', '  \n', '\n\n', '\n\t  '].map((end) => (file) => file.replaceAll('\n', end)),
  (file) => `\n\n  ${file}\n\n`,
];
/** What it leaves to the unwrappers. */
const WRAPPINGS = [
  ...['\\n', '&#13;\n', '%0A', '\n> ', '" +\n"', ' \\\n', '\xc2\xa0\n'].map(
    (end) => (file) => file.replaceAll('\n', end),
  ),
  (file) => file.replaceAll('/', '\\/'),
  (file) => `"${file}"`,
  (file) => `${file}",`,
  (file) => file + file,
];

async function takesOnlyWhiteSpace(format, file, line, expected) {
  for (const layout of LAYOUTS) {
    assert.equal(formatOf(layout(file)), format, JSON.stringify(layout('a\nb')));
    assert.equal(await output(`${line} -inform ${format}`, layout(file)), expected);
  }
  for (const wrap of WRAPPINGS) assert.equal(formatOf(wrap(file)), undefined, JSON.stringify(wrap('a/\nb')));
}

/** At this size, work that grew with the square of the input would take hours. */
function staysLinear(openings, units) {
  for (const opening of openings)
    for (const unit of units) assert.equal(formatOf(`${opening}${unit.repeat(2 ** 21 / unit.length)}\n!`), undefined);
}

const [rsaXml, dsaXml] = [text('rsa.xml'), text('dsa-1024.xml')];
const without = (xml, ...names) => xml.replace(new RegExp(`<(${names.join('|')})>[^<]*</\\1>`, 'g'), '');
const publicXml = without(rsaXml, 'P', 'Q', 'DP', 'DQ', 'InverseQ', 'D');

test('XML is read and written as .NET has it', async () => {
  assert.equal(await output('rsa', rsaXml), rsa);
  assert.equal(await output('dsa', dsaXml), dsa);
  assert.equal(await output('rsa -outform XML', rsa), rsaXml);
  assert.equal(await output('dsa -outform XML', dsa), dsaXml.replace(/\s/g, ''));
  assert.equal(await output('rsa -outform XML -pubout', rsa), publicXml);
  assert.equal(await output('rsa -pubin', publicXml), spkiOf('rsa.pem'));
  assert.equal(await output('dsa -pubin', without(dsaXml, 'X')), spkiOf('dsa-1024.pem'));
  await refuses(/a public key, not a private key/, 'rsa', publicXml);
});

test("XML has .NET's fixed widths", async () => {
  const widths = async (name) => {
    const xml = await output(`pkey -in ${name} -outform XML`);
    return Array.from(xml.matchAll(/>([^<]+)</g), ([, digits]) => Buffer.from(digits, 'base64').length);
  };
  const whole = (name) => Math.ceil(createPublicKey(text(name)).asymmetricKeyDetails.modulusLength / 8);
  const [n, p] = [whole('rsa-short-d.pem'), whole('dsa-short-y.pem')];
  assert.deepEqual(await widths('rsa-short-d.pem'), [n, 3, ...Array(5).fill(n / 2), n]);
  assert.deepEqual(await widths('rsa-1025-e3.pem'), [129, 1, 65, 65, 65, 65, 65, 129]);
  assert.deepEqual(await widths('dsa-short-y.pem'), [p, 20, p, p, 20]);
});

test('XML is read as other writers have it', async () => {
  const elements = rsaXml.match(/<(\w+)>[^<]+<\/\1>/g);
  const serialised = (children) =>
    `<?xml version="1.0" encoding="utf-16"?>\r\n<RSAParameters xmlns:xsd="http://www.w3.org/2001/XMLSchema"\r\n xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'>${children.join('\r\n  ')}</RSAParameters>`;
  for (const xml of [
    serialised(elements.toReversed()),
    rsaXml.replace(/<\/?/g, '$&ds:').replace('>', ' xmlns:ds="http://www.w3.org/2000/09/xmldsig#">'),
    `<!-- <D>AAAA</D> -->${rsaXml.replace('AQAB', 'AQ<!-- "e" & more -->AB')}<!---->`,
    rsaXml.replace(/[\w+/]{76}/g, '$&\n'),
    without(rsaXml, 'DP', 'DQ', 'InverseQ'),
    without(rsaXml, 'DQ'),
    without(rsaXml, 'P', 'Q', 'DP', 'DQ', 'InverseQ'),
  ]) {
    assert.equal(await output('rsa', xml), rsa);
  }
  const nil = serialised([...elements.slice(0, 2), '<D xsi:nil="true" />', '<P></P>']);
  assert.equal(await output('rsa -pubin', nil), spkiOf('rsa.pem'));
  for (const xml of [
    dsaXml.replace('<X>', '<J>AAAAAQ==</J><Seed>AQID</Seed><PgenCounter>cw==</PgenCounter><X>'),
    dsaXml.replaceAll('KeyValue', 'Parameters').replace('<X>', '<Counter>0</Counter><X>'),
    without(dsaXml, 'Y'),
  ]) {
    assert.equal(await output('dsa', xml), dsa);
  }
});

test('XML is recognised only when it is well-formed', async () => {
  await takesOnlyWhiteSpace('XML', dsaXml, 'dsa', dsa);
  for (const xml of [
    `<!DOCTYPE RSAKeyValue>${rsaXml}`,
    rsaXml.replace('AQAB', '&e;'),
    rsaXml.replace('<P>', '<Exponent>Aw==</Exponent><P>'),
    rsaXml.replace('</P>', '</Q>'),
    rsaXml.replace('<P>', 'text<P>'),
    rsaXml.replace('AQAB', '<b>AQAB</b>'),
    rsaXml.replace('</RSAKeyValue>', ''),
    rsaXml.replaceAll('RSAKeyValue', 'Error'),
  ]) {
    assert.equal(formatOf(xml), undefined);
  }
  await refuses(/Could not read/, 'rsa', `<!DOCTYPE a [<!ENTITY e "AQAB">]>${rsaXml.replace('AQAB', '&e;')}`);
  staysLinear(['<', '<?xml ', '<RSAKeyValue', '<RSAKeyValue><P>'], ['A', ' ', '<!--', 'A<!---->', ' a="b"', '<a/>']);
});

test('XML whose numbers are not sound is neither read nor written', async () => {
  await refuses(/d is not the inverse of e/, 'rsa', rsaXml.replace('AQAB', 'AQAD'));
  await refuses(/y is not g\^x/, 'dsa', dsaXml.replace('<X>f', '<X>g'));
  await refuses(/lacks the field D/, 'rsa', without(rsaXml, 'D'));
  await refuses(/Exponent is not whole base64/, 'rsa -pubin', publicXml.replace('AQAB', 'AQA'));
  await refuses(/damaged/, 'rsa -in bad-rsa-dp.pem -outform XML');
  await refuses(/does not take a cipher/, 'rsa -outform XML -aes256 -passout pass:secret', rsa);
});

test('spaces in a public XML key may stand for line ends, but not for plus signs', async () => {
  assert.equal(await output('rsa -pubin', publicXml.replace(/[\w+/]{64}/g, '$& ')), spkiOf('rsa.pem'));
  let xml = publicXml;
  while (xml.includes('+')) await refuses(/plus signs/, 'rsa -pubin', (xml = xml.replace('+', ' ')));
});

const DATES = 'Created: 20260101000000\nSyncPublish: 20260101000000\nActivate: 20260101000000\n';
const bind = (algorithm, fields) => `Private-key-format: v1.3\nAlgorithm: ${algorithm}\n${fields}`;
const privateKeyLine = (d) => `PrivateKey: ${Buffer.from(d, 'base64url').toString('base64')}\n`;

test("BIND's private keys are read", async () => {
  const file = text('rsa.bind');
  for (const algorithm of ['1 (RSA)', '5', '7 (NSEC3RSASHA1)', '8 (RSASHA256)', '10 (RSASHA512)'])
    assert.equal(await output('rsa', file.replace('8 (RSASHA256)', algorithm)), rsa);
  assert.equal(await output('rsa', `${file}${DATES}Flags: 257\n`), rsa);
  assert.equal(await output('rsa', file.replace(/^Prime1[^]*/m, '')), rsa);
  await takesOnlyWhiteSpace('BIND', file + DATES, 'rsa', rsa);

  const names = { P: 'Prime(p)', Q: 'Subprime(q)', G: 'Base(g)', X: 'Private_value(x)', Y: 'Public_value(y)' };
  const lines = Array.from(dsaXml.matchAll(/<(\w)>([^<]+)/g), ([, name, value]) => `${names[name]}: ${value}\n`);
  await takesOnlyWhiteSpace('BIND', bind('3 (DSA)', lines.join('')), 'dsa', dsa);

  for (const [name, algorithm] of Object.entries({
    'ec-prime256v1.pem': '13 (ECDSAP256SHA256)',
    'ec-secp384r1.pem': '14 (ECDSAP384SHA384)',
    'ed25519.pem': '15 (ED25519)',
    'ed448.pem': '16 (ED448)',
  })) {
    assert.equal(await output('pkey', bind(algorithm, privateKeyLine(jwkOf(name).d) + DATES)), pkcs8Of(name));
  }
  staysLinear(['Private-key-format:', bind('', ''), bind('8', 'Modulus:')], ['A', '1', ' ', '\n', '\nAb', 'Key:']);
});

test("BIND's ECDSA number may lack leading zeros, but not its end", async () => {
  const d = Buffer.alloc(32, 7).fill(0, 0, 2);
  for (const fields of [privateKeyLine(d.subarray(1)), privateKeyLine(d.subarray(2)) + DATES]) {
    const key = createPrivateKey(await output('pkey', bind('13', fields)));
    assert.equal(key.export({ format: 'jwk' }).d, d.toString('base64url'));
  }
  const whole = bind('13', privateKeyLine(jwkOf('ec-prime256v1.pem').d)).trim();
  for (let cut = 1; cut <= 44; cut++) await refuses(/damaged/, 'pkey', whole.slice(0, -cut));
});

test('a BIND file without a sound key pair is refused by name', async () => {
  await refuses(/HMAC \(TSIG\) secret/, 'pkey', bind('157 (HMAC_MD5)', 'Key: c2VjcmV0\nBits: AAA=\n'));
  await refuses(/unsupported DNSSEC algorithm 12/, 'pkey', bind('12 (ECC-GOST)', 'GostAsn1: AAAA\n'));
  await refuses(/in a token/, 'pkey', bind('13 (ECDSAP256SHA256)', 'Engine: cGtjczExAA==\nLabel: a2V5AA==\n'));
  await refuses(/unsupported version/, 'pkey', text('rsa.bind').replace('v1.3', 'v2.0'));
  await refuses(/d is not the inverse of e/, 'pkey', text('rsa.bind').replace('AQAB', 'AQAD'));
});

const IN = '-passin pass:secret';
const [plainPpk, sealedPpk, oldPpk] = ['rsa.ppk', 'rsa-encrypted.ppk', 'dsa-1024-v2.ppk'].map(text);
const QUICK = 'memory=64,passes=2';

/** What puttygen writes, encrypted if there are `parameters` for that. */
function puttygen(source, { version = 3, parameters = '' } = {}) {
  writeFileSync('phrase', parameters && 'secret');
  const settings = [`version=${version}`, parameters].filter(Boolean).join();
  sh(`puttygen ${source} -q --new-passphrase phrase --ppk-param ${settings} -O private -o k.ppk`);
  return text('k.ppk');
}

/** An unencrypted file of version 3, as appendix C of PuTTY's manual defines it. */
function ppk(type, publicKey, secret) {
  const string = (value) => Buffer.concat([Buffer.of(0, 0, 0, value.length), Buffer.from(value)]);
  const blobs = [Buffer.concat([type, publicKey].map(string)), string(secret)];
  const mac = createHmac('sha256', '').update(Buffer.concat([type, 'none', 'c', ...blobs].map(string)));
  const [publicLines, privateLines] = blobs
    .map((blob) => blob.toString('base64').match(/.{1,64}/g))
    .map((lines) => [lines.length, ...lines].join('\n'));
  return `PuTTY-User-Key-File-3: ${type}\nEncryption: none\nComment: c\nPublic-Lines: ${publicLines}\nPrivate-Lines: ${privateLines}\nPrivate-MAC: ${mac.digest('hex')}\n`;
}

test("PuTTY's keys are read, and their public halves without a pass phrase", async () => {
  assert.equal(await output(`rsa ${IN}`, sealedPpk), rsa);
  assert.equal(await output('ec -in ec-prime256v1.ppk'), text('ec-prime256v1.pem'));
  assert.equal(await output('rsa -pubin', sealedPpk), spkiOf('rsa.pem'));
  assert.equal(await output('dsa -pubin', oldPpk), spkiOf('dsa-1024.pem'));
  await takesOnlyWhiteSpace('PPK', plainPpk, 'rsa', rsa);
  await takesOnlyWhiteSpace('PPK', oldPpk, `dsa ${IN}`, dsa);
  const openings = [
    'PuTTY-User-Key-File-3:',
    ...[/Comment:/, /Public-Lines:/].map((end) => plainPpk.slice(0, plainPpk.search(end) + end.source.length)),
  ];
  staysLinear(openings, ['A', ' ', '\n', 'Public-Lines:', 'Private-MAC:', 'Encryption:']);
});

test('every type of key is read under every protection of puttygen', needs('puttygen'), async () => {
  const protections = [
    {},
    { version: 2 },
    { version: 2, parameters: QUICK },
    ...['argon2i', 'argon2d', 'argon2id,parallelism=3'].map((kdf) => ({ parameters: `${QUICK},kdf=${kdf}` })),
  ];
  for (const protection of sample(protections, 2)) {
    for (const name of sample(SSH_KEYS, 2)) {
      const file = puttygen(name, protection);
      // Encrypted lines may start with a digit, right after their count.
      for (const input of [file, file.replaceAll('\n', '')])
        assert.equal(await output(`pkey ${IN}`, input), pkcs8Of(name));
    }
    for (const [type, length] of [
      ['ed25519', 32],
      ['ed448', 57],
    ] as const) {
      const key = createPrivateKey(await output(`pkey ${IN}`, puttygen(`-t ${type}`, protection)));
      const blob = Buffer.from(sh('puttygen k.ppk -L').split(' ')[1], 'base64');
      assert.equal(key.export({ format: 'jwk' }).x, blob.subarray(-length).toString('base64url'));
    }
  }
});

test("puttygen's Ed448 key is the same in its OpenSSH export", needs('puttygen'), async () => {
  const key = await output('pkey', puttygen('-t ed448'));
  sh('puttygen k.ppk -O private-openssh -o k.openssh');
  assert.equal(await output('pkey -in k.openssh'), key);
});

test('a PuTTY key may carry a certificate', needs('puttygen', 'ssh-keygen'), async () => {
  certify('ec-prime256v1.pem');
  assert.equal(await output('ec', puttygen('ec-prime256v1.pem --certificate k-cert.pub')), text('ec-prime256v1.pem'));
});

test('a PuTTY comment may hold anything', needs('puttygen'), async () => {
  for (const comment of ['', '  padded  ', 'voilà', 'a "b" \\n > &#13; %0A', 'Public-Lines: 1 Private-MAC: 00']) {
    writeFileSync('comment', comment);
    const file = puttygen('rsa.pem -C "$(cat comment)"');
    for (const layout of LAYOUTS) assert.equal(await output('rsa', layout(file)), rsa, comment);
  }
});

test("PuTTY's EdDSA secret may lack the zeros at its end, and must fit its public key", async () => {
  for (const name of ['ed25519', 'ed448']) {
    const der = derOf(text(`${name}.pem`)).fill(0, derOf(text(`${name}.pem`)).length - 2);
    const pem = pemOf('PRIVATE KEY', der);
    const { d, x } = createPrivateKey(pem).export({ format: 'jwk' });
    const [secret, publicKey] = [d, x].map((value) => Buffer.from(value, 'base64url'));
    for (const stored of [secret, secret.subarray(0, -2)])
      assert.equal(await output('pkey', ppk(`ssh-${name}`, publicKey, stored)), pem);
    await refuses(/does not belong/, 'pkey', ppk(`ssh-${name}`, pointOf(`${name}.pem`), secret));
  }
});

test('a PuTTY key whose MAC does not fit gives nothing', async () => {
  for (const [from, to] of [
    ['imported', 'exported'],
    ['dw2Q', 'dw2R'],
    ['nHQ8', 'nHQ9'],
    ['MAC: 8', 'MAC: 9'],
  ])
    for (const line of ['rsa', 'rsa -pubin']) await refuses(/MAC does not fit/, line, plainPpk.replace(from, to));
  await refuses(/wrong length/, 'rsa', plainPpk.slice(0, -25));
  await refuses(/different types/, 'rsa -pubin', sealedPpk.replace('ssh-rsa', 'ssh-dss'));
  await refuses(/pass phrase is wrong/, 'dsa -passin pass:wrong', oldPpk);
  await refuses(/none was given/, 'rsa -passin pass:', sealedPpk.replace('Passes: 13', 'Passes: 1'));
  await refuses(/comment has been changed/, `dsa ${IN}`, oldPpk.replace('imported', 'exported'));
});

test('what is wrong with a PuTTY key is named before a pass phrase is asked for', async () => {
  for (const [pattern, from, to] of [
    [/truncated/, /^HakaO.*\n/m, ''],
    [/version 1\n.*puttygen/, 'File-3', 'File-1'],
    [/version 4/, 'File-3', 'File-4'],
    [/cipher 'aes128-cbc'/, 'aes256', 'aes128'],
    [/key derivation 'scrypt'/, 'Argon2id', 'scrypt'],
    [/256 MiB of Argon2 memory/, 'Memory: 8192', 'Memory: 262145'],
    [/10000000 key derivation/, 'Passes: 13', 'Passes: 1221'],
    [/1024 bytes of salt/, 'Salt: ', `Salt: ${'00'.repeat(1024)}`],
    [/Passes is not a positive number/, 'Passes: 13', 'Passes: 0'],
    [/8 KiB for each lane/, 'Parallelism: 1', 'Parallelism: 1025'],
    [/fewer than 8 bytes/, /Salt: .*/, 'Salt: 00'],
    [/not hex/, 'Salt: 7', 'Salt: x'],
    [/lacks the field Argon2-Salt/, /Argon2-Salt.*\n/, ''],
  ] as const) {
    await refuses(pattern, 'rsa', sealedPpk.replace(from, to));
  }
  await refuses(/version 1/, 'dsa', oldPpk.replace('File-2', 'File-1').replace('Private-MAC', 'Private-Hash'));
});

test('the protection of a PuTTY key shows without its pass phrase', () => {
  assert.deepEqual(
    [plainPpk, sealedPpk, oldPpk].map((file) => protectionOfPpk(parsePpk(Buffer.from(file)))?.description),
    [undefined, 'AES-256-CBC under Argon2id', 'AES-256-CBC under one round of SHA-1'],
  );
});
