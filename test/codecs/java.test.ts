// JKS and JCEKS, as keytool writes them.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { readCertificates } from 'tsl-cli';
import { needs, openssl, output, refuses, sh, text, tsl } from '../support/index.ts';
import { sample, unlessSampled } from '../support/sample.ts';

const PASS = '-passin pass:secret';
const withJava = needs('keytool', 'openssl');

/** Makes a store with a chain under "server", a second key under "ed", and a trusted certificate under "Wurzel-ü". */
function makeStore(type) {
  const store = `-J-Dfile.encoding=UTF-8 -keystore ${type} -storetype ${type} -storepass secret -noprompt`;
  const from = (name) => `keytool -importkeystore -srckeystore ${name}.p12 -srcstorepass secret ${store}`;
  sh(`export LC_ALL=C.UTF-8
    openssl pkcs12 -export -inkey rsa.pem -in server.crt -certfile intermediate.crt -name server -passout pass:secret -out a.p12
    openssl pkcs12 -export -inkey ed25519.pem -in ed25519.crt -name ed -passout pass:secret -out b.p12
    ${from('a')}; ${from('b')}; keytool -importcert -alias Wurzel-ü -file root.crt ${store}`);
  return store;
}

for (const type of sample(['JKS', 'JCEKS'], 1))
  test(`${type} gives its keys, chains and trusted certificates`, withJava, async () => {
    const store = makeStore(type);
    if (type === 'JCEKS') sh(`keytool -genseckey -alias aes -keyalg AES -keysize 128 -keypass secret ${store}`);
    const input = `-in ${type} ${PASS}`;
    assert.equal(await output(`pkey ${input} -pick server`), openssl('pkey -in rsa.pem'));
    assert.equal(await output(`pkey ${input} -pick ED`), text('ed25519.pem'));
    assert.equal(await output(`x509 ${input} -pick server`), text('server.crt'));
    assert.equal(await output(`x509 ${input} -pick wurzel-ü`), text('root.crt'));
    const { stderr } = await tsl(`pkey ${input}`);
    assert.match(stderr, /took the first of '(server' and 'ed|ed' and 'server)'.*-pick/);
    assert.equal(stderr.includes("skipped the secret key 'aes'"), type === 'JCEKS');

    const exported = await output(`pkcs12 -export ${input} -pick server -passout pass:`);
    const certificates = openssl('pkcs12 -nokeys -passin pass:', exported).match(/-----BEGIN[^]*?END.*\n/g);
    assert.match(openssl('pkcs12 -nokeys -passin pass:', exported), /friendlyName: server/);
    assert.deepEqual(certificates, [text('server.crt'), text('intermediate.crt')]);

    assert.match(await output(`inspect ${type}`), new RegExp(`${type}\\n.*Entries.*server \\(private key\\)`));
    await refuses(/integrity hash/, `pkey -in ${type} -passin pass:wrong`);
    await refuses(/would replace.*rest of the Java keystore/, `pkey ${input} -out ${type}`);
    sh(`keytool -keypasswd -alias ed -keypass secret -new another ${store}`);
    await refuses(/'ed' has another pass phrase.*\n.*with -keypass\n/, `pkey ${input} -pick ed`);
    await refuses(/'ed' opens neither with -keypass/, `pkey ${input} -pick ed -keypass pass:wrong`);
    await refuses(/integrity hash/, `pkey -in ${type} -pick ed -passin pass:wrong -keypass pass:another`);
    assert.equal(await output(`pkey ${input} -pick ed -keypass pass:another`), text('ed25519.pem'));
    assert.doesNotMatch(await output(`inspect ${input} -keypass pass:another`), /not opened/);
    await refuses(
      /fits the key 'ed', but not.*\n.*the keystore's pass phrase.*-keypass/,
      `pkey -in ${type} -passin pass:another`,
    );
    assert.match(await output(`inspect ${input}`), /Name +ed\n.*not opened/);
    assert.equal(await output(`chain ${input} -pick ed`), text('ed25519.crt'));
  });

