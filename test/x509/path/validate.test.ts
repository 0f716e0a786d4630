// verify, judged by OpenSSL: on NIST's PKITS, and on chains with one thing wrong.
import assert from 'node:assert/strict';
import { constants, createPrivateKey, createPublicKey, sign } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { test } from 'node:test';
import fc from 'fast-check';
import { readKey } from 'tsl-cli';
import { decodeCertificate } from '../../../src/x509/certificate.ts';
import { signCrl, signerOf } from '../../../src/x509/issuing/sign.ts';
import { verifyCertificate } from '../../../src/x509/path/validate.ts';
import { withBadSignature } from '../../../src/x509/signed.ts';
import { timeAt } from '../../../src/x509/time.ts';
import * as der from '../../support/der.ts';
import {
  derOf,
  needs,
  openssl,
  output,
  pemOf,
  refuses,
  root,
  sh,
  spawn,
  text,
  tryOpenssl,
  tsl,
  unless,
} from '../../support/index.ts';
import { isFull, sample, unlessSampled } from '../../support/sample.ts';

const PKITS = '/usr/lib/python3/dist-packages/cryptography_vectors/x509/PKITS_data';
const withPkits = existsSync(PKITS) ? needs('openssl') : unless(false, 'python3-cryptography-vectors');

/** The names of the chains that pass, and the error of each that fails, by tsl and by OpenSSL. */
async function pkits(flags) {
  const bundle = (folder, label, wanted) =>
    readdirSync(`${PKITS}/${folder}`)
      .filter(wanted)
      .map((name) => pemOf(label, readFileSync(`${PKITS}/${folder}/${name}`)))
      .join('');
  const isLeaf = (name) => name.endsWith('EE.crt');
  writeFileSync(
    'anchor.pem',
    bundle('certs', 'CERTIFICATE', (name) => name.startsWith('TrustAnchorRoot')),
  );
  writeFileSync(
    'cas.pem',
    bundle('certs', 'CERTIFICATE', (name) => !isLeaf(name)),
  );
  writeFileSync(
    'crls.pem',
    bundle('crls', 'X509 CRL', () => true),
  );
  const leaves = readdirSync(`${PKITS}/certs`)
    .filter(isLeaf)
    .map((name) => `${PKITS}/certs/${name}`);
  assert.ok(leaves.length > 200);
  const line = `verify -trusted anchor.pem -untrusted cas.pem -CRLfile crls.pem -attime 1600000000 ${flags} ${leaves.join(' ')}`;
  return [await tsl(line), tryOpenssl(line)].map(({ stdout }) => stdout.match(/\w+(?=EE\.crt: OK)/g));
}

const PKITS_RUNS = [
  ['', 'Without CRLs'],
  ['-crl_check_all', 'With `-crl_check_all`'],
];

for (const [flags, title] of sample(PKITS_RUNS, 1)) {
  test(
    `PKITS ${flags}: tsl accepts no chain that OpenSSL rejects, and the docs count the others`,
    withPkits,
    async () => {
      const [ours, theirs] = await pkits(flags);
      assert.deepEqual(
        ours.filter((name) => !theirs.includes(name)),
        [],
      );
      const onlyTheirs = theirs.filter((name) => !ours.includes(name));
      // NIST says that these must fail, but for one that only a delta CRL clears.
      assert.deepEqual(
        onlyTheirs.filter((name) => !/^Invalid|^ValiddeltaCRLTest5$|^DifferentPoliciesTest(?:[45789]|12)$/.test(name)),
        [],
      );
      assert.ok(
        text(`${root}/docs/verification.md`).includes(`| ${title} | ${ours.length} | ${onlyTheirs.length} |`),
        `${ours.length}, ${onlyTheirs.join()}`,
      );
      if (flags)
        assert.deepEqual(
          ours.filter((name) => name.startsWith('Invalid')),
          [],
        );
    },
  );
}

test('PKITS: a DSA key inherits its parameters on request', withPkits.skip ? withPkits : unlessSampled, async () => {
  const [[ours], [inheriting]] = [await pkits(''), await pkits('-dsa_inherit')];
  assert.deepEqual(
    inheriting.filter((name) => !ours.includes(name)),
    ['ValidDSAParameterInheritanceTest5'],
  );
});

const CA = 'basicConstraints=critical,CA:TRUE\nkeyUsage=keyCertSign,cRLSign';
const LEAF = 'subjectAltName=DNS:a.test,email:a@a.test,IP:192.0.2.1,URI:https://a.test/x';
const DAY = 86_400;

