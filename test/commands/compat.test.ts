// OpenSSL 3.5's flags, which always work, and its behaviour, which TSL_COMPAT=3.5 selects.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { CATALOG } from '../../src/cli/catalog.ts';
import { output, refuses, text, tsl } from '../support/index.ts';
import { assertSameAs35, openssl35, tryOpenssl35, withOpenssl35 } from '../support/openssl35.ts';
import { sample } from '../support/sample.ts';

const AS_35 = { TSL_COMPAT: '3.5' };

test('every flag in the help of OpenSSL 3.5 is implemented, or refused by name', withOpenssl35, async () => {
  const names = openssl35('list -1 -commands').trim().split('\n');
  const unknown = [];
  for (const name of sample(
    names.filter((name) => CATALOG.has(name) && name !== 'help'),
    6,
  )) {
    const { stdout, stderr } = tryOpenssl35(`${name} -help`);
    const { flags, refused = {} } = await CATALOG.get(name).load();
    const isKnown = (flag) =>
      ['help', 'h'].includes(flag) ||
      flag in flags ||
      Object.values(refused).flat().includes(flag) ||
      Object.values(flags).some(({ family }) => family?.includes(flag));
    for (const [, flag] of (stdout + stderr).matchAll(/^ -([\w-]+)/gm))
      if (!isKnown(flag)) unknown.push(`${name} -${flag}`);
  }
  assert.deepEqual(unknown, []);
});

test('certificates come out with the bytes of OpenSSL 3.5', withOpenssl35, async () => {
  const fixed = '-set_serial 7 -not_before 300101000000Z -not_after 20600101000000Z';
  for (const line of [
    'req -x509 -key rsa.pem -subj /CN=a -config /dev/null',
    'req -x509 -key rsa.pem -subj /CN=a -config /dev/null -addext authorityKeyIdentifier=keyid,issuer',
    'req -x509v1 -key rsa.pem -subj /CN=a -config /dev/null',
    'req -x509v1 -key rsa.pem -subj /CN=a -config /dev/null -addext keyUsage=digitalSignature',
    'req -x509 -key rsa.pem -subj /CN=a -config pki.cnf -reqexts root',
    'x509 -req -in rsa.csr -CA root.crt -CAkey rsa-4096.pem -set_issuer /CN=i',
    'x509 -in rsa.crt -key rsa.pem -clrext -set_subject /CN=s',
  ])
    await assertSameAs35(`${line} ${fixed}`, '', AS_35);
  await refuses(/end date before start date/, 'x509 -req -in rsa.csr -key rsa.pem -days -1', '', AS_35);
  await refuses(/end date before start date/, 'req -x509 -key rsa.pem -subj /CN=a -not_before 20600101000000Z');
  await refuses(/signed again/, 'x509 -in rsa.crt -not_after today');
});

test('printouts and statuses are those of OpenSSL 3.5', withOpenssl35, async () => {
  for (const line of [
    'x509 -in server.crt -text -purpose -ext subjectAltName,crlDistributionPoints',
    'x509 -in server.crt -checkhost other.test -checkip 192.0.2.1',
    'req -in server.csr -text -verify',
    'pkcs7 -in rsa.p7b -print_certs -quiet',
    'pkcs7 -in rsa.p7b -print_certs',
    'dgst -sign ed25519.pem -hex ca.crt',
  ])
    await assertSameAs35(line, '', AS_35);
  const lengthIn = (parameters) => /length: .*/.exec(openssl35('dhparam -text', parameters))[0];
  assert.equal(lengthIn(await output('dhparam 512', '', AS_35)), lengthIn(openssl35('dhparam 512')));
  const exported = 'pkcs12 -export -in rsa.crt -inkey rsa.pem -passout pass:x';
  assert.equal((await output(exported, '', AS_35)).length, openssl35(exported).length);
});

test('the newer flags work without TSL_COMPAT', withOpenssl35, async () => {
  for (const bits of [224, 256, 384, 512]) await assertSameAs35(`dgst -keccak-${bits} ca.crt`);
  await assertSameAs35('dgst -keccak-256 -hmac key ca.crt');
  await refuses(/KECCAK-256 cannot serve/, 'x509 -in ca.crt -fingerprint -keccak-256');
  await assertSameAs35('pkeyutl -sign -inkey rsa.pem -digest sha384 -in ca.crt');
  for (const flags of ['-pbkdf2 -saltlen 4', '-iter 2 -saltlen 17', '-saltlen 16']) {
    const line = `enc -aes128 -k x ${flags}`;
    assert.equal(await output(`${line} -d`, openssl35(line, 'hello')), 'hello');
    assert.equal(openssl35(`${line} -d`, await output(line, 'hello')), 'hello');
  }
  await assertSameAs35(
    'cms -sign -no_signing_time -nosmimecap -md sha512 -signer ed25519.crt -inkey ed25519.pem -outform PEM',
    'hello',
  );
});

test('code signing has the rules of OpenSSL 3.5', withOpenssl35, async () => {
  const issue = 'req -key rsa.pem -subj /CN=a -CA root.crt -CAkey rsa-4096.pem -config /dev/null';
  const verdicts = [];
  for (const usage of ['critical,digitalSignature', 'digitalSignature', 'critical,digitalSignature,cRLSign'])
    for (const purposes of ['codeSigning', 'codeSigning,serverAuth', 'clientAuth']) {
      const certificate = openssl35(`${issue} -addext keyUsage=${usage} -addext extendedKeyUsage=${purposes}`);
      verdicts.push(await assertSameAs35('verify -purpose codesign -trusted root.crt', certificate));
    }
  assert.equal(verdicts.join(''), 'stdin: OK\n');
});

test('-extensions on a request gets a warning where it has no effect', async () => {
  writeFileSync('own.cnf', text('pki.cnf'));
  const line = 'req -new -key rsa.pem -subj /CN=a -config own.cnf -extensions root';
  assert.match((await tsl(line)).stderr, /-extensions has no effect/);
  assert.equal((await tsl(line, '', AS_35)).stderr, '');
});
