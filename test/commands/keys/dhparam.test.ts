import assert from 'node:assert/strict';
import { checkPrimeSync, generatePrimeSync } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { bitLength } from '../../../src/base/bigint.ts';
import { publicPower } from '../../../src/math/power.ts';
import { oddPrimesBelow, sieveProgression } from '../../../src/math/small-primes.ts';
import * as der from '../../support/der.ts';
import { derOf, needs, openssl, output, pemOf, refuses, sh, text, tryOpenssl, tsl } from '../../support/index.ts';
import { sample } from '../../support/sample.ts';

const numbersOf = (pem) => der.fieldsOf(derOf(pem)).map(der.numberOf);
const pkcs3 = (...numbers) => pemOf('DH PARAMETERS', der.integers(...numbers));
const x942 = (...numbers) => pemOf('X9.42 DH PARAMETERS', der.integers(...numbers));
const [safe] = numbersOf(text('dh-1024.pem'));
const [p, q, g] = numbersOf(text('dsaparam.pem'));

test('the double sieve marks just those n where n or 2n + 1 has a small factor', () => {
  const [primes, start, step] = [oddPrimesBelow(200), 2n ** 80n + 7n, 2n ** 33n];
  const divides = (n) => [...primes].some((prime) => n % BigInt(prime) === 0n);
  const expected = Array.from({ length: 3000 }, (_, k) => start + BigInt(k) * step).map((n) =>
    Number(divides(n) || divides(2n * n + 1n)),
  );
  assert.deepEqual([...sieveProgression(primes, start, step, 3000, { alsoDoubled: true })], expected);
});

test('p is a safe prime of the exact size, and g has order (p - 1) / 2', async () => {
  for (const [generator, bits] of [
    [2, 512],
    [3, 513],
    [5, 527],
  ]) {
    const [prime, base, ...rest] = numbersOf(await output(`dhparam -${generator} ${bits}`));
    assert.deepEqual([bitLength(prime), base, rest], [bits, BigInt(generator), []]);
    assert.ok(checkPrimeSync(prime) && checkPrimeSync(prime / 2n));
    assert.equal(publicPower(base, prime / 2n, prime), 1n);
  }
});

test("OpenSSL's check accepts what the threads find", needs('openssl'), () => {
  for (const flags of sample(['', '-3', '-dsaparam'], 1))
    assert.match(sh(`tsl dhparam ${flags} 1024 | openssl dhparam -check -noout 2>&1`), /appear to be ok/);
});

test('every form is converted and printed as OpenSSL does it', needs('openssl'), async () => {
  const forms = [
    text('dh-1024.pem'),
    ...[3n, 5n, 7n, safe - 2n].map((generator) => pkcs3(safe, generator)),
    pkcs3(safe, 2n, 225n),
    x942(p, g, q),
    x942(p, g, q, p / q),
    openssl('genpkey -genparam -algorithm DH -pkeyopt group:ffdhe2048'),
    openssl('genpkey -genparam -algorithm DHX -pkeyopt dh_rfc5114:1'),
    openssl('genpkey -genparam -algorithm DHX -pkeyopt dh_paramgen_prime_len:1024 -pkeyopt qbits:160'),
  ];
  for (const form of forms)
    for (const flags of ['-text', '-outform DER'])
      assert.equal(await output(`dhparam ${flags}`, form), openssl(`dhparam ${flags}`, form), form);
  for (const form of [pkcs3(safe, 2n), pkcs3(safe, 3n), pkcs3(safe, 5n, 225n), x942(p, g, q)])
    assert.equal(await output('dhparam', derOf(form).toString('latin1')), form);
  assert.equal(await output('dhparam', text('server.crt') + text('rsa.pem') + forms[0]), forms[0]);
  assert.equal(await output('dhparam -dsaparam -in dsaparam.pem'), openssl('dhparam -dsaparam -in dsaparam.pem'));
});

test("-check gives OpenSSL's verdicts", needs('openssl'), async () => {
  let unsafe;
  do unsafe = generatePrimeSync(512, { bigint: true });
  while (checkPrimeSync(unsafe / 2n));
  const forms = [
    ...[0n, 1n, 2n, safe - 1n].map((generator) => pkcs3(safe, generator)),
    ...[unsafe, safe + 2n, safe + 1n, 23n].map((prime) => pkcs3(prime, 2n)),
    ...[x942(p, g, q), x942(p, g + 1n, q), x942(p, g, q + 2n), x942(p, g, 2n * q)],
  ];
  for (const form of sample(forms, 5))
    assert.equal((await tsl('dhparam -check', form)).status, tryOpenssl('dhparam -check', form).status, form);
});

test('it names what it was given instead, and leaves its input alone', async () => {
  await refuses(/add -dsaparam/, 'dhparam -in dsaparam.pem');
  await refuses(/private key, not a set of DH parameters/, 'dhparam -in rsa.pem');
  await refuses(/DH parameters, not a private key/, 'rsa -in dh-1024.pem');
  await refuses(/does not have dhparam -C/, 'dhparam -C -in dh-1024.pem');
  await refuses(/own generator/, 'dhparam -2 -dsaparam 1024');
  await refuses(/512 to 10000 bits/, 'dhparam 511');
  writeFileSync('own.pem', text('dsa.pem'));
  await refuses(/replace the input/, 'dhparam -dsaparam -in own.pem -out own.pem');
  assert.match(await output('inspect dh-1024.pem'), /DH, 1024 bits/);
});

test('genpkey writes the named groups as OpenSSL does', needs('openssl'), async () => {
  const sizes = [2048, 3072, 4096, 6144, 8192];
  const groups = ['modp_1536', ...sizes.flatMap((bits) => [`ffdhe${bits}`, `modp_${bits}`])];
  for (const setting of ['dh_param:ffdhe2048', ...groups.map((name) => `group:${name}`)]) {
    const line = `genpkey -genparam -algorithm DH -pkeyopt ${setting} -text`;
    assert.equal(await output(line), openssl(line));
  }
});

test('genpkey generates DH parameters', needs('openssl'), async () => {
  const line = 'genpkey -genparam -algorithm DH -pkeyopt';
  const made = await output(`${line} dh_paramgen_prime_len:512 -pkeyopt dh_paramgen_generator:5`);
  assert.match(openssl('dhparam -check -text -noout', made), /\(512 bit\)[^]*G: +5 /);
  await refuses(/2, 3 or 5/, `${line} dh_paramgen_generator:7`);
  await refuses(/DH group 'ffdhe1024'/, `${line} group:ffdhe1024`);
  await refuses(/dh_paramgen_type/, `${line} dh_paramgen_type:1`);
});
