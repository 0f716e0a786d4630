// The keystores that tsl writes, as Java reads them, and keys with a pass phrase of their own, as Java writes them.
import assert from 'node:assert/strict';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { readKey, readPkcs12, writeKey, writePkcs12 } from 'tsl-cli';
import { derOf, needs, openssl, output, refuses, sh, text, tsl } from '../support/index.ts';

const withJava = needs('keytool', 'javac', 'openssl');
const EXPORT = 'pkcs12 -export -outform JKS -passout pass:secret';
const SERVER = '-inkey rsa.pem -in server.crt';

// The program lists the entries of a store, or copies its key to PKCS#12 under a pass phrase of its own. Text goes in
// and out in URL encoding, so that the locale does not matter.
const PROGRAM = `
import java.io.*; import java.net.*; import java.security.*; import java.util.*;
public class Store {
  public static void main(String[] args) throws Exception {
    char[] password = URLDecoder.decode(args[1], "UTF-8").toCharArray();
    KeyStore store = KeyStore.getInstance(new File(args[0]), password), copy = KeyStore.getInstance("PKCS12");
    copy.load(null, null);
    Base64.Encoder base64 = Base64.getEncoder();
    for (String alias : Collections.list(store.aliases())) {
      String line = URLEncoder.encode(alias, "UTF-8");
      if (store.isKeyEntry(alias)) {
        Key key = store.getKey(alias, password);
        line += " " + base64.encodeToString(key.getEncoded());
        for (var each : store.getCertificateChain(alias)) line += " " + base64.encodeToString(each.getEncoded());
        if (args.length > 2) copy.setKeyEntry(alias, key, "another".toCharArray(), store.getCertificateChain(alias));
      } else line += " " + base64.encodeToString(store.getCertificate(alias).getEncoded());
      System.out.println(line);
    }
    if (args.length > 2) copy.store(new FileOutputStream(args[2]), password);
  }
}`;

function entriesOf(file, passphrase = 'secret', copy = '') {
  writeFileSync('Store.java', PROGRAM);
  const lines = sh(`test -f Store.class || javac Store.java; java Store ${file} '${encodeURI(passphrase)}' ${copy}`);
  const rows = lines.trim().split('\n');
  return Object.fromEntries(rows.map((row) => row.split(' ')).map(([alias, ...rest]) => [decodeURI(alias), rest]));
}

const encoded = (...files) =>
  files.map((file) => derOf(file.endsWith('.pem') ? openssl(`pkey -in ${file}`) : text(file)).toString('base64'));

test('a key gets its chain in order, and an unrelated certificate is not trusted unasked', withJava, async () => {
  writeFileSync('mixed', ['root.crt', 'dsa.crt', 'intermediate.crt', 'server.crt'].map(text).join(''));
  const chain = encoded('rsa.pem', 'server.crt', 'intermediate.crt', 'root.crt');
  const { stderr } = await tsl(`${EXPORT} -inkey rsa.pem -in mixed -name App -out app.jks`);
  assert.match(stderr, /^note: left out .*not in the chain; -jdktrust keeps it\n$/);
  assert.deepEqual(entriesOf('app.jks'), { app: chain });
  assert.equal(statSync('app.jks').mode & 0o777, 0o600);
  assert.match(sh('keytool -list -keystore app.jks -storepass secret'), /type: JKS[^]*app,.*PrivateKeyEntry/);

  await output(`${EXPORT} ${SERVER} -certfile root.crt -jdktrust anyExtendedKeyUsage -caname root -out both.jks`);
  assert.deepEqual(entriesOf('both.jks'), { mykey: encoded('rsa.pem', 'server.crt'), root: encoded('root.crt') });
});

test('aliases and pass phrases may be any text, and a key keeps its name', withJava, async () => {
  const name = 'Schlüssel-鍵';
  openssl(`pkcs12 -export -inkey ed25519.pem -in ed25519.crt -name ${name} -passout pass: -out named.p12`);
  await output('pkcs12 -export -outform jks -in named.p12 -passout pass:pä鍵🔑 -out named.jks');
  assert.deepEqual(entriesOf('named.jks', 'pä鍵🔑'), { 'schlüssel-鍵': encoded('ed25519.pem', 'ed25519.crt') });
  await output(`${EXPORT} -nokeys -in root.crt -caname 🔑 -out astral.jks`);
  assert.deepEqual(entriesOf('astral.jks'), { '🔑': encoded('root.crt') });
});