/** Each changes one certificate of a sound chain, or the flags. Not all of them spoil it. */
// prettier-ignore
const CHANGES = [
  {}, { badsig: true }, { days: -1 }, { days: 1, flags: `-attime ${Math.round(Date.now() / 1000) + 2 * DAY}` }, { flags: '-attime 1000000000' },
  { days: -1, flags: '-no_check_time' }, { omitted: true }, { impostor: true }, { key: 'rsa-512', flags: '-auth_level 1' }, { key: 'ec-explicit' },
  { digest: '-sha1', flags: '-auth_level 1' }, { flags: '-auth_level 3' }, { badsig: true, flags: '-check_ss_sig' },
  { trusted: true }, { trusted: true, flags: '-partial_chain' }, { flags: '-verify_depth 0' }, { flags: '-verify_depth 1' },
  ...['-addtrust serverAuth', '-addtrust clientAuth', '-addreject serverAuth', '-addreject anyExtendedKeyUsage', '-addtrust anyExtendedKeyUsage']
    .flatMap((trust) => ['', '-purpose sslserver'].map((flags) => ({ trusted: true, trust, flags }))),
  { trusted: true, trust: '-addtrust serverAuth', flags: '-purpose ocsphelper' },
  ...['', 'basicConstraints=CA:FALSE', 'keyUsage=keyCertSign', 'nsCertType=sslCA', 'basicConstraints=CA:TRUE,pathlen:0', 'basicConstraints=CA:TRUE,pathlen:1',
    'basicConstraints=CA:TRUE\nkeyUsage=digitalSignature'].map((only) => ({ only })),
  ...['1.2.3=critical,DER:0500', '1.2.3=DER:0500', 'subjectKeyIdentifier=none', 'authorityKeyIdentifier=DER:3006800401020304', 'subjectAltName=DER:3003',
    'authorityInfoAccess=critical,OCSP;URI:http://a', 'certificatePolicies=critical,1.2.3',
    ...['DNS:a.test', 'DNS:test', 'DNS:.a.test', 'DNS:b.test', 'email:a.test', 'email:.test', 'email:b@a.test', 'IP:192.0.2.0/255.255.255.0',
      'IP:10.0.0.0/255.0.0.0', 'IP:::/ffff::', 'URI:.test', 'URI:b.test', 'dirName:dn\n[dn]\nO=Example', 'dirName:dn\n[dn]\nO=Other', 'RID:1.2.3']
      .flatMap((base) => ['permitted', 'excluded'].map((list) => `nameConstraints=${list};${base}`)),
  ].map((more) => ({ more })),
  ...['extendedKeyUsage=clientAuth', 'extendedKeyUsage=serverAuth,emailProtection', 'nsCertType=client', 'keyUsage=keyCertSign,keyAgreement']
    .flatMap((more) => ['sslserver', 'sslclient', 'smimesign', 'crlsign', 'timestampsign'].map((name) => ({ more, flags: `-purpose ${name}` }))),
  ...['hostname A.test', 'hostname b.test', 'email a@A.test', 'email A@a.test', 'ip 192.0.2.1', 'ip ::1'].map((name) => ({ flags: `-verify_${name}` })),
  ...['sound', 'revoked', 'expired', 'forged', 'absent', 'critical'].flatMap((crl) => ['-crl_check', '-crl_check_all'].map((flags) => ({ crl, flags }))),
];

/** Writes the files of a chain, from its root down, with the change made at one place. */
async function makeChain(keys, place, change) {
  const [trusted, untrusted, crls] = [[], [], []];
  for (const [i, defaultKey] of keys.entries()) {
    const own = i === place ? change : {};
    const key = `${own.key ?? defaultKey}.pem`;
    writeFileSync(`${i}.key`, text(key));
    writeFileSync('extensions', `${own.only ?? (i === keys.length - 1 ? LEAF : CA)}\n${own.more ?? ''}\n`);
    const signer = i === 0 ? '-key 0.key' : `-CA ${i - 1}.crt -CAkey ${i - 1}.key -force_pubkey ${key}`;
    const flags = `-subj /O=Example/CN=${i} -set_serial ${i + 1} -days ${own.days ?? 30} -extfile extensions ${own.digest ?? ''}`;
    await output(`x509 -new ${signer} ${flags} -out ${i}.crt`);
    const shown = own.impostor
      ? await output(`x509 -new ${signer.replace(i === 0 ? '0.key' : key, 'rsa-4096.pem')} ${flags}`)
      : await output(`x509 -in ${i}.crt ${own.badsig ? '-badsig' : ''}`);
    if (i === keys.length - 1) writeFileSync('leaf.pem', shown);
    if (own.trusted) trusted.unshift(await output(`x509 ${own.trust ?? ''}`, shown));
    else if (!own.omitted) (i === 0 ? trusted : untrusted).push(shown);
    if (change.crl && own.crl !== 'absent') crls.push(await makeCrl(i, own.crl));
  }
  for (const [name, list] of Object.entries({ trusted, untrusted }))
    writeFileSync(`${name}.pem`, list.join('') + text('ed25519.crt'));
  writeFileSync('crls.pem', crls.join('') + text('ca.crl'));
}

