import assert from 'node:assert/strict';
import crypto from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { test } from 'node:test';
import { assertSameOutput } from '../support/compare.ts';
import { derOf, needs, openssl, output, pemOf, refuses, text, tryOpenssl, tsl } from '../support/index.ts';
import { sample } from '../support/sample.ts';

const withOpenssl = needs('openssl');
const REFUSED = ['Oakley-EC2N-3', 'Oakley-EC2N-4', 'SM2'];
const curves = crypto.getCurves().filter((name) => !REFUSED.includes(name));

const privateKey = (curve) =>
  crypto.generateKeyPairSync('ec', { namedCurve: curve }).privateKey.export({ format: 'pem', type: 'sec1' }).toString();

const domains = new Map();
function domainText(curve) {
  if (!domains.has(curve)) domains.set(curve, openssl(`ecparam -name ${curve} -param_enc explicit -text`));
  return domains.get(curve);
}

/** `der` ends with a compressed point. Yields it with each x from 0 up that gives a point on the curve. */
function* withSmallPoints(curve, der) {
  const length = crypto.createECDH(curve).generateKeys(undefined, 'compressed').length;
  for (let x = 0; x < 256; x++) {
    const point = Buffer.concat([Buffer.of(2), Buffer.alloc(length - 2), Buffer.of(x)]);
    try {
      crypto.ECDH.convertKey(point, curve);
    } catch {
      continue;
    }
    yield Buffer.concat([der.subarray(0, -length), point]);
  }
}

test("the list is OpenSSL's, without the curves that are refused", withOpenssl, async () => {
  const expected = openssl('ecparam -list_curves').replace(/^(?: {2}Oakley| {2}SM2|\t).*\n/gm, '');
  assert.equal(await output('ecparam -list_curves'), expected);
  assert.equal(expected.match(/\n/g).length, curves.length);
});

test('a key on every curve converts, prints and checks as in OpenSSL', withOpenssl, async () => {
  for (const curve of sample(curves, 5)) {
    const key = privateKey(curve);
    await assertSameOutput(`ecparam -name ${curve} -text`);
    await assertSameOutput('pkey -check -text -ec_conv_form hybrid', key, { label: curve });
    const pkcs8 = await assertSameOutput('pkcs8 -topk8 -nocrypt', key, { label: curve });
    const publicKey = await assertSameOutput('ec -pubout -conv_form compressed', pkcs8, { label: curve });
    await assertSameOutput('pkey -pubin -pubcheck -text -ec_conv_form uncompressed', publicKey, { label: curve });
  }
});

test('OpenSSL accepts a new key on every curve, and each side verifies the other', withOpenssl, async () => {
  for (const curve of sample(curves, 5)) {
    const key = await output(`genpkey -algorithm EC -pkeyopt ec_paramgen_curve:${curve}`);
    assert.equal(openssl('pkey -check', key), `Key is valid\n${key}`, curve);
    writeFileSync('key.pem', key);
    await output('dgst -sign key.pem -out ours', 'message');
    assert.equal(openssl('dgst -prverify key.pem -signature ours', 'message'), 'Verified OK\n', curve);
    openssl('dgst -sign key.pem -out theirs', 'message');
    await output('pkey -in key.pem -pubout -out public.pem');
    assert.equal(await output('dgst -verify public.pem -signature theirs', 'message'), 'Verified OK\n', curve);
    assert.equal((await tsl('dgst -verify public.pem -signature theirs', 'massage')).status, 1, curve);
  }
});

test('a short private number is padded to the size of the order, not of the field', withOpenssl, async () => {
  for (const curve of ['secp160r1', 'secp224k1', 'sect233k1', 'sect409k1', 'c2pnb176v1']) {
    const oid = derOf(openssl(`ecparam -name ${curve}`));
    const body = Buffer.concat([Buffer.of(2, 1, 1, 4, 1, 7, 0xa0, oid.length), oid]);
    await assertSameOutput('ec -text', pemOf('EC PRIVATE KEY', Buffer.concat([Buffer.of(0x30, body.length), body])), {
      label: curve,
    });
  }
});

