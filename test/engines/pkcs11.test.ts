import assert from 'node:assert/strict';
import { existsSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { toBytes } from '../../src/base/bigint.ts';
import { parsePkcs11Uri } from '../../src/engines/pkcs11-uri.ts';
import { readKey } from '../../src/library/index.ts';
import { fakeTokens } from '../support/fake-tokens.ts';
import { output, refuses, scratch, text, tsl, unless } from '../support/index.ts';

const MODULE = ['/usr/lib/softhsm', '/usr/lib64/pkcs11', '/opt/homebrew/lib/softhsm']
  .map((folder) => `${folder}/libsofthsm2.so`)
  .find(existsSync);
const binding = (await import('pkcs11js').catch(() => undefined))?.default;
const withSoftHsm = unless(MODULE && binding, 'softhsm2 and pkcs11js');

test('a URI is parsed as in RFC 7512', () => {
  const uri = parsePkcs11Uri('pkcs11:token=My%20token;id=%01%fe?pin-value=1&vendor=x');
  assert.deepEqual(Object.fromEntries(uri), {
    token: Buffer.from('My token'),
    id: Buffer.of(1, 0xfe),
    'pin-value': Buffer.from('1'),
  });
  for (const invalid of ['token=a', 'pkcs11:colour=red', 'pkcs11:id=%1', 'pkcs11:id=a;id=b'])
    assert.throws(() => parsePkcs11Uri(invalid), { code: 'engine' });
});

test('an unknown engine is a warning for a file, and an error for a key that needs it', async () => {
  const { status, stderr } = await tsl('rsa -in rsa.pem -engine nosuch -noout');
  assert.deepEqual([status, /Invalid engine "nosuch"/.test(stderr)], [0, true]);
  await refuses(/Invalid engine 'nosuch'/, 'rsa -engine nosuch -inform ENGINE -in id');
  await refuses(/Invalid engine 'nosuch'/, 'rsa -in org.openssl.engine:nosuch:id');
  await refuses(/needs -engine/, 'rsa -inform ENGINE -in id');
  await refuses(/PKCS11_MODULE_PATH/, 'rsa -in pkcs11:token=a');
});

/** A token "test" with PIN 1234, and each key twice: as "<type>-open", extractable, and as "<type>-kept". */
async function makeToken() {
  if (existsSync('tokens')) return;
  mkdirSync('tokens');
  writeFileSync((process.env.SOFTHSM2_CONF = `${scratch}/softhsm.conf`), `directories.tokendir = ${scratch}/tokens\n`);
  const module = new binding.PKCS11();
  module.load(MODULE);
  module.C_Initialize();
  const [slot] = module.C_GetSlotList(true);
  module.C_InitToken(slot, '5678', 'test'.padEnd(32));
  const session = module.C_OpenSession(slot, binding.CKF_SERIAL_SESSION | binding.CKF_RW_SESSION);
  module.C_Login(session, binding.CKU_SO, '5678');
  module.C_InitPIN(session, '1234');
  module.C_Logout(session);
  module.C_Login(session, binding.CKU_USER, '1234');

  const [{ n, e, secret }, dsa] = [await readKey(text('rsa.pem')), await readKey(text('dsa.pem'))];
  const rsa = { KEY_TYPE: binding.CKK_RSA, MODULUS: n, PUBLIC_EXPONENT: e };
  const group = { KEY_TYPE: binding.CKK_DSA, PRIME: dsa.p, SUBPRIME: dsa.q, BASE: dsa.g };
  const pairs = {
    rsa: [rsa, { ...rsa, PRIVATE_EXPONENT: secret.d, PRIME_1: secret.p, PRIME_2: secret.q }],
    dsa: [
      { ...group, VALUE: dsa.y },
      { ...group, VALUE: dsa.secret.x },
    ],
  };
  const create = (attributes) =>
    module.C_CreateObject(
      session,
      Object.entries(attributes).map(([name, value]) => ({
        type: binding[`CKA_${name}`],
        value: typeof value === 'bigint' ? toBytes(value) : value,
      })),
    );
  for (const [type, [publicKey, privateKey]] of Object.entries(pairs)) {
    for (const open of [true, false]) {
      const name = `${type}-${open ? 'open' : 'kept'}`;
      const common = { TOKEN: true, LABEL: name, ID: Buffer.from(name) };
      create({ CLASS: binding.CKO_PUBLIC_KEY, ...common, PRIVATE: false, ...publicKey });
      create({
        CLASS: binding.CKO_PRIVATE_KEY,
        ...common,
        PRIVATE: true,
        SENSITIVE: !open,
        EXTRACTABLE: open,
        ...privateKey,
      });
    }
  }
  module.C_Finalize();
  module.close();
}

test('a token gives its public keys, and the private ones that it allows', withSoftHsm, async () => {
  await makeToken();
  const variables = { PKCS11_MODULE_PATH: MODULE };
  for (const type of ['rsa', 'dsa']) {
    const from = (name) => `${type} -engine pkcs11 -inform ENGINE -in pkcs11:token=test;object=${type}-${name}`;
    const publicKey = await output(`${type} -in ${type}.pem -pubout`);
    assert.equal(await output(`${from('open')} -passin pass:1234`, '', variables), text(`${type}.pem`));
    assert.equal(await output(`${from('kept')} -passin pass:1234 -pubout`, '', variables), publicKey);
    assert.equal(await output(`${from('kept')} -pubin`, '', variables), publicKey);
    await refuses(/not extractable/, `${from('kept')} -passin pass:1234`, '', variables);
  }
  const uri = `org.openssl.engine:pkcs11:pkcs11:id=rsa%2Dopen?module-path=${MODULE}`;
  writeFileSync('pin', '1234\r\n');
  for (const pin of ['&pin-value=1234', '&pin-source=file:pin', ' -passin file:pin'])
    assert.equal(await output(`rsa -in ${uri}${pin}`), text('rsa.pem'));
  assert.equal(await output(`rsa -in ${uri}`, '1234\n'), text('rsa.pem'));
  // The right PIN waits on the second line, and is not tried.
  await refuses(/PIN is incorrect/, `rsa -in ${uri}`, '0000\n1234\n');
  assert.doesNotMatch(await refuses(/PIN is incorrect/, `rsa -in ${uri}&pin-value=9876`), /9876/);
  await refuses(/more than one key/i, 'rsa -in pkcs11:token=test -passin pass:1234', '', variables);
  await refuses(/no token/i, 'rsa -in pkcs11:token=other', '', variables);
  await refuses(/no key/i, 'rsa -in pkcs11:object=none -passin pass:1234', '', variables);
});

const withBinding = unless(binding, 'pkcs11js');
/** A command line that has to log in to a fake token. */
const loginTo = (path, query = '') => `rsa -pubout -in pkcs11:${path}?module-path=fake.so${query}`;

test('a keypad login is refused without an attempt', withBinding, async (t) => {
  const { logins } = fakeTokens(t, binding, [{ label: 'pad', keypad: true }]);
  await refuses(/keypad/, loginTo('token=pad'), '1234\n');
  await output(`${loginTo('token=pad')} -pubin`);
  assert.deepEqual(logins, []);
  await output(`${loginTo('token=pad')} -passin pass:1234`);
  assert.deepEqual(logins, ['pad:1234']);
});

for (const fault of [
  { tokenFault: 'CKR_TOKEN_NOT_RECOGNIZED' },
  { tokenFault: 'CKR_DEVICE_ERROR' },
  { tokenFault: 'CKR_DEVICE_REMOVED', slotFault: 'CKR_DEVICE_ERROR' },
  { slotFault: 'CKR_GENERAL_ERROR' },
]) {
  const names = Object.values(fault);
  test(`a slot with ${names.join(' and ')} is passed over, but its PIN goes to no other`, withBinding, async (t) => {
    const { logins } = fakeTokens(t, binding, [{ label: 'bad', ...fault }, { label: 'good' }]);
    for (const vague of ['object=key', 'model=fake'])
      await refuses(/could not be read.*no PIN was tried/, loginTo(vague, '&pin-value=1234'));
    for (const bad of ['token=bad', 'slot-id=0'])
      await refuses(new RegExp(`No token matches.*(${names.join('|')})`), loginTo(bad, '&pin-value=1234'));
    await output(`${loginTo('object=key')} -pubin`);
    assert.deepEqual(logins, []);
    for (const good of ['token=good', 'serial=good-1', 'slot-id=1']) await output(loginTo(good, '&pin-value=1234'));
    assert.deepEqual(logins, Array(3).fill('good:1234'));
  });
}

test('a slot whose token has gone is empty, and two tokens are one too many', withBinding, async (t) => {
  const { logins } = fakeTokens(t, binding, [{ tokenFault: 'CKR_TOKEN_NOT_PRESENT' }, { label: 'a' }, { label: 'b' }]);
  await refuses(/More than one token/, loginTo('object=key', '&pin-value=1234'));
  await refuses(/No token matches the PKCS#11 URI$/m, loginTo('slot-id=0', '&pin-value=1234'));
  await output(loginTo('slot-description=reader2', '&pin-value=1234'));
  assert.deepEqual(logins, ['b:1234']);
});

test('library calls at once take turns, each on its own PIN', withSoftHsm, async () => {
  await makeToken();
  symlinkSync(MODULE, 'alias.so');
  const line = (pin, module = MODULE) => `rsa -in pkcs11:object=rsa-open?module-path=${module}&pin-value=${pin}`;
  const [first, , , ...rest] = await Promise.all([
    output(line('1234')),
    refuses(/PIN is incorrect/, line('0000')),
    refuses(/Cannot load/, line('1234', './none.so')),
    output(line('1234', './alias.so')),
    output(line('1234')),
  ]);
  assert.deepEqual([first, ...rest], Array(3).fill(text('rsa.pem')));
});

test('a module that the calling program has initialized is left to it', withSoftHsm, async () => {
  await makeToken();
  const module = new binding.PKCS11();
  module.load(MODULE);
  module.C_Initialize();
  try {
    await refuses(/Another part of this process/, `rsa -pubin -in pkcs11:object=rsa-open?module-path=${MODULE}`);
    assert.ok(module.C_GetSlotList(true).length > 0);
  } finally {
    module.C_Finalize();
    module.close();
  }
});

test('no module is loaded but the one that module-name names', withBinding, async (t) => {
  const { loaded } = fakeTokens(t, binding, [{ label: 'a' }]);
  const line = 'rsa -pubin -in pkcs11:token=a?module-name=MyCard';
  await refuses(/does not search.*module-name/, line);
  for (const path of ['libother.so', 'libmycard2.so', 'mycard/other.so']) {
    await refuses(/not the one that module-name names/, line, '', { PKCS11_MODULE_PATH: path });
    await refuses(/not the one that module-name names/, `${line}&module-path=${path}`);
  }
  const paths = ['lib/libmycard.so', 'libmycard.so.1.2', 'mycard.dylib', 'MYCARD.DLL'];
  for (const path of paths) await output(line, '', { PKCS11_MODULE_PATH: path });
  assert.deepEqual(loaded, paths);
});

/** Each way to give a PIN as a line, as a command line and its standard input. */
function waysToGive(contents) {
  writeFileSync('pin', contents);
  const line = loginTo('token=a');
  return [[`${line}&pin-source=file:pin`], [`${line} -passin file:pin`], [line, text('pin')]];
}

test('a PIN is read without what Windows adds to its line', withBinding, async (t) => {
  const { logins } = fakeTokens(t, binding, [{ label: 'a' }]);
  const lines = ['', '\ufeff'].flatMap((mark) =>
    ['', '\n', '\r', '\r\n', '\r\nnext'].map((end) => `${mark}1234${end}`),
  );
  for (const line of lines) {
    for (const contents of [line, Buffer.from(line, 'utf16le'), Buffer.from(line, 'utf16le').swap16()]) {
      for (const [command, stdin] of waysToGive(contents)) {
        await output(command, stdin);
        assert.deepEqual(logins.splice(0), ['a:1234']);
      }
    }
  }
});

test('a PIN that has no clear reading spends no attempt', withBinding, async (t) => {
  const { logins } = fakeTokens(t, binding, [{ label: 'a' }]);
  const utf32 = (line) => Buffer.from(Uint32Array.from(line, (character: string) => character.charCodeAt(0)).buffer);
  for (const contents of [
    ...['\n', '\ufeff\r\n', '\ufeff\ufeff1234', '1234\r\r\n', '1234\rnext', '1234\0next'],
    ...[Buffer.from('1234\xe9', 'latin1'), utf32('1234\n'), utf32('\ufeff1234\n')],
  ]) {
    for (const [command, stdin] of waysToGive(contents))
      assert.doesNotMatch(await refuses(/was not tried/, command, stdin), /1234/);
  }
  writeFileSync('pin', '');
  for (const query of ['&pin-source=pin', '&pin-value=', '&pin-value=1234%0d'])
    await refuses(/was not tried/, loginTo('token=a', query));
  assert.deepEqual(logins, []);
});

test('a URI whose type is not the one needed spends no attempt', withBinding, async (t) => {
  const { logins } = fakeTokens(t, binding, [{ label: 'a' }]);
  const line = (type) => `rsa -passin pass:1234 -in pkcs11:type=${type}?module-path=fake.so`;
  await refuses(/names a public key/, line('public'));
  await refuses(/must be public or private/, line('cert'));
  assert.deepEqual(logins, []);
});