async function makeCrl(i, kind) {
  const issuer = decodeCertificate(derOf(text(`${i}.crt`)));
  const key = await readKey(text(`${i}.key`));
  const date = (days) => timeAt(Date.now() + 1000 * DAY * days);
  const body = {
    version: 1,
    issuer: issuer.subject,
    thisUpdate: date(-2),
    nextUpdate: date(kind === 'expired' ? -1 : 1),
    revoked: [{ serial: kind === 'revoked' ? BigInt(i + 2) : 99n, date: date(-3), extensions: [] }],
    extensions: kind === 'critical' ? [{ oid: '1.2.3', isCritical: true, value: Buffer.of(5, 0) }] : [],
  };
  const { bytes } = await signCrl(body, signerOf(key, {}));
  return pemOf('X509 CRL', kind === 'forged' ? withBadSignature(bytes) : bytes);
}

test("a chain with one thing wrong gets OpenSSL's lines and status", needs('openssl'), async () => {
  const keys = fc.array(fc.constantFrom('dsa', 'rsa', 'ec-prime256v1', 'ec-secp384r1', 'ed448', 'rsa-pss'), {
    minLength: 1,
    maxLength: 4,
  });
  const statuses = new Set();
  for (const [n, change] of sample(CHANGES.entries(), 8)) {
    const property = fc.asyncProperty(keys, fc.nat(11), async (names, place) => {
      // An issuer whose own extensions are malformed cannot be made to sign.
      const isMade = await makeChain(names, place % names.length, change).then(
        () => true,
        () => false,
      );
      fc.pre(isMade);
      const line = `verify -trusted trusted.pem -untrusted untrusted.pem -CRLfile crls.pem -show_chain ${change.flags ?? ''} leaf.pem`;
      const theirs = tryOpenssl(line);
      assert.deepEqual(
        await tsl(line),
        { ...theirs, stderr: theirs.stderr.replace(/^\w+:error:.*\n/gm, '') },
        JSON.stringify(change),
      );
      statuses.add(theirs.status);
    });
    await fc.assert(property, {
      seed: Number(process.env.SEED ?? 20260101) + n,
      numRuns: Number(process.env.RUNS ?? (isFull ? 4 : 2)),
      endOnFailure: true,
    });
  }
  if (isFull) assert.deepEqual([...statuses].sort(), [0, 2]);
});

test('what OpenSSL lets through and tsl cannot vouch for fails', async () => {
  for (const [pattern, constraint, leaf] of [
    [/error 48 /, 'nameConstraints=excluded;DNS:secret.a.test', 'subjectAltName=DNS:*.a.test'],
    [/error 53 /, 'nameConstraints=excluded;DNS:a.test', 'subjectAltName=DNS:a.test.'],
    [/error 53 /, 'nameConstraints=excluded;URI:a.test', 'subjectAltName=URI:https://me@a.test/'],
    [/error 43 /, 'policyConstraints=requireExplicitPolicy:0', 'certificatePolicies=1.2.3'],
  ]) {
    await output(
      'x509 -new -subj /CN=ca -force_pubkey dsa.pem -CA root.crt -CAkey rsa-4096.pem -extfile - -out sub.crt',
      `${CA}\n${constraint}`,
    );
    await output(
      'x509 -new -subj /CN=leaf -force_pubkey rsa.pem -CA sub.crt -CAkey dsa.pem -extfile - -out leaf.crt',
      leaf,
    );
    const { status, stdout, stderr } = await tsl('verify -trusted root.crt -untrusted sub.crt leaf.crt');
    assert.deepEqual([status, stdout, pattern.test(stderr)], [2, '', true], stderr);
  }
  for (const flag of ['-policy_check', '-allow_proxy_certs', '-use_deltas', '-crl_download', '-ignore_critical'])
    await refuses(/does not have verify/, `verify ${flag} root.crt`);
});

test('a cross-signed root that has expired gives way to the trusted one', needs('openssl'), async () => {
  await output('x509 -new -subj /CN=old -key dsa.pem -days -1 -extfile pki.cnf -extensions root -out old.crt');
  await output('x509 -in root.crt -CA old.crt -CAkey dsa.pem -out cross.crt');
  writeFileSync('roots.pem', text('old.crt') + text('root.crt'));
  const line = 'verify -trusted roots.pem -untrusted cross.crt -untrusted intermediate.crt -show_chain server.crt';
  assert.equal(await output(line), openssl(line));
});