test('trusted certificates get distinct aliases, and keep those that they have', withJava, async () => {
  const [root, dsa, intermediate] = ['root.crt', 'dsa.crt', 'intermediate.crt'].map((file) => encoded(file));
  await output(
    `${EXPORT} -nokeys -caname CA-2 -out a.jks`,
    text('root.crt') + text('dsa.crt') + text('intermediate.crt'),
  );
  assert.equal(statSync('a.jks').mode & 0o777, 0o600);
  await output(`${EXPORT} -nokeys -in a.jks -certfile root.crt -out b.jks`);
  assert.deepEqual(entriesOf('b.jks'), { 'ca-2': root, ca: dsa, 'ca-3': intermediate, 'ca-4': root });
  await refuses(/would replace/, `${EXPORT} -nokeys -in a.jks -out a.jks`);
});

test('what JKS cannot do is refused by name', async () => {
  const line = `${EXPORT} ${SERVER} -out refused`;
  for (const flag of ['-keypbe NONE', '-iter 9', '-nomac', '-macalg sha1', '-legacy', '-CSP x', '-keyex', '-nocerts'])
    await refuses(new RegExp(`cannot honour ${flag.split(' ')[0]}\\b`), `${line} ${flag}`);
  await refuses(/no key for -name/, `${line} -nokeys -name a`);
  await refuses(/for -caname 'a'/, `${line} -certfile intermediate.crt -caname a`);
  await refuses(/the alias 'a'/, `${line} -nokeys -certfile root.crt -caname a -caname A`);
  await refuses(/bytes in an alias/, `${line} -name ${'ü'.repeat(32768)}`);
  await refuses(/P12 or JKS/, `${line} -outform JCEKS`);
  await refuses(/needs -export/, 'pkcs12 -in rsa.p12 -outform JKS -out refused');
});

test('the library writes keystores', withJava, async () => {
  const key = await readKey(text('rsa.pem'));
  const options = {
    format: 'JKS',
    passphrase: 'secret',
    certificates: ['intermediate.crt', 'server.crt'].map(text),
  } as const;
  writeFileSync('key.jks', await writePkcs12({ ...options, key, name: 'app' }));
  assert.deepEqual(entriesOf('key.jks'), { app: encoded('rsa.pem', 'server.crt', 'intermediate.crt') });
  writeFileSync('trust.jks', await writePkcs12(options));
  assert.deepEqual(entriesOf('trust.jks'), { ca: encoded('intermediate.crt'), 'ca-2': encoded('server.crt') });
  await assert.rejects(writePkcs12({ ...options, iterations: 9 }), /cannot honour the option iterations/);
  await assert.rejects(writePkcs12({ ...options, key, certificates: [] }), /needs the key's certificate/);
  const certificates = ['server.crt', 'dsa.crt'].map(text);
  await assert.rejects(writePkcs12({ ...options, key, certificates }), /not in the key's chain/);
});

test('-keypass opens a key of a PKCS#12 file in each command that reads one', withJava, async () => {
  await output(`${EXPORT} ${SERVER} -out source.jks`);
  entriesOf('source.jks', 'secret', 'two.p12');
  const lines = [
    ...['rsa -in', 'pkey -in', 'pkcs8 -topk8 -nocrypt -in', 'pkcs12 -nodes -in', 'pkcs12 -export -passout pass: -in'],
    ...['req -new -subj /CN=a -key', 'x509 -new -subj /CN=a -key', 'dgst -sign', 'pkeyutl -sign -rawin -inkey'],
    ...['cms -sign -signer', 'chain -in', 'inspect -in'],
  ];
  for (const line of lines.map((start) => `${start} two.p12 -passin pass:secret`)) {
    assert.match((await tsl(line, 'text')).stderr, /has another pass phrase.*\n.*with -keypass\n/, line);
    await output(`${line} -keypass pass:another`, 'text');
  }
  const expected = openssl('pkey -in rsa.pem');
  assert.equal(await output('pkey -in two.p12 -passin pass:secret -keypass pass:another'), expected);
  assert.match((await tsl('pkey -in rsa.pem -keypass pass:another')).stderr, /-keypass has no effect/);

  const [file, options] = [readFileSync('two.p12'), { passphrase: 'secret', keyPassphrase: 'another' }];
  for (const key of [await readKey(file, options), (await readPkcs12(file, options)).key])
    assert.equal(await writeKey(key, { encoding: 'utf8' }), expected);
  await assert.rejects(readKey(file, { passphrase: 'secret' }), { code: 'wrong-passphrase', hint: /keyPassphrase/ });
});