test('a changed or shortened keystore is refused', async () => {
  const store = text('rsa.jks');
  assert.equal(await output(`rsa ${PASS}`, store), await output('rsa -in rsa.pem'));
  await refuses(/integrity hash/, `x509 ${PASS}`, `${store.slice(0, -40)}\0\0${store.slice(-38)}`);
  await refuses(/truncated/, `rsa ${PASS}`, store.slice(0, -1));
});

test('a secret key is named and skipped', async () => {
  const { stdout, stderr } = await tsl(`rsa -in rsa.jceks ${PASS}`);
  assert.equal(stdout, await output('rsa -in rsa.pem'));
  assert.match(stderr, /skipped the secret key 'aes'/);
  await refuses(/'aes' is a secret key/, `rsa -in rsa.jceks ${PASS} -pick aes`);
});

for (const type of sample(['JKS', 'JCEKS', 'PKCS12'], 1))
  test(
    `an export from ${type} keeps trusted entries, and names what it leaves out`,
    withJava.skip ? withJava : unlessSampled,
    async () => {
      const store = `-keystore trust.${type} -storetype ${type} -storepass secret -noprompt`;
      const convert = async (flags) => {
        const { status, stderr } = await tsl(`pkcs12 -export ${flags} ${PASS} -passout pass:secret -out exported`);
        assert.equal(status, 0, stderr);
        return stderr;
      };
      const listed = () =>
        Array.from(
          sh('keytool -list -keystore exported -storepass secret').matchAll(/^(\w+),.*trustedCertEntry/gm),
          ([, alias]) => alias,
        ).sort();

      sh(`for alias in one two; do keytool -importcert -alias $alias -file root.crt ${store}; done`);
      assert.equal(await convert(`-nokeys -in trust.${type}`), '');
      assert.deepEqual(listed(), ['one', 'two']);
      await convert(`-inkey rsa.pem -in server.crt -certfile trust.${type} -caname first`);
      assert.match(listed().join(), /^first,(one|two)$/);

      sh(
        `for alias in app web; do keytool -genkeypair -alias $alias -keyalg EC -dname CN=$alias -keypass secret ${store}; done`,
      );
      if (type !== 'JKS') sh(`keytool -genseckey -alias aes -keyalg AES -keysize 128 -keypass secret ${store}`);
      const stderr = await convert(`-in trust.${type} -pick web`);
      assert.match(stderr, /left out the private key 'app'/);
      assert.equal(stderr.includes("skipped the secret key 'aes'"), type !== 'JKS');
      if (type === 'PKCS12') assert.deepEqual(listed(), ['one', 'two']);
      else assert.match(stderr, /the trusted certificates '(one' and 'two|two' and 'one)'/);
    },
  );

test('certificates need no pass phrase, and a note says that they are unchecked', withJava, async () => {
  sh('keytool -importcert -noprompt -alias r -file root.crt -keystore cacerts -storetype JKS -storepass changeit');
  assert.deepEqual(await tsl('verify -CAfile cacerts intermediate.crt', 'not a pass phrase\n'), {
    status: 0,
    stdout: 'intermediate.crt: OK\n',
    stderr: "note: the integrity of 'cacerts' was not checked, since no pass phrase was given\n",
  });
  assert.equal(await output('x509 -in cacerts'), text('root.crt'));
  assert.equal((await tsl('x509 -in cacerts -passin pass:changeit')).stderr, '');
  for (const wrong of ['wrong', '']) await refuses(/pass phrase/, `x509 -in cacerts -passin pass:${wrong}`);
  assert.match(await output('inspect -json cacerts'), /"unchecked"/);

  const store = Buffer.from(text('cacerts'), 'latin1');
  assert.equal((await readCertificates(store))[0].pem, text('root.crt'));
  await assert.rejects(readCertificates(store, { passphrase: () => 'wrong' }), { code: 'wrong-passphrase' });
});

test('a key is never read from a keystore whose integrity is unchecked', async () => {
  await refuses(/pass phrase is needed/, 'rsa -in rsa.jks -keypass pass:secret');
  assert.equal(await output('rsa -in rsa.jks', 'secret\n'), text('rsa.pem'));
  const store = text('rsa.jks');
  writeFileSync('changed.jks', `${store.slice(0, -40)}\0\0${store.slice(-38)}`, 'latin1');
  await refuses(/integrity hash/, 'rsa -in changed.jks', 'secret\n');
});