test('default roots come from the variables, and -CRLform is enforced', async () => {
  mkdirSync('hashed');
  sh('cp root.crt root.crl hashed; tsl rehash hashed');
  const status = async (flags, variables?) => (await tsl(`verify ${flags} intermediate.crt`, '', variables)).status;
  assert.deepEqual(
    [
      await status(''),
      await status('', { SSL_CERT_FILE: 'root.crt' }),
      await status('-no-CAfile', { SSL_CERT_FILE: 'root.crt' }),
      await status('', { SSL_CERT_DIR: 'absent:hashed' }),
      await status('-trusted rsa.crt', { SSL_CERT_DIR: 'hashed' }),
      await status('-CApath hashed -crl_check'),
      await status('-CAfile root.crt -CRLfile root.crl -CRLform DER'),
      await status('-CAfile absent'),
      await status('-CAfile root.crt absent'),
    ],
    [2, 0, 2, 0, 2, 2, 1, 1, 2],
  );
});

test(
  "without a system's bundle, the roots are Node's",
  unless(spawn('unshare', ['-rm', 'true']).status === 0, 'unshare -rm'),
  () => {
    sh(
      `node -p 'tls.rootCertificates.find((pem) => new crypto.X509Certificate(pem).subject.includes("ISRG Root X1"))' >public.crt`,
    );
    const verify = 'env -u SSL_CERT_FILE -u SSL_CERT_DIR tsl verify -no_check_time public.crt';
    assert.equal(sh(`unshare -rm sh -c 'mount -t tmpfs none /etc/ssl && ${verify}'`), 'public.crt: OK\n');
  },
);

test('pkcs12 -chain adds a valid chain, and refuses any other', needs('openssl'), async () => {
  const line = 'pkcs12 -export -inkey rsa.pem -in server.crt -chain -passout pass: -CAfile root.crt';
  const contents = (file) => openssl('pkcs12 -nokeys -passin pass:', file);
  assert.equal(
    contents(await output(`${line} -untrusted intermediate.crt`)),
    contents(openssl(`${line} -untrusted intermediate.crt`)),
  );
  await refuses(/Error getting chain: unable to get local issuer/, `${line} -out refused`);
});

// Certificates and CRLs put together from bytes, so that any piece can be odd.
const bytesOf = (part) => (typeof part === 'string' ? Buffer.from(part, 'hex') : part);
const tlv = (tag, ...parts) => der.tlv(tag, Buffer.concat(parts.flat().map(bytesOf)));
const seq = (...parts) => tlv(0x30, ...parts);
const oid = (dotted) => der.oid(dotted);
const ascii = (tag, value) => tlv(tag, Buffer.from(value, 'latin1'));
const rdn = (value, type = '2.5.4.3') => tlv(0x31, seq(oid(type), value));
const named = (value) => seq(rdn(ascii(12, value)));
const utc = (year) => ascii(23, `${year}0101000000Z`);
const extension = (arc, value, critical = '') => seq(oid(arc.replace(/^\d+$/, '2.5.29.$&')), critical, tlv(4, value));
const altNames = (...names) => extension('17', seq(...names));
const excluding = (...bases) =>
  extension(
    '30',
    seq(
      tlv(
        0xa1,
        bases.map((base) => seq(base)),
      ),
    ),
  );
const [CRITICAL, IS_CA, ED25519] = ['0101ff', extension('19', '30030101ff'), seq(oid('1.3.101.112'))];
const KEYS = new Map(
  ['ed25519', 'rsa', 'dsa', 'ec-prime256v1'].map((name) => [name, createPrivateKey(text(`${name}.pem`))]),
);
const spki = (name) => createPublicKey(KEYS.get(name)).export({ type: 'spki', format: 'der' });

function signed(label, body, { algorithm = ED25519, by = 'ed25519', digest = null, options = {} }) {
  return pemOf(label, seq(body, algorithm, tlv(3, '00', sign(digest, body, { key: KEYS.get(by), ...options }))));
}

function certificate(own) {
  const { version = 'a003020102', serial = '020105', algorithm = ED25519, issuer, subject, more = [], last = '' } = own;
  const { validity = seq(utc(20), utc(49)), key = spki('ed25519') } = own;
  const extensions = more.length > 0 ? tlv(0xa3, seq(more)) : '';
  return signed('CERTIFICATE', seq(version, serial, algorithm, issuer, validity, subject, key, extensions, last), own);
}

function crl({ year = 21, until = 49, entries = [], more = [], last = '', ...own }) {
  const lists = [entries.length > 0 ? seq(entries) : '', more.length > 0 ? tlv(0xa0, seq(more)) : '', last];
  return signed('X509 CRL', seq('020101', ED25519, named('ca'), utc(year), utc(until), lists), own);
}

