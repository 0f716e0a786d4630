// The declarations, and the structures that are read with them.
import assert from 'node:assert/strict';
import { sign } from 'node:crypto';
import { readdirSync, truncateSync, writeFileSync } from 'node:fs';
import { test } from 'node:test';
import fc from 'fast-check';
import { CERTIFICATE, CERTIFICATE_LIST, TBS_CERT_LIST, TBS_CERTIFICATE } from '../../src/asn1/modules/x509.ts';
import * as asn from '../../src/asn1/schema.ts';
import * as der from '../support/der.ts';
import { derOf, needs, openssl, output, pemOf, refuses, root, sh, text, tryOpenssl, tsl } from '../support/index.ts';
import { rounds } from '../support/sample.ts';

const hex = (digits) => Buffer.from(digits, 'hex');

test('a declaration encodes what X.690 says, and decodes it again', () => {
  const type = asn.sequence({
    version: asn.withDefault(asn.explicit(0, asn.integer), 0n),
    name: asn.choice({ id: asn.named('oid', asn.oid), text: asn.named('text', asn.implicit(1, asn.ia5String)) }),
    numbers: asn.orEmpty(asn.setOf(asn.integer)),
    flag: asn.optional(asn.boolean),
  });
  for (const [encoding, value] of [
    ['30050603883703', { version: 0n, name: { kind: 'id', oid: '2.999.3' }, numbers: [], flag: undefined }],
    [
      '3014a003020102810161310702017f020200800101ff',
      { version: 2n, name: { kind: 'text', text: 'a' }, numbers: [127n, 128n], flag: true },
    ],
  ]) {
    assert.equal(asn.encode(type, { ...value, numbers: value.numbers.toReversed() }).toString('hex'), encoding);
    assert.deepEqual(asn.decode(type, hex(encoding)), value);
  }
  assert.throws(() => asn.decode(type, hex('3009a00402020001810161')), /field version .* is malformed/);
  assert.throws(() => asn.decode(type, hex('30058101610500')), /a field too many/);
  assert.throws(() => asn.decode(type, hex('3005810161')), /truncated/);
});

test('any integer and any string survive', () => {
  fc.assert(
    fc.property(fc.bigInt(), fc.uint8Array({ maxLength: 70_000, size: 'max' }), (number, bytes) => {
      const [type, value] = [
        asn.sequence({ number: asn.integer, bytes: asn.octetString }),
        { number, bytes: Buffer.from(bytes) },
      ];
      const encoding = der.sequence(der.integer(number), der.octetString(value.bytes));
      assert.deepEqual([asn.encode(type, value), asn.decode(type, encoding)], [encoding, value]);
    }),
    { seed: 20260101, numRuns: 40 },
  );
});

test("OpenSSL's certificates and CRLs are encoded again to the same bytes", () => {
  for (const [whole, body, ...names] of [
    [CERTIFICATE, TBS_CERTIFICATE, 'root.crt', 'server.crt', 'dsa.crt'],
    [CERTIFICATE_LIST, TBS_CERT_LIST, 'root.crl', 'ca.crl'],
  ])
    for (const name of names) {
      const { toBeSigned } = asn.decode(whole, derOf(text(name)));
      assert.deepEqual(asn.encode(body, toBeSigned), toBeSigned.bytes, name);
    }
});

test(
  'a certificate, a request or a CRL with a changed byte is read exactly when OpenSSL reads it',
  needs('openssl'),
  async () => {
    const files = [
      ['x509', 'CERTIFICATE', 'intermediate.crt'],
      ['req', 'CERTIFICATE REQUEST', 'server.csr'],
      ['crl', 'X509 CRL', 'root.crl'],
    ];
    const statuses = new Set();
    const change = fc.constantFrom(0, 1, 2, 3, 4, 5, 0x0c, 0x13, 0x1e, 0x2c, 0x30, 0x31, 0x80, 0xa0, 0xff);
    const property = fc.asyncProperty(
      fc.constantFrom(...files),
      fc.nat(180),
      change,
      async ([command, label, name], at, byte) => {
        const pem = pemOf(label, Buffer.from(derOf(text(name)).with(at, byte)));
        const { status } = await tsl(`${command} -noout`, pem);
        assert.equal(status, tryOpenssl(`${command} -noout`, pem).status);
        statuses.add(status);
      },
    );
    await fc.assert(property, {
      seed: Number(process.env.SEED ?? 20260101),
      numRuns: Number(process.env.RUNS ?? rounds(300)),
    });
    assert.equal(statuses.size, 2);
  },
);

