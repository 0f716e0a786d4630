import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { output, text, tsl } from '../../support/index.ts';
import { assertSameAs35, openssl35, withOpenssl35 } from '../../support/openssl35.ts';

const variables = { OPENSSL_CONF: 'p.cnf' };
const configure = (settings, modules = '') =>
  writeFileSync(
    'p.cnf',
    `openssl_conf=a\n[a]\n${modules}\nproviders=b\n[b]\ndefault=c\n[c]\nactivate=1\n${settings}\n`,
  );
const DSA = `genpkey -algorithm ML-DSA-44 -pkeyopt hexseed:${'01'.repeat(32)}`;
const KEM = `genpkey -algorithm ML-KEM-512 -pkeyopt hexseed:${'02'.repeat(64)}`;

test("a provider's parameters choose the form of a new key as in OpenSSL", withOpenssl35, async () => {
  for (const [settings, line] of [
    ['ml-dsa = d\n[d]\noutput_formats = seed-only', DSA],
    ['ml-dsa.output_formats = nosuch, bare-seed', DSA],
    ['ml-dsa.output_formats = seed-only', `${DSA} -provparam ml-dsa.output_formats=priv-only`],
    ['ml-dsa.retain_seed = OFF', `${DSA} -text`],
    ['ml-dsa.retain_seed = no', KEM],
    ['ml-kem.retain_seed = 0', `${KEM} -text`],
    ['ml-kem.retain_seed = no\nml-kem.output_formats = seed-only', KEM],
    ['', `${DSA} -provparam ml-dsa.retain_seed=no`],
  ]) {
    configure(settings);
    const expected = await assertSameAs35(line.replace('genpkey', 'genpkey -config p.cnf'));
    assert.equal((await tsl(line, '', variables)).stdout, expected, settings);
  }
});

test('every command that writes such a key drops the seed', withOpenssl35, async () => {
  writeFileSync('full.pem', openssl35(DSA));
  const expected = openssl35(`${DSA} -provparam ml-dsa.output_formats=priv-only`);
  configure('ml-dsa.retain_seed = no');
  await output('pkcs12 -export -nocerts -inkey full.pem -passout pass:a -out full.p12');
  for (const line of [
    'pkey -in full.pem',
    'pkcs8 -topk8 -nocrypt -in full.pem',
    'pkcs12 -in full.p12 -passin pass:a -nodes',
  ])
    assert.ok((await output(line, '', variables)).endsWith(expected), line);
  writeFileSync('empty.cnf', '');
  for (const [flags, env] of [['', variables], ['-config empty.cnf', variables], ['-config p.cnf']]) {
    await output(`req -new -newkey ML-DSA-44 -nodes -keyout new.pem -subj /CN=a ${flags}`, '', env);
    assert.equal(text('new.pem').length, expected.length, flags);
  }
});

test('a setting that is not applied is named once', async () => {
  for (const [pattern, ...settings] of [
    [/line 9 of 'p.cnf': tsl ignores the setting 'ml-dsa.input_formats'/, 'ml-dsa.input_formats = seed-only'],
    [/the setting 'ml-kem.prefer_seed'/, 'ml-kem = d\n[d]\nprefer_seed = no'],
    [/the value 'maybe' of 'ml-dsa.retain_seed'/, 'ml-dsa.retain_seed = maybe'],
    [/the setting 'fips'/, '[b]\nfips = f\nidle = g\n[f]\nactivate = 1\n[g]'],
    [/the setting 'default_properties'/, '[e]\ndefault_properties = fips=yes', 'alg_section = e'],
  ]) {
    configure(...settings);
    for (const flags of ['', '-config p.cnf']) {
      const { status, stderr } = await tsl(`genpkey -algorithm Ed25519 ${flags}`, '', variables);
      assert.deepEqual([status, stderr.match(/warning/g).length], [0, 1], stderr);
      assert.match(stderr, pattern);
    }
  }
});
