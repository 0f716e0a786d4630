import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { encodeBundle } from '../../src/cms/bundle.ts';
import { decodeCertificate } from '../../src/x509/certificate.ts';
import { decodeCrl } from '../../src/x509/crl.ts';
import { assertSameOutput, withoutErrorStack } from '../support/compare.ts';
import * as der from '../support/der.ts';
import { derOf, needs, openssl, output, refuses, text, tryOpenssl, tsl, unless } from '../support/index.ts';
import { isFull, sample } from '../support/sample.ts';

const ROOTS = '/usr/share/ca-certificates/mozilla';
const VECTORS = '/usr/lib/python3/dist-packages/cryptography_vectors/x509';

const withOpenssl = needs('openssl');
const withCorpus = (folder, name) => (withOpenssl.skip ? withOpenssl : unless(existsSync(folder), name));
const [withRoots, withVectors] = [
  withCorpus(ROOTS, 'ca-certificates'),
  withCorpus(VECTORS, 'python3-cryptography-vectors'),
];
const filesIn = (folder) => readdirSync(folder).map((name) => join(folder, name));

const assertSamePrintout = (line) => assertSameOutput(line, '', { normalise: withoutErrorStack });

/** One run of OpenSSL prints a whole bundle. */
async function sameInBundle(certificates: Buffer[], crls: Buffer[] = []) {
  const bundle = encodeBundle({
    certificates: certificates.map((bytes) => decodeCertificate(bytes)),
    crls: crls.map((bytes) => decodeCrl(bytes)),
  });
  writeFileSync('bundle.p7b', bundle);
  for (const flags of ['-text -noout', '-noout']) {
    const line = `pkcs7 -inform DER -in bundle.p7b -print_certs ${flags}`;
    openssl(`${line} -out expected`);
    const items = (printed) => printed.split(/^(?=Certificate|subject=)/m);
    const [actual, expected] = [items(await output(line)), items(withoutErrorStack(text('expected')))];
    assert.equal(actual.length, certificates.length + crls.length);
    expected.forEach((item, i) => assert.equal(actual[i], item));
  }
}

test('every root of ca-certificates', withRoots, async () => {
  await sameInBundle(filesIn(ROOTS).map((path) => derOf(text(path))));
});

test('every certificate and CRL of PKITS', withVectors, async () => {
  const [certificates, crls] = ['certs', 'crls'].map((folder) =>
    filesIn(join(VECTORS, 'PKITS_data', folder)).map((path) => readFileSync(path)),
  );
  await sameInBundle(certificates, crls);
});

test('every other certificate, request and CRL of the vectors that OpenSSL reads', withVectors, async (t) => {
  const paths = ['', 'custom', 'custom/ca', 'ed25519', 'ed448', 'requests']
    .flatMap((folder) => filesIn(join(VECTORS, folder)))
    .filter((path) => /\.(?:pem|der)$/.test(path) && !/key\.pem$/.test(path));
  let compared = 0;
  for (const path of sample(paths, 30)) {
    const isRequest = path.includes('/requests/') || text(path).includes('REQUEST---');
    const command = isRequest ? 'req' : /\/crl_/.test(path) || text(path).includes('CRL---') ? 'crl' : 'x509';
    const line = `${command} -in ${path} -inform ${path.slice(-3)} -text`;
    const expected = tryOpenssl(line);
    if (expected.status !== 0) continue;
    compared++;
    await t.test(path.slice(VECTORS.length), async () => {
      assert.equal(await output(line), withoutErrorStack(expected.stdout));
    });
  }
  assert.ok(compared > (isFull ? 120 : 15), `${compared} files`);
});

const hex = (digits) => Buffer.from(digits, 'hex');
const string = (tag, value) => der.tlv(tag, Buffer.from(value, 'latin1'));
const membersOf = (element) => der.fieldsOf(element);
const name = (...rdns) =>
  der.sequence(...rdns.map((parts) => der.setOf(parts.map(([oid, value]) => der.sequence(der.oid(oid), value)))));

