// cms on messages that others wrote, judged by OpenSSL.
import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { needs, openssl, output, pemOf, tryOpenssl, tsl, unless } from '../support/index.ts';
import { sample } from '../support/sample.ts';

const VECTORS = '/usr/lib/python3/dist-packages/cryptography_vectors';
const withVectors = existsSync(VECTORS) ? needs('openssl') : unless(false, 'python3-cryptography-vectors');

test('PKITS: no message passes that OpenSSL rejects, nor fails that NIST calls valid', withVectors, async () => {
  const folder = `${VECTORS}/x509/PKITS_data`;
  writeFileSync('anchor.pem', pemOf('CERTIFICATE', readFileSync(`${folder}/certs/TrustAnchorRootCertificate.crt`)));
  const names = readdirSync(`${folder}/smime`);
  assert.ok(names.length > 200);
  const stricter = [];
  for (const name of sample(names, 12)) {
    const line = `cms -verify -CAfile anchor.pem -no-CApath -attime 1600000000 -crl_check_all -in ${folder}/smime/${name}`;
    const [ours, theirs] = [await tsl(line), tryOpenssl(line)];
    if (ours.status === 4 && theirs.status === 0) stricter.push(name);
    else assert.deepEqual([ours.status, ours.stdout], [theirs.status, theirs.stdout], name);
  }
  // As for verify: OpenSSL skips policies by default, and only a delta CRL clears the one valid case.
  assert.deepEqual(
    stricter.filter((name) => !/Invalid|ValiddeltaCRLTest5|DifferentPolicies/.test(name)),
    [],
  );
  await output(
    `cms -verify -CAfile anchor.pem -attime 1600000000 -dsa_inherit -in ${folder}/smime/SignedValidDSAParameterInheritanceTest5.eml`,
  );
});

test("pyca's PKCS#7 files are converted as OpenSSL does it", withVectors, async () => {
  for (const name of readdirSync(`${VECTORS}/pkcs7`)) {
    const line = `cms -cmsout -inform ${name.endsWith('.pem') ? 'PEM' : 'DER'} -in ${VECTORS}/pkcs7/${name}`;
    assert.equal(await output(line), openssl(line), name);
  }
});
