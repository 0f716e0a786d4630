// DSA parameters that OpenSSL derives again from their seed, and the other way round.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertSameOutput } from '../support/compare.ts';
import { needs, openssl, output, refuses } from '../support/index.ts';
import { sample } from '../support/sample.ts';

const generate = (settings) => `genpkey -genparam -algorithm DSA -text ${settings.replace(/\S+/g, '-pkeyopt $&')}`;
const seedIn = (printed) => /^SEED:\n((?: .*\n)+)/m.exec(printed)[1].replace(/[\s:]/g, '');

test('each program gets the numbers of the other from its seed', needs('openssl'), async () => {
  for (const settings of sample(
    [
      'type:fips186_4 pbits:1024 qbits:160',
      'type:fips186_4 pbits:1024 qbits:224 digest:SHA512 gindex:255',
      'type:fips186_4 pbits:2048 digest:SHA512-256 gindex:0',
      'type:fips186_2 pbits:1024 qbits:160 gindex:3',
      'type:fips186_2 pbits:1030 qbits:256',
      'type:fips186_2 pbits:1024 qbits:224 digest:SHA256',
      'type:default pbits:1024',
    ],
    2,
  )) {
    const ours = await output(generate(settings));
    assert.equal(openssl(generate(`${settings} hexseed:${seedIn(ours)}`)), ours, settings);
    const theirs = openssl(generate(settings));
    assert.equal(await output(generate(`${settings} hexseed:${seedIn(theirs)}`)), theirs, settings);
  }
});

test('a seed that gives no primes, or settings that cannot, are refused', async () => {
  await refuses(/gives no DSA parameters/, generate(`type:fips186_2 pbits:1024 qbits:160 hexseed:${'00'.repeat(20)}`));
  await refuses(/at least 28 bytes/, generate('hexseed:0102'));
  await refuses(/cannot derive a q of 224/, generate('type:fips186_4 digest:SHA1'));
  await refuses(/fips186_4/, generate('type:group'));
  await refuses(/between 0 and 255/, generate('gindex:256'));
});

test('a key is printed with the origin that is stated for its parameters', async () => {
  const origin = '-pkeyopt type:fips186_4 -pkeyopt gindex:1 -pkeyopt hexseed:0102 -pkeyopt pcounter:25';
  assert.match(
    await output(`genpkey -paramfile dsaparam.pem ${origin} -text`),
    /\nSEED:\n {4}01:02\ngindex: 1\npcounter: 25\n$/,
  );
});

test('pkeyparam takes DH parameters', needs('openssl'), async () => {
  await assertSameOutput('pkeyparam -in dh-1024.pem -check -text');
  await assertSameOutput('pkeyparam -text', openssl('dhparam -dsaparam -in dsaparam.pem'));
});