/** Writes a root, a CA and a leaf with these changes, and gives the line that verifies them. */
function oddChain({ root = {}, ca = {}, leaf = {}, crls = [], stored = [], flags = '' }) {
  const make = (subject, issuer, own, usual = []) =>
    certificate({ subject: named(subject), issuer: named(issuer), ...own, more: [...usual, ...(own.more ?? [])] });
  writeFileSync('odd-root.pem', make('root', 'root', root, [IS_CA]) + stored.map(crl).join(''));
  writeFileSync('odd-ca.pem', make('ca', 'root', ca, [IS_CA]));
  writeFileSync('odd-leaf.pem', make('leaf', 'ca', leaf));
  writeFileSync('odd.crl', crls.map(crl).join(''));
  const revocation = crls.length > 0 ? '-crl_check -CRLfile odd.crl' : '';
  return `verify -CAfile odd-root.pem -no-CApath -untrusted odd-ca.pem ${revocation} ${flags} odd-leaf.pem`;
}

const entry = (serial, ...more) => seq(serial, utc(20), more.length > 0 ? seq(more) : '');
const signedWith = (by, digest, algorithm, options = {}) => ({
  ca: { key: spki(by) },
  leaf: { by, digest, algorithm, options },
});
const pss = (...members) =>
  signedWith('rsa', 'sha1', seq(oid('1.2.840.113549.1.1.10'), seq(members)), {
    padding: constants.RSA_PKCS1_PSS_PADDING,
    saltLength: 20,
  });
const barred = (base, name) => ({ ca: { more: [excluding(base)] }, leaf: { more: [altNames(name)] } });
const mailbox = (address) => tlv(0xa0, oid('1.3.6.1.5.5.7.8.9'), tlv(0xa0, tlv(12, Buffer.from(address))));
const MAILBOX = mailbox('b@a.test');
const permitting = (base) => ({ more: [extension('30', seq(tlv(0xa0, seq(base))))] });
const permitted = (base, name) => ({ ca: permitting(base), leaf: { more: [altNames(name)] } });
const commonName = (name) => ({ ca: permitting(ascii(0x82, 'a.test')), leaf: { subject: named(name) } });
const delta = (own) => ({
  crls: [{}, { entries: [entry('020105')], more: [extension('27', '020101', CRITICAL)], ...own }],
});
/** An RSA key of this size, at a level of security. Nothing is signed with it. */
const rsaAtLevel = (bits, level) => {
  const key = tlv(3, '00', der.integers(2n ** BigInt(bits - 1) + 1n, 65537n));
  return { leaf: { key: seq(seq(oid('1.2.840.113549.1.1.1'), '0500'), key) }, flags: `-auth_level ${level}` };
};
const EMAIL = '1.2.840.113549.1.9.1';