/** A request with a true signature. The value of its common name, and its list of extensions, are in hex. */
async function request(name, ...extensions) {
  const body = der.sequence(
    der.integer(0),
    der.sequence(der.setOf([der.sequence(der.oid('2.5.4.3'), hex(name))])),
    derOf(await output('pkey -in rsa.pem -pubout')),
    der.implicitSetOf(
      0,
      extensions.map((list) => der.sequence(der.oid('1.2.840.113549.1.9.14'), der.setOf([hex(list)]))),
    ),
  );
  const signature = der.bitString(sign('sha256', body, text('rsa.pem')));
  return pemOf(
    'CERTIFICATE REQUEST',
    der.sequence(body, der.algorithm('1.2.840.113549.1.1.11', der.nullValue()), signature),
  );
}

test('ca signs nothing that OpenSSL does not see in a request', async () => {
  sh(': >index.txt; echo 1000 >serial');
  const ca = 'ca -config pki.cnf -batch -notext -in -';
  for (const hidden of [
    '311330110603551d11040a30088206622e74657374',
    '301430120604551d8011040a30088206622e74657374',
    '301f301d0603551d11040a30088206612e74657374040a30088206622e74657374',
  ])
    for (const line of [ca, 'x509 -req -key rsa.pem -copy_extensions copy'])
      await refuses(/malformed/, line, await request('0c0161', hidden));
  for (const name of ['0c02fffe', '020105']) await refuses(/subject.*malformed/, ca, await request(name));
  await output(ca, await request('0c026162'));
  await refuses(/already a certificate/, ca, await request('2c06040161040162'));
});

test('a long CRL is searched to its end', needs('openssl'), async () => {
  const serial = openssl('x509 -in intermediate.crt -noout -serial').slice('serial='.length, -1);
  const row = (number, reason) => `R\t401231000000Z\t260101000000Z,${reason}\t${number}\tunknown\t/CN=${number}\n`;
  const rows = Array.from({ length: rounds(100_000) }, (_, i) =>
    row(`-${i + 100_000}`, i % 7 ? 'superseded' : 'keyCompromise'),
  ).join('');
  for (const [last, pattern] of [
    ['', /^$/],
    [row(serial, 'superseded'), /revoked/],
  ]) {
    writeFileSync('index.txt', rows + last);
    sh('echo 01 >crlnumber');
    openssl('ca -config pki.cnf -gencrl -out large.crl');
    assert.match(
      (await tsl('verify -trusted root.crt -crl_check -CRLfile large.crl intermediate.crt')).stderr,
      pattern,
    );
  }
});

test('a bundle may be larger than a key file, up to its own limit', async () => {
  writeFileSync('bundle', text('dsa.crt').repeat(10_000) + text('root.crt'));
  assert.equal(await output('verify -trusted bundle intermediate.crt'), 'intermediate.crt: OK\n');
  await refuses(/16 MiB/, 'pkey -pubin -in bundle');
  truncateSync('bundle', 2 ** 28 + 1);
  for (const line of ['crl -in bundle', 'verify -trusted bundle', 'pkcs7 -in bundle']) await refuses(/256 MiB/, line);
});

test('each OID is written once', () => {
  const sources = readdirSync(`${root}/src`, { recursive: true }).filter((name) => name.endsWith('.ts'));
  const oids = sources.flatMap((name) => text(`${root}/src/${name}`).match(/(?<=')[0-2](?:\.\d+){2,}(?=')/g) ?? []);
  assert.ok(oids.length > 200);
  assert.deepEqual(
    oids.filter((oid, i) => oids.indexOf(oid) < i),
    [],
  );
});
