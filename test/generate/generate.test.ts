import assert from 'node:assert/strict';
import { checkPrimeSync, generatePrimeSync } from 'node:crypto';
import { statSync, writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { bitLength, gcd, randomBetween } from '../../src/base/bigint.ts';
import { isProvenPrime, isSmallPrime } from '../../src/generate/proven-primes.ts';
import { rsaKeyFromPrimes } from '../../src/generate/rsa-from-primes.ts';
import { checkKey, readKey } from 'tsl-cli';
import { secretGcd, secretInverse } from '../../src/math/blinded.ts';
import { publicPower, secretPower } from '../../src/math/power.ts';
import { isSecretPrime } from '../../src/math/primality.ts';
import { oddPrimesBelow, sieveProgression, trialDivision } from '../../src/math/small-primes.ts';
import { needs, openssl, output, refuses, root, sh, text, unless } from '../support/index.ts';
import { sample } from '../support/sample.ts';

const lcm = (a, b) => (a / gcd(a, b)) * b;

const CARMICHAEL = [561n, 1105n, 1729n, 41041n, 825265n, 321197185n, 5394826801n, 232250619601n, 9746347772161n];
/** Strong pseudoprimes to base 2, and the least ones to the first 2, 3, 4, 5, 6, 8, 11, 12 and 13 primes (OEIS A014233). */
// prettier-ignore
const STRONG_PSEUDOPRIMES = [
  2047n, 3277n, 4033n, 1194649n, 12327121n, 1373653n, 25326001n, 3215031751n, 2152302898747n, 3474749660383n,
  341550071728321n, 3825123056546413051n, 318665857834031151167461n, 3317044064679887385961981n,
];

function primeFactors(n) {
  const factors = [];
  for (const prime of [2, ...oddPrimesBelow(1e6)].map(BigInt)) {
    if (n % prime === 0n) factors.push(prime);
    while (n % prime === 0n) n /= prime;
  }
  return n > 1n && checkPrimeSync(n) ? [...factors, n] : factors;
}

test('no pseudoprime is proven prime, whichever factors of n - 1 are known', () => {
  for (const n of [...CARMICHAEL, ...STRONG_PSEUDOPRIMES]) {
    assert.equal(publicPower(2n, n - 1n, n), 1n, `${n} fools Fermat's test`);
    const factors = primeFactors(n - 1n);
    for (let subset = 1; subset < 2 ** factors.length; subset++) {
      assert.ok(
        !isProvenPrime(
          n,
          factors.filter((_, i) => subset & (1 << i)),
        ),
        String(n),
      );
    }
    if (n < 2n ** 32n) assert.ok(!isSmallPrime(Number(n)));
  }
});

test('a prime is proven only by factors above its square root', () => {
  const safe = generatePrimeSync(128, { safe: true, bigint: true });
  assert.ok(isProvenPrime(safe, [(safe - 1n) / 2n]));
  assert.ok(!isProvenPrime(safe, [2n]));
});

test('-check takes no pseudoprime for a prime', async () => {
  const key = await readKey(text('rsa-512.pem'));
  for (const p of sample([...CARMICHAEL, ...STRONG_PSEUDOPRIMES], 4)) {
    assert.ok((await checkKey({ ...key, secret: { ...key.secret, p } })).includes('p is not prime'), String(p));
  }
});

test('the test for secret primes agrees with division, however many twos n - 1 has', () => {
  for (let n = 0; n < 130; n++) assert.equal(isSecretPrime(BigInt(n), 12), isSmallPrime(n), String(n));
  assert.deepEqual(
    [65537n, 2n ** 32n + 1n, 3n * 2n ** 189n + 1n].map((n) => isSecretPrime(n, 64)),
    [true, false, true],
  );
});

test('blinding changes neither a gcd nor an inverse', () => {
  for (let modulus = 2n; modulus < 40n; modulus++) {
    for (let secret = 0n; secret < 80n; secret++) {
      const [divisor, inverse] = [gcd(secret, modulus), secretInverse(secret, modulus)];
      assert.equal(secretGcd(secret, modulus), divisor);
      assert.equal(inverse && (inverse * secret) % modulus, divisor === 1n ? 1n : undefined);
    }
  }
});

test(
  "RSA's secrets meet no exponentiation in variable time",
  process.arch === 'x64' ? needs('gdb') : unless(false, 'x86-64'),
  () => {
    const count = (line) =>
      sh(`gdb -q -batch -x '${root}/test/support/exponentiations.gdb' --args node '${root}/bin/tsl.cjs' ${line} 2>&1`)
        .match(/^(\d+) constant-time, (\d+) variable-time$/m)
        .slice(1)
        .map(Number);
    for (const [line, least] of sample(
      [
        ['genrsa 2048', 10],
        ['genrsa -primes 3 1024', 21],
        ['rsa -in rsa-4096.pem -check -noout', 128],
        ['pkey -in odd-rsa-ends-at-d.pem', 1],
      ],
      1,
    )) {
      const [constant, variable] = count(line);
      assert.ok(constant >= least && variable === 0, `${line}: ${constant} and ${variable}`);
    }
    // Public primes are tested in variable time, which shows that the count can see it.
    assert.ok(count('dsaparam -in dsaparam-1024.pem -check -noout')[1] >= 64);
  },
);

test('the sieves agree with plain division', () => {
  const primes = oddPrimesBelow(1000);
  assert.deepEqual([primes.length, primes.at(-1)], [167, 997]);
  const [start, step] = [3n ** 200n + 2n, 2n * (2n ** 89n - 1n)];
  const hasFactor = trialDivision(1000);
  for (const [k, marked] of sieveProgression(primes, start, step, 2000).entries()) {
    const value = start + BigInt(k) * step;
    const expected = primes.some((prime) => value % BigInt(prime) === 0n);
    assert.deepEqual([marked === 1, hasFactor(value)], [expected, expected]);
  }
});

test('both exponentiations agree with plain arithmetic, above 3072 bits too', () => {
  for (const bits of [40n, 1024n, 3072n, 4096n]) {
    const [base, modulus] = [3n ** (bits / 2n), (1n << bits) - 189n];
    for (const power of [publicPower, secretPower]) {
      assert.equal(power(base, 77n, modulus), base ** 77n % modulus);
      assert.equal(power(2n, bits * 2n ** 70n, (1n << bits) - 1n), 1n);
    }
  }
});

test('random numbers cover their range evenly, and no more', () => {
  const counts = new Map();
  for (let i = 0; i < 12_000; i++) {
    const value = randomBetween(1n, 6n);
    counts.set(value, (counts.get(value) ?? 0) + 1);
  }
  assert.deepEqual([...counts.keys()].sort(), [1n, 2n, 3n, 4n, 5n, 6n]);
  // Seven standard deviations. Reducing three bits modulo 6 would give 1500 and 3000.
  for (const count of counts.values()) assert.ok(Math.abs(count - 2000) < 290);
});

test('primes that are too close, or make d too small, give no key', async () => {
  const { secret } = await readKey(text('rsa.pem'));
  const { p, q } = secret;
  assert.equal(rsaKeyFromPrimes([p, q], 65537n).secret.qInv, secret.qInv);
  let neighbour = p + 2n;
  while (!checkPrimeSync(neighbour) || gcd(neighbour - 1n, 65537n) !== 1n) neighbour += 2n;
  assert.equal(rsaKeyFromPrimes([neighbour, p], 65537n), undefined);
  // The exponents swapped: d is 65537.
  assert.equal(rsaKeyFromPrimes([p, q], secret.d), undefined);
});

test('an RSA key meets the conditions of FIPS 186-5', async () => {
  for (const bits of sample([512, 1025, 2048, 3072], 2)) {
    const {
      n,
      e,
      secret: { p, q, d },
    } = await readKey(sh(`tsl genrsa ${bits}`));
    assert.equal(bitLength(n), bits);
    for (const prime of [p, q]) assert.equal(bitLength(prime * prime), 2 * bitLength(prime));
    assert.ok((p > q ? p - q : q - p) > 2n ** BigInt((bits >> 1) - 100));
    assert.ok(d > 2n ** BigInt(bits >> 1) && d < lcm(p - 1n, q - 1n));
    assert.equal((d * e) % lcm(p - 1n, q - 1n), 1n);
  }
});

test('OpenSSL validates generated parameters', needs('openssl'), async () => {
  for (const [sizes, expected] of sample(
    [
      ['1024', '1024 160'],
      ['1025 256', '1025 256'],
      ['2048', '2048 224'],
      ['3072', '3072 256'],
      ['4096', '4096 256'],
    ],
    2,
  )) {
    writeFileSync('parameters', sh(`tsl dsaparam ${sizes}`));
    assert.equal(openssl('pkeyparam -in parameters -check -noout'), 'Parameters are valid\n');
    const { p, q } = await readKey(await output('gendsa parameters'));
    assert.equal(`${bitLength(p)} ${bitLength(q)}`, expected);
  }
});

test('OpenSSL validates generated keys', needs('openssl'), async () => {
  const pss =
    'RSA-PSS -pkeyopt rsa_keygen_bits:1024 -pkeyopt rsa_pss_keygen_md:sha384 -pkeyopt rsa_pss_keygen_saltlen:7';
  for (const [line, sign] of sample(
    [
      ['genrsa', /2048 bit, 2 primes/],
      ['genrsa -3 1024', /publicExponent: 3 /],
      ['genrsa -primes 3 2048', /2048 bit, 3 primes/],
      ['genrsa -primes 4 4097', /4097 bit, 4 primes/],
      ['gendsa dsaparam.pem', /2048 bit/],
      ['dsaparam -genkey -noout -outform DER 1024', /1024 bit/],
      ['ecparam -name secp256k1 -genkey', /secp256k1/],
      ['genpkey -paramfile dsaparam-1024.pem', /1024 bit/],
      ['genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-521', /P-521/],
      ['genpkey -algorithm rsa -pkeyopt rsa_keygen_bits:1024 -pkeyopt rsa_keygen_pubexp:17', /publicExponent: 17 /],
      [`genpkey -algorithm ${pss}`, /SHA2-384\n.*SHA1.*\n.*Length: 7\n/],
      ...['ED25519', 'ED448', 'X25519', 'X448'].map((name) => [
        `genpkey -algorithm ${name}`,
        new RegExp(`${name} Private`),
      ]),
    ],
    5,
  )) {
    const report = openssl('pkey -check -text -noout', await output(line));
    assert.match(report, /^Key is valid\n/, line);
    assert.match(report, sign, line);
  }
  await output('genpkey -algorithm ed25519 -aes256 -pass pass:secret -out pair -outpubkey pair.pub');
  assert.equal(text('pair.pub'), openssl('pkey -in pair -passin pass:secret -pubout'));
});

test('what cannot succeed is refused before the long work', async () => {
  await refuses(/512 to 16384/, 'genrsa 511');
  await refuses(/512 to 16384/, 'genrsa 16385');
  await refuses(/1024 to 10000/, 'dsaparam 512');
  await refuses(/160, 224 or 256/, 'dsaparam 2048 100');
  await refuses(/2 to 3 primes/, 'genrsa -primes 4 2048');
  await refuses(/nowhere/, 'genrsa -out nowhere/key 16384');
  await refuses(/-passout/, 'genrsa -aes256 16384');
  await refuses(/no OID/, 'genrsa -aes-128-ctr -passout pass:x 16384');
  await refuses(/'missing'/, 'dsaparam -rand rsa.pem:missing 10000');
  await refuses(/g does not have order q/, 'gendsa bad-dsaparam.pem');
  await refuses(/DSA parameters not ok/, 'dsaparam -in bad-dsaparam.pem -check');
  await refuses(/no parameters/, 'gendsa rsa.pem');
  await refuses(/-pkeyopt 'colour'/, 'genpkey -algorithm RSA -pkeyopt colour:red');
  await refuses(/algorithm 'DH'/, 'genpkey -algorithm DH');
  await refuses(/curve 'sect163k9'/, 'ecparam -name sect163k9');
});

test('dsaparam takes parameters from a key, and writes random bytes', async () => {
  assert.equal(await output('dsaparam -in dsa.pem -rand rsa.pem -writerand seed'), text('dsaparam.pem'));
  assert.deepEqual([statSync('seed').size, statSync('seed').mode & 0o777], [1024, 0o600]);
});

test('a size that is no number is named, unless it may be part of a pass phrase', async () => {
  await refuses(/not 'many'/, 'dsaparam many');
  await refuses(/not 'many'/, 'genrsa many');
  await refuses(/whole number\n$/, 'genrsa -aes256 -passout pass:two words');
});