// prettier-ignore
const REJECTED_BY_BOTH = {
  'a padded serial number': { leaf: { serial: '02020005' } },
  'a second list of extensions': { leaf: { more: [IS_CA], last: tlv(0xa3, seq(extension('1.2.3', '0500', CRITICAL))) } },
  'three dates': { ca: { validity: seq(utc(20), utc(49), utc(21)) } },
  'an extension with four fields': { leaf: { more: [seq(oid('1.2.3'), '010100', CRITICAL, '0400')] } },
  'a name that is not UTF-8': { leaf: { subject: named('\xff') } },
  'a common name that is no string': { ca: { more: [excluding(ascii(0x82, 'a.test'))] }, leaf: { subject: seq(rdn('030100')) } },
  'an excluded name in pieces': { ca: { more: [excluding(tlv(0xa4, named('leaf')))] }, leaf: { subject: seq(rdn(tlv(0x2c, ascii(4, 'le'), ascii(4, 'af')), '2.5.4.3')) } },
  'malformed addresses in a CA': { ca: { more: [extension('1.3.6.1.5.5.7.1.7', '0500')] } },
  'malformed AS numbers in a CA': { ca: { more: [extension('1.3.6.1.5.5.7.1.8', '0500')] } },
  'a root with a key that cannot be read': { root: { key: seq(ED25519, '03020000') } },
  'a mailbox in UTF-8 that is no UTF8String': permitted(ascii(0x81, 'a.test'), tlv(0xa0, oid('1.3.6.1.5.5.7.8.9'), tlv(0xa0, ascii(22, 'a@a.test')))),
  'a root signed by an unknown algorithm': { root: { algorithm: seq(oid('1.2.3')) } },
  'a root signed by an algorithm of another key': { root: { algorithm: seq(oid('1.2.840.113549.1.1.2'), '0500') } },
  'an Ed25519 key with parameters': { leaf: { key: seq(seq(oid('1.3.101.112'), '0500'), spki('ed25519').subarray(9)) } },
  'a stray PSS parameter': pss('0500'),
  'a PSS parameter twice': pss('a203020114', 'a203020115'),
  'DSA with SHA-384': signedWith('dsa', 'sha384', seq(oid('2.16.840.1.101.3.4.3.3'))),
  'ECDSA with SHA-3': signedWith('ec-prime256v1', 'sha3-256', seq(oid('2.16.840.1.101.3.4.3.10'))),
  'RSA with SHA-512/256': signedWith('rsa', 'sha512-256', seq(oid('1.2.840.113549.1.1.16'))),
  'an excluded host with a leading dot': barred(ascii(0x82, 'a.test'), ascii(0x82, '.a.test')),
  'an excluded mailbox with a leading dot': barred(ascii(0x81, '.test'), ascii(0x81, 'a@.test')),
  'a zero byte in a constraint': barred(ascii(0x81, '\0@a.test'), ascii(0x81, 'a@a.test')),
  'a zero byte in a common name, under empty constraints': { ca: { more: [extension('30', seq())] }, leaf: { subject: named('a\0b') } },
  'a star after a hyphen': { leaf: { more: [altNames(ascii(0x82, 'a-*.a.test'))] }, flags: '-verify_hostname a-b.a.test' },
  "the subject's mailbox beside one in UTF-8": { leaf: { subject: seq(rdn(ascii(22, 'a@a.test'), EMAIL)), more: [altNames(MAILBOX)] }, flags: '-verify_email a@a.test' },
  'a mailbox in UTF-8 on another host': permitted(ascii(0x81, 'a.test'), mailbox('zoë@b.test')),
  'a mailbox in UTF-8 on an excluded host': barred(ascii(0x81, 'xn--bcher-kva.test'), mailbox('zoë@bücher.test')),
  'a mailbox in UTF-8 without a host': permitted(ascii(0x81, 'a.test'), mailbox('a.test')),
  'a common name on another host': commonName('b.test'),
  ...Object.fromEntries([919, 1962, 2670].map((bits, i) => [`RSA of ${bits} bits`, rsaAtLevel(bits, i + 1)])),
  'a second list of entries': { crls: [{ entries: [entry('020109')], last: seq(entry('020105')) }] },
  'an entry in a newer CRL that tsl cannot use': { crls: [{}, { year: 22, entries: [entry('020105', extension('29', seq(tlv(0xa4, named('ca')))))] }] },
  'an entry in -CRLfile, and none in a newer CRL of -CAfile': { crls: [{ entries: [entry('020105')] }], stored: [{ year: 22 }] },
};

// prettier-ignore
const REJECTED_BY_RFC = {
  '6.1.4 (k): a CA of version 1': { ca: { version: '' } },
  '6.1.4 (a): a mapping from anyPolicy': { ca: { more: [extension('33', seq(seq(oid('2.5.29.32.0'), oid('1.2.3'))))] } },
  '4.2: an extension twice': { leaf: { more: [extension('1.2.3', '0500'), extension('1.2.3', '0500')] } },
  '4.2: critical policies that are malformed': { leaf: { more: [extension('32', '0500', CRITICAL)] } },
  '4.2.1.10: a common name on another host, with a final dot': commonName('b.test.'),
  '4.2.1.10: an excluded mailbox in UTF-8, with its host in ASCII': barred(ascii(0x81, 'xn--bcher-kva.test'), mailbox('zoë@xn--bcher-kva.test')),
  '6.3.3 (i): an entry in a delta CRL': delta(),
  '4.2.1.10: a URI with an address for its host': barred(ascii(0x86, 'a.test'), ascii(0x86, 'https://192.0.2.1/')),
};

// prettier-ignore
const ACCEPTED_BY_BOTH = {
  'nothing odd': { crls: [{ entries: [entry('020109')] }] },
  'a permitted common name with a final dot': commonName('www.a.test.'),
  'PSS with its defaults': pss(),
  'a root signed with MD2': { root: { key: spki('rsa'), algorithm: seq(oid('1.2.840.113549.1.1.2'), '0500') }, ca: signedWith('rsa', 'sha256', seq(oid('1.2.840.113549.1.1.11'))).leaf },
  'RSA with SHA-3': signedWith('rsa', 'sha3-256', seq(oid('2.16.840.1.101.3.4.3.14'))),
  'a mailbox in UTF-8': { ...permitted(ascii(0x81, 'a.test'), mailbox('zoë@A.test')), flags: '-verify_email zoë@a.test' },
  'a mailbox in UTF-8 on a host in UTF-8': permitted(ascii(0x81, 'xn--bcher-kva.test'), mailbox('zoë@bücher.test')),
  'a mailbox in UTF-8 beside an excluded host': barred(ascii(0x81, 'a.test'), mailbox('zoë@b.test')),
  ...Object.fromEntries(['J.R.', 'not..dns', '.b.test', 'a-.test', 'Inc.'].map((name) => [`the common name ${name}`, commonName(name)])),
  'critical resources in a CA': { ca: { more: [extension('1.3.6.1.5.5.7.1.8', seq(tlv(0xa0, seq('020101'))), CRITICAL)] } },
  ...Object.fromEntries([920, 1963, 2671].map((bits, i) => [`RSA of ${bits} bits`, rsaAtLevel(bits, i + 1)])),
  'negative limits': { flags: '-verify_depth -1 -auth_level -1' },
  'an entry in a delta CRL that has expired': delta({ until: 22 }),
  'an entry in the delta CRL of another key': delta({ by: 'rsa' }),
  'an entry in a delta CRL that is older than the complete one': { crls: [{ more: [extension('20', '020105')] }, delta({ more: [extension('27', '020101', CRITICAL), extension('20', '020103')] }).crls[1]] },
  'a unique identifier': { leaf: { last: '81020001' } },
  'a star after a letter': { leaf: { more: [altNames(ascii(0x82, 'a*.a.test'))] }, flags: '-verify_hostname ab.a.test' },
  'an entry in the CRL of another key': { crls: [{ year: 22 }, { by: 'rsa', entries: [entry('020105')] }] },
};