test("NIST's and SECG's names find their curves", withOpenssl, async () => {
  const binary = [163, 233, 283, 409, 571].flatMap((bits) => [`K-${bits}`, `B-${bits}`]);
  for (const name of [...binary, 'P-192', 'P-224', 'P-256', 'P-384', 'P-521', 'secp192r1', 'secp256r1'])
    assert.deepEqual(await tsl(`ecparam -name ${name}`), tryOpenssl(`ecparam -name ${name}`));
});

test(
  'explicit parameters work over a prime field, and are refused by name over a binary one',
  withOpenssl,
  async () => {
    for (const curve of sample(curves, 10)) {
      const [line, expected] = [`ecparam -name ${curve} -param_enc explicit -text`, domainText(curve)];
      if (expected.includes('prime-field')) {
        assert.equal(await output(line), expected);
        await assertSameOutput('ecparam -param_enc named_curve', expected, { label: curve });
      } else {
        await refuses(new RegExp(`explicit parameters for ${curve}$`, 'm'), line);
        await refuses(/explicit parameters over a binary field/, 'ecparam', expected);
      }
    }
  },
);

test('explicit parameters that leave out the cofactor get that of their curve', withOpenssl, async () => {
  const der = derOf(openssl('ecparam -name secp112r2 -param_enc explicit -no_seed')).subarray(0, -3);
  der[1] -= 3;
  await assertSameOutput('ecparam -text', pemOf('EC PARAMETERS', der));
});

test('-pubcheck refuses a point outside the subgroup, on every curve with a cofactor', withOpenssl, async () => {
  for (const curve of sample(
    curves.filter((name) => !domainText(name).includes('Cofactor:  1 ')),
    5,
  )) {
    const der = derOf(await output('ec -pubout -conv_form compressed', privateKey(curve)));
    // Over a binary field the first point has order 2, so the second stands for the usual case.
    let refused = 0;
    for (const changed of withSmallPoints(curve, der)) {
      const [line, key] = ['pkey -pubin -pubcheck -noout', pemOf('PUBLIC KEY', changed)];
      if (tryOpenssl(line, key).status === 0) {
        await output(line, key);
        continue;
      }
      await refuses(/^Key is invalid: the public point is outside the subgroup/, line, key);
      if (++refused === 2) break;
    }
    assert.equal(refused, 2, curve);
  }
});

test('-check names a point outside the subgroup in a private key too', async () => {
  const [der] = withSmallPoints('sect283k1', derOf(await output('ec -in ec-sect283k1.pem -conv_form compressed')));
  for (const line of ['ec -check', 'pkey -check'])
    await refuses(/outside the subgroup of prime order; .* does not belong/, line, pemOf('EC PRIVATE KEY', der));
});

test('SM2 and the curves without an OID are refused by name', withOpenssl, async () => {
  for (const curve of REFUSED) {
    const pattern = new RegExp(`curve '${curve}'\nhint: .*(no OID|key type of its own)`);
    await refuses(pattern, `ecparam -name ${curve}`);
    await refuses(pattern, `genpkey -algorithm EC -pkeyopt group:${curve}`);
  }
  const key = openssl('genpkey -algorithm SM2');
  for (const form of [key, openssl('ec', key)]) await refuses(/SM2/, 'pkey', form);
  await refuses(/curve SM2/, 'pkey -pubin', openssl('pkey -pubout', key));
});

test('a curve that Node lacks is named, and is not listed', async (t) => {
  const publicKey = await output('ec -in ec-sect283k1.pem -pubout');
  t.mock.method(crypto, 'getCurves', () => ['prime256v1']);
  syncBuiltinESMExports();
  t.after(() => {
    t.mock.restoreAll();
    syncBuiltinESMExports();
  });
  const pattern = /this build of Node lacks the curve sect283k1$/im;
  await refuses(pattern, 'pkey -in ec-sect283k1.pem');
  await refuses(pattern, 'pkey -pubin -pubcheck', publicKey);
  await refuses(pattern, 'ecparam -name K-283 -genkey');
  await refuses(/lacks the curve secp384r1/, 'ecparam -name P-384 -param_enc explicit');
  assert.match(await output('ecparam -list_curves'), /^ {2}prime256v1: .*\n$/);
  assert.equal(await output('ec -in ec-explicit.pem'), text('ec-explicit.pem'));
});