/** Writes a fixture to the file "odd" with other members in its signed part, or another signature. */
function alter(fixture, changes, { algorithm = undefined, signature = undefined } = {}) {
  const whole = derOf(text(fixture));
  const [body, outer] = [membersOf(der.fieldsOf(whole)[0]), membersOf(whole)];
  const members = Object.assign(body, changes).flat();
  writeFileSync('odd', der.sequence(der.sequence(...members), algorithm ?? outer[1], signature ?? outer[2]));
}

const [VERSION, SERIAL, ALGORITHM, ISSUER, VALIDITY, SUBJECT, KEY] = [0, 1, 2, 3, 4, 5, 6];
const SHOW = 'x509 -inform DER -in odd -noout';

async function sameWith(changes, flags = '-text', outer = {}) {
  alter('ed25519.crt', changes, outer);
  await assertSamePrintout(`${SHOW} ${flags}`);
}

test('odd serial numbers and versions', withOpenssl, async () => {
  for (const serial of [0n, -1n, -2n, 128n, -128n, 2n ** 63n - 1n, 2n ** 63n, -(2n ** 63n), -(2n ** 70n), 2n ** 600n])
    await sameWith({ [SERIAL]: der.integer(serial) }, '-text -serial');
  for (const version of [1n, 3n, -1n, 2n ** 40n, 2n ** 70n])
    await sameWith({ [VERSION]: der.explicit(0, der.integer(version)) });
  await sameWith({ [VERSION]: [], 7: [] });
});

test('odd times', withOpenssl, async () => {
  const utc = [
    '4912312359Z',
    '500101000000Z',
    '200101000000+0130',
    '200230000000Z',
    '200101000000',
    '200101000060Z',
    '',
  ];
  const general = ['20200101000000.25Z', '20200101000000-0800', '00010101000000Z', '99991231235959Z', '202001010000Z'];
  const more = ['20200101000000.5+0100', '20200101000000', '20201301000000Z', '20200101240000Z', '20200101000061Z'];
  const times = [...utc.map((time) => string(23, time)), ...[...general, ...more].map((time) => string(24, time))];
  for (let i = 0; i < times.length; i += 2)
    await sameWith({ [VALIDITY]: der.sequence(times[i], times[i + 1] ?? times[0]) }, '-text -dates -dateopt iso_8601');
});

test('unique IDs', withOpenssl, async () => {
  const keyInfo = derOf(openssl('pkey -in ed25519.pem -pubout'));
  await sameWith({ [KEY]: [keyInfo, hex('810304abff'), hex(`8229${'00'.repeat(41)}`)] });
  await sameWith({ [KEY]: [keyInfo, hex('820100')] });
});

test('signatures and their parameters', withOpenssl, async () => {
  const pss = (...members) => der.algorithm('1.2.840.113549.1.1.10', der.sequence(...members));
  const sha256 = der.algorithm('2.16.840.1.101.3.4.2.1');
  const algorithms = [
    pss(),
    pss(der.explicit(0, sha256), der.explicit(1, der.algorithm('1.2.840.113549.1.1.8', sha256))),
    pss(der.explicit(0, der.algorithm('1.2.3')), der.explicit(2, der.integer(-300)), der.explicit(3, der.integer(2))),
    pss(der.explicit(1, der.algorithm('1.2.3', sha256))),
    pss(der.explicit(1, der.algorithm('1.2.840.113549.1.1.8'))),
    pss(der.integer(1)),
    der.algorithm('1.2.840.113549.1.1.10'),
    der.algorithm('1.2.3.4'),
    der.algorithm('1.2.840.10040.4.3'),
  ];
  for (const algorithm of algorithms) await sameWith({ [ALGORITHM]: algorithm }, '-text', { algorithm });

  const signature = der.bitString(der.integers(5n, 2n ** 159n));
  const nist = [1, 2, 3, 4, 6].map((n) => `2.16.840.1.101.3.4.3.${n}`);
  for (const oid of ['1.3.14.3.2.13', '1.3.14.3.2.27', '1.2.840.10040.4.3', ...nist])
    await sameWith({}, '-text', { algorithm: der.algorithm(oid), signature });
  for (const bits of ['030100', '030304abff']) await sameWith({}, '-text', { signature: hex(bits) });
});