test('odd certificates and CRLs pass only where OpenSSL and the RFC both let them', needs('openssl'), async () => {
  for (const [cases, expected] of [
    [REJECTED_BY_BOTH, [false, false]],
    [REJECTED_BY_RFC, [false, true]],
    [ACCEPTED_BY_BOTH, [true, true]],
  ]) {
    for (const [title, change] of sample(Object.entries(cases), 4)) {
      const line = oddChain(change);
      const results = [await tsl(line), tryOpenssl(line)];
      assert.deepEqual(
        results.map(({ status }) => status === 0),
        expected,
        `${title}: ${results[0].stderr}`,
      );
    }
  }
});

const otherName = (type) => tlv(0xa0, oid(type), tlv(0xa0, ascii(12, 'a')));
const timeStamping = (critical) => ({
  leaf: { more: [extension('37', seq(oid('1.3.6.1.5.5.7.3.8')), critical)] },
  flags: '-purpose timestampsign',
});

/** Each chain comes with the number of the error that it must get, or with 0 if it is valid. */
// prettier-ignore
const NUMBERED = [
  [11, { crls: [{ year: 48 }] }],
  [0, { crls: [{ year: 48 }], flags: '-no_check_time' }],
  [15, { crls: [{ year: 'xx' }] }],
  [16, { crls: [{ until: 'xx' }] }],
  [13, { leaf: { validity: seq(utc('xx'), utc(49)) } }],
  [14, { leaf: { validity: seq(utc(20), utc('xx')) } }],
  [26, timeStamping('')],
  [0, timeStamping(CRITICAL)],
  [40, { leaf: { more: [extension('1.3.6.1.5.5.7.1.14', seq(seq(oid('1.3.6.1.5.5.7.21.1'))), CRITICAL)] } }],
  [46, { leaf: { more: [extension('1.3.6.1.5.5.7.1.8', seq(tlv(0xa0, seq('020101'))))] }, ca: { more: [extension('1.3.6.1.5.5.7.1.8', seq(tlv(0xa0, seq('020102'))))] } }],
  [49, permitted([ascii(0x82, 'a.test'), '810101'], ascii(0x82, 'a.test'))],
  [51, barred(otherName('1.2.3'), otherName('1.2.3'))],
  [0, barred(otherName('1.2.3'), otherName('1.2.4'))],
  [53, barred(tlv(0x87, '0a000000ff000000'), tlv(0x87, '0a0000'))],
  [53, barred(ascii(0x81, 'a.test'), mailbox('a.test/'))],
  [83, { ca: { subject: seq() }, leaf: { issuer: seq() }, flags: '-x509_strict' }],
  [93, { leaf: { version: '', more: [altNames(ascii(0x82, 'a.test'))] }, flags: '-x509_strict' }],
];

test('rare faults get the numbers that OpenSSL gives them', needs('openssl'), async () => {
  for (const [number, change] of sample(NUMBERED, 4)) {
    const line = oddChain(change);
    for (const { status, stderr } of [tryOpenssl(line), await tsl(line)]) {
      assert.equal(status, number === 0 ? 0 : 2, `${number}: ${stderr}`);
      if (number !== 0) assert.match(stderr, new RegExp(`^error ${number} at`, 'm'));
    }
  }
});

test('a certificate that is its own anchor may be rejected for a purpose', needs('openssl'), async () => {
  await output('x509 -in server.crt -addreject serverAuth -out rejected.crt');
  const line = 'verify -trusted rejected.crt -partial_chain -purpose sslserver server.crt';
  for (const { stderr } of [tryOpenssl(line), await tsl(line)]) assert.match(stderr, /^error 28 at 0 /m);
});

test('a file that is one certificate as DER and another as PEM is refused', async () => {
  const line = oddChain({});
  const bytes = derOf(text('odd-leaf.pem'));
  writeFileSync('odd-leaf.pem', bytes);
  await output(line);
  writeFileSync('odd-leaf.pem', Buffer.concat([bytes, Buffer.from(`\n${text('rsa.crt')}`)]));
  const { status, stderr } = await tsl(line);
  assert.deepEqual([status, /both DER and PEM/.test(stderr)], [2, true]);
});

test('a root is an anchor where allowsPartialChain is false, as where it is absent', async () => {
  const [anchor, first] = ['root.crt', 'intermediate.crt'].map((name) => decodeCertificate(derOf(text(name))));
  const store = { certificates: () => Promise.resolve([anchor]), crls: () => Promise.resolve([]) };
  const { failures } = await verifyCertificate(first, {
    store,
    untrusted: [],
    depth: 5,
    allowsPartialChain: false,
    now: undefined,
  });
  assert.deepEqual(failures, []);
});

test('the work on names is bounded for the whole path', async () => {
  const hosts = (count, stem, tag = 0x82) => Array.from({ length: count }, (_, i) => ascii(tag, `${stem}${i}.test`));
  const constrained = { more: [excluding(...hosts(1000, 'a'))] };
  const point = (stem) => tlv(0xa0, tlv(0xa0, hosts(20_000, stem, 0x86)));
  for (const [pattern, change] of [
    [/limit of 1048576/, { root: constrained, ca: constrained, leaf: { more: [altNames(hosts(600, 'b'))] } }],
    [/limit of 1048576/, { ca: constrained, leaf: { more: [altNames(hosts(1, 'b'.repeat(300_000)))] } }],
    [
      /error 44 /,
      { leaf: { more: [extension('31', seq(seq(point('a'))))] }, crls: [{ more: [extension('28', seq(point('b')))] }] },
    ],
  ])
    assert.match((await tsl(oddChain(change))).stderr, pattern);
});

test('-x509_strict reports what OpenSSL reports', needs('openssl'), async () => {
  const CA = 'basicConstraints=critical,CA:TRUE\nkeyUsage=keyCertSign';
  const cases = [
    [CA, 'keyUsage=digitalSignature'],
    [CA, ''],
    ['', ''],
    ['basicConstraints=CA:TRUE', 'keyUsage=digitalSignature'],
    ['keyUsage=keyCertSign', 'keyUsage=digitalSignature'],
    [`${CA}\nsubjectKeyIdentifier=none`, 'authorityKeyIdentifier=none'],
    [CA, 'authorityKeyIdentifier=issuer:always'],
    [CA, 'basicConstraints=CA:FALSE,pathlen:1'],
    [CA, 'basicConstraints=CA:FALSE\nkeyUsage=keyCertSign'],
    [CA, 'keyUsage=keyCertSign'],
    [CA, 'subjectAltName=DER:30:00'],
    [CA, 'subjectKeyIdentifier=critical,hash'],
    [CA, 'authorityKeyIdentifier=critical,keyid'],
    [CA, 'keyUsage=digitalSignature', '/'],
    [CA, 'subjectAltName=DNS:a.test', '/'],
    [CA, 'subjectAltName=critical,DNS:a.test', '/'],
  ];
  const errors = ({ status, stderr }) => [status, String(stderr).match(/^error \d+ at .*/gm)];
  for (const [ca, leaf, subject = '/CN=leaf'] of sample(cases, 4)) {
    const extend = (name, extensions) => {
      writeFileSync(name, extensions);
      return extensions && `-extfile ${name}`;
    };
    openssl(`x509 -new -subj /CN=ca -key rsa.pem ${extend('ca.ext', ca)} -out strict-ca.pem`);
    openssl(`req -new -subj ${subject} -key dsa.pem -out strict.csr`);
    openssl(`x509 -req -in strict.csr -CA strict-ca.pem -CAkey rsa.pem ${extend('leaf.ext', leaf)} -out strict.pem`);
    for (const rest of ['strict.pem', '-purpose sslserver strict.pem', 'strict-ca.pem']) {
      const line = `verify -x509_strict -trusted strict-ca.pem ${rest}`;
      assert.deepEqual(errors(await tsl(line)), errors(tryOpenssl(line)), `${ca} | ${leaf} | ${rest}`);
    }
  }
});

test('PKITS -x509_strict: tsl accepts no chain that OpenSSL rejects', withPkits, async () => {
  const [ours, theirs] = await pkits('-x509_strict');
  assert.deepEqual(
    ours.filter((name) => !theirs.includes(name)),
    [],
  );
});