test('keys of every type', withOpenssl, async () => {
  const files = ['rsa-512', 'rsa-pss', 'rsa-pss-sha256', 'dsa-512', 'ec-explicit', 'ec-sect163k1', 'x25519'];
  const keys = [
    ...files.map((file) => text(`${file}.pem`)),
    openssl('genpkey -paramfile dh-1024.pem'),
    openssl('ec -in ec-secp160r1.pem -conv_form compressed'),
    openssl('ec -in ec-explicit.pem -conv_form hybrid'),
    ...['sect163k1', 'sect233k1'].map((curve) => openssl(`ecparam -name ${curve} -param_enc explicit -genkey -noout`)),
    ...['SM2', 'X448', 'DH -pkeyopt group:ffdhe2048', 'DH -pkeyopt group:modp_1536', 'DHX -pkeyopt dh_rfc5114:2'].map(
      (algorithm) => openssl(`genpkey -algorithm ${algorithm}`),
    ),
  ];
  for (const key of keys) await sameWith({ [KEY]: derOf(openssl('pkey -pubout', key)) });
});

test('odd, unknown and broken keys', withOpenssl, async () => {
  const key = (oid, parameters, bits) =>
    der.sequence(der.algorithm(oid, parameters), der.bitString(Buffer.isBuffer(bits) ? bits : bits));
  const [p, q, y] = [2n ** 600n + 1n, 2n ** 160n + 7n, der.integer(2n ** 90n)];
  const validation = der.sequence(der.bitString(Buffer.alloc(20, 7)), der.integer(33));
  const keys = [
    key('1.2.3.4', undefined, y),
    key('1.2.643.2.2.19', undefined, y),
    key('1.2.840.113549.1.1.1', undefined, y),
    key('1.2.840.113549.1.1.1', undefined, der.integers(15n, 0n)),
    key('1.2.840.113549.1.1.1', undefined, hex('300602019f0201ff')),
    key('1.2.840.113549.1.1.7', undefined, der.integers(p, 3n)),
    key('2.5.8.1.1', undefined, der.integers(p, 3n)),
    key('1.2.840.113549.1.1.10', der.sequence(), der.integers(p, 3n)),
    key('1.2.840.10040.4.1', undefined, y),
    key('1.3.14.3.2.12', der.integers(p, q, 2n), y),
    key('1.2.840.10045.2.1', der.oid('1.2.840.10045.3.1.7'), Buffer.alloc(65, 4)),
    key('1.2.840.10045.2.1', der.oid('1.2.3'), Buffer.alloc(65, 4)),
    key('1.2.840.10045.2.1', der.nullValue(), Buffer.alloc(65, 4)),
    key('1.3.101.112', undefined, Buffer.alloc(31)),
    key('1.3.101.112', der.nullValue(), Buffer.alloc(32)),
    key('1.2.840.113549.1.3.1', der.integers(p, 2n, 224n), y),
    key('1.2.840.10046.2.1', der.sequence(...[p, 2n, q, 6n].map(der.integer), validation), y),
  ];
  for (const keyInfo of keys) await sameWith({ [KEY]: keyInfo });
});

const ODD_NAME = name(
  [['2.5.4.6', string(19, 'DE')]],
  [
    ['2.5.4.10', string(12, 'Gr\xc3\xbc\xc3\x9fe, "A" + <B>; \\ \xf0\x9f\x94\x91')],
    ['2.5.4.11', string(20, ' caf\xe9 ')],
  ],
  [['2.5.4.7', string(30, '\x04\x16\x00#')]],
  [['2.5.4.8', string(28, '\0\x01\xf5\x11\0\0\0a')]],
  [['1.2.3.4', string(22, '#a/CN=b\n\0(*)\x7f')]],
  [['2.5.4.45', string(3, '\0\xab\xcd')]],
  [['2.5.4.16', der.sequence(string(12, 'line'))]],
  [['2.5.4.5', string(18, '')]],
  [['1.2.840.113549.1.9.1', string(22, 'a@b/c')]],
  [['2.5.4.3', string(12, '#')]],
);

test('every -nameopt', withOpenssl, async () => {
  const styles = `compat RFC2253 oneline multiline ca_default esc_2253 esc_2254 esc_ctrl esc_msb use_quote,esc_2253 utf8
    ignore_type show_type dump_all dump_nostr dump_all,dump_der dump_unknown sep_comma_plus sep_semi_plus_space,dn_rev
    sep_multiline,align nofname lname,align oid,align,space_eq oneline,-esc_msb RFC2253,-dn_rev,lname multiline,utf8
    -utf8 sname ignore_type,utf8,esc_msb`;
  alter('ed25519.crt', { [SUBJECT]: ODD_NAME, [ISSUER]: name() });
  for (const style of sample(styles.split(/\s+/), 12))
    await assertSamePrintout(`${SHOW} -subject -issuer -hash -text -nameopt ${style}`);
  alter('root.crl', { 2: ODD_NAME });
  for (const style of ['compat', 'multiline'])
    await assertSamePrintout(`crl -inform DER -in odd -issuer -text -nameopt ${style}`);
  alter('rsa.csr', { 1: ODD_NAME });
  for (const style of ['compat', 'multiline'])
    await assertSamePrintout(`req -inform DER -in odd -noout -text -nameopt ${style}`);
});

test('every -certopt and -reqopt', withOpenssl, async () => {
  openssl('x509 -in server.crt -addtrust serverAuth -addtrust 1.2.3 -setalias Web -out trusted.pem');
  const lists = `no_header,no_serial,no_issuer,no_subject,no_sigdump no_version,no_signame,no_validity,no_pubkey,no_aux
    no_extensions,no_attributes ca_default no_serial,compatible ca_default,-no_header ext_dump,+NO_AUX`;
  for (const list of lists.split(/\s+/)) {
    await assertSamePrintout(`x509 -in trusted.pem -noout -text -certopt ${list}`);
    await assertSamePrintout(`req -in server.csr -noout -text -reqopt ${list}`);
  }
  const extension = der.sequence(der.oid('1.2.3.4'), der.octetString(der.integers(1n, 2n)));
  for (const style of ['ext_default', 'ext_error', 'ext_parse', 'ext_dump', 'ext_dump,-ext_dump'])
    await sameWith({ 7: der.explicit(3, der.sequence(extension)) }, `-text -certopt ${style}`);
  await assertSamePrintout('x509 -in server.crt -noout -ocspid');
});

test('a misspelt -certopt is refused with a suggestion', async () => {
  await refuses(/did you mean no_pubkey/, 'x509 -in server.crt -text -certopt no_pubky');
});

test('the attributes of a request', withOpenssl, async () => {
  const attribute = (oid, ...values) => der.sequence(der.oid(oid), der.setOf(values));
  const lists = [
    [attribute('1.2.840.113549.1.9.7', string(12, 'a\xc3\xbc\n'), string(19, 'b'), string(30, '\0c'))],
    [attribute('1.2.3.4.5.6.7.8.9.10.11.12.13.14', string(22, 'a'), der.sequence(), der.integer(1))],
    [attribute('1.2.840.113549.1.9.14', der.sequence())],
    [attribute('1.2.840.113549.1.9.14', der.integer(1))],
    [attribute('1.3.6.1.4.1.311.2.1.14', der.sequence(der.sequence(der.oid('2.5.29.19'), hex('04023000'))))],
  ];
  for (const changes of [
    ...lists.map((list) => ({ 3: der.implicitSetOf(0, list) })),
    { 3: [] },
    { 0: hex('020101') },
  ]) {
    alter('rsa.csr', changes);
    await assertSamePrintout('req -inform DER -in odd -noout -text');
  }
});

test('an attribute without a value does not stop the text', async () => {
  alter('rsa.csr', { 3: der.implicitSetOf(0, [der.sequence(der.oid('1.2.840.113549.1.9.7'), der.setOf([]))]) });
  assert.match((await tsl('req -in odd -noout -text')).stdout, /challengePassword +:\n[^]*Signature Value/);
});

test('odd CRLs', withOpenssl, async () => {
  const entry = (serial) => der.sequence(der.integer(serial), string(24, '20600101000000Z'));
  const changes = [
    { 0: [], 4: [], 5: [], 6: [] },
    { 0: der.integer(2) },
    { 5: der.sequence() },
    { 4: string(23, '?') },
  ];
  for (const change of [...changes, { 5: der.sequence(...[9n, 0n, -1n, 2n ** 300n].map(entry)) }]) {
    alter('root.crl', change);
    await assertSamePrintout('crl -inform DER -in odd -text -crlnumber -nextupdate');
  }
});
