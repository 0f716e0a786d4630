// cms and smime, judged by OpenSSL.
import assert from 'node:assert/strict';
import { createHash, sign } from 'node:crypto';
import { existsSync, statSync, writeFileSync } from 'node:fs';
import { test } from 'node:test';
import fc from 'fast-check';
import { decodeCertificate } from '../../src/x509/certificate.ts';
import { assertSameResult } from '../support/compare.ts';
import * as der from '../support/der.ts';
import { derOf, needs, openssl, output, refuses, text, tryOpenssl, tsl } from '../support/index.ts';
import { rounds, sample } from '../support/sample.ts';

const withOpenssl = needs('openssl');
const COMMANDS = ['cms', 'smime'];
const RSA = '-signer rsa.crt -inkey rsa.pem';
/** OpenSSL takes longer to load the system's roots than to do anything else here. */
const UNCHECKED = '-noverify -no-CAfile';
const LETTER = 'Dear all,\nit is signed.\n';
const CANONICAL = 'Dear all,\r\nit is signed.\r\n';

const put = (name, contents) => writeFileSync(name, contents, 'latin1');
const bytes = (contents) => Buffer.from(contents, 'latin1');
const anyBoundary = (message) => message.replace(/----[0-9A-F]{32}/g, '----BOUNDARY');
put('letter', LETTER);
put('canonical', CANONICAL);

/** Asserts the same result, and the same lines on standard error as far as scripts match them. */
async function assertSameMessages(line, stdin = '') {
  const { ours, theirs } = await assertSameResult(line, stdin, { normalise: anyBoundary, isSilentOnFailure: true });
  if (theirs.status === 0) assert.equal(ours.stderr, theirs.stderr, line);
  else if (/-verify/.test(line) && theirs.status === 4)
    assert.equal(ours.stderr.split('\n')[0], theirs.stderr.split('\n')[0], line);
  return ours;
}

async function fails(status, pattern, line, stdin?) {
  const result = await tsl(line, stdin);
  assert.deepEqual(
    [result.status, result.stdout, existsSync('refused')],
    [status, '', false],
    `${line}: ${result.stderr}`,
  );
  assert.match(result.stderr, pattern, line);
  return result.stderr;
}

/** The certificates of the fixtures share one serial number. */
function selfSigned(name, key) {
  put(`${name}.crt`, openssl(`req -x509 -key ${key} -subj /CN=${name} -days 2 -addext subjectKeyIdentifier=hash`));
  return `-signer ${name}.crt -inkey ${key}`;
}

test("without attributes, an RSA signature has OpenSSL's very bytes", withOpenssl, async () => {
  put('chain.pem', text('root.crt') + text('intermediate.crt') + text('dsa.crt'));
  put('long', 'a line\n'.repeat(2000));
  const second = selfSigned('second', 'rsa-4096.pem');
  // prettier-ignore
  const shared = [
    '', '-nodetach', '-text', '-binary', '-binary -text', '-crlfeol -to a -from b -subject "c d"', '-nodetach -crlfeol -to a',
    '-outform PEM -to a', '-outform DER', '-outform DER -nodetach', '-nocerts', '-certfile chain.pem', '-nocerts -certfile chain.pem',
    '-md sha1', '-md sha224', '-md sha512', '-md md5', '-md sha3-256', '-stream', '-stream -outform DER', '-indef -nodetach',
    '-stream -noindef -nodetach', '-stream -nodetach -outform PEM -in long', '-nodetach -in /dev/null', '-in /dev/null',
    second,
  ];
  for (const command of COMMANDS)
    for (const flags of sample(shared, 4))
      await assertSameMessages(`${command} -sign -noattr -in letter ${RSA} ${flags}`);
  await assertSameMessages('cms -sign -noattr -in letter -keyid -inkey rsa.pem -signer server.crt');
  assert.equal(
    await output('smime -sign -noattr -nodetach -in letter -signer rsa.p12 -passin pass:secret'),
    openssl(`smime -sign -noattr -nodetach -in letter ${RSA}`),
  );
});

test("the attributes are OpenSSL's, but for the time", withOpenssl, async () => {
  const outline = (message) =>
    openssl('asn1parse -inform DER', message)
      .replace(/UTCTIME.*/, '')
      .replace(/.*\n$/, '');
  for (const start of ['cms', 'smime', 'cms -nosmimecap', 'cms -econtent_type 1.2.3.4', 'cms -md sha384']) {
    const line = `${start} -sign -in letter -nocerts -outform DER ${RSA}`;
    assert.equal(outline(await output(line)), outline(openssl(line)), line);
  }
});

test('each verifies what the other signs', withOpenssl, async () => {
  const [dsa, ec] = [selfSigned('d', 'dsa.pem'), selfSigned('e', 'ec-secp384r1.pem')];
  const pss = '-keyopt rsa_padding_mode:pss';
  const cases = COMMANDS.flatMap((command) =>
    [RSA, dsa, ec, `${dsa} -md sha1 -noattr`, `${RSA} ${dsa} ${ec}`].map((signers) => [command, signers]),
  ).concat(
    [
      `${RSA} ${pss}`,
      `${ec} ${RSA} ${pss} -keyopt rsa_pss_saltlen:20 -keyopt rsa_mgf1_md:sha1 -noattr`,
      `${selfSigned('p', 'rsa-pss-sha256.pem')} ${pss}`,
      `${ec} -keyid`,
      `${RSA} -econtent_type 1.2.3.4`,
    ].map((signers) => ['cms', signers]),
  );
  for (const [command, signers] of sample(cases, 3)) {
    for (const [writing, reading] of [
      ['-text', '-text'],
      // OpenSSL cannot stream with -keyopt.
      [`-nodetach -outform DER ${signers.includes(pss) ? '' : '-stream'}`, '-inform DER'],
      ['-outform PEM', '-inform PEM -content canonical'],
    ]) {
      const [signing, verifying] = [
        `${command} -sign -in letter ${signers} ${writing}`,
        `${command} -verify ${UNCHECKED} ${reading}`,
      ];
      assert.equal(openssl(verifying, await output(signing)), CANONICAL, signing);
      assert.equal(await output(verifying, openssl(signing)), CANONICAL, signing);
    }
  }
});

test('text is made canonical as OpenSSL does it, in long lines too', withOpenssl, async () => {
  const piece = fc.constantFrom('\n', '\r', '\r\n', ' ', '\xe9', '--', 'a'.repeat(1020), 'b'.repeat(1022));
  await fc.assert(
    fc.asyncProperty(
      fc.array(piece, { maxLength: 12, size: 'max' }),
      fc.constantFrom(...COMMANDS),
      async (pieces, command) => {
        const { stdout } = await assertSameMessages(`${command} -sign -noattr -nocerts ${RSA}`, pieces.join(''));
        await assertSameMessages(`${command} -verify ${UNCHECKED} -certfile rsa.crt`, stdout);
      },
    ),
    { numRuns: rounds(25) },
  );
  await fails(3, /zero byte[^]*-binary/, `cms -sign ${RSA} -out refused`, 'a\0b');
  await fails(3, /zero byte/, 'smime -encrypt -out refused rsa.crt', 'a\0b');
});

test("line ends, -binary and -content give OpenSSL's verdicts", withOpenssl, async () => {
  for (const command of COMMANDS) {
    for (const writing of sample(['', '-binary', '-binary -crlfeol'], 1)) {
      const message = openssl(`${command} -sign -in letter ${RSA} ${writing}`);
      const detached = openssl(`${command} -sign -in letter ${RSA} ${writing} -outform PEM`);
      for (const reading of ['', '-binary', '-binary -crlfeol']) {
        const line = `${command} -verify ${UNCHECKED} ${reading}`;
        for (const lineEnd of ['$&', '\n', '\r\n']) await assertSameMessages(line, message.replace(/\r?\n/g, lineEnd));
        for (const file of ['letter', 'canonical'])
          await assertSameMessages(`${line} -inform PEM -content ${file}`, detached);
      }
    }
  }
});

test('MIME is read as mailers write it', withOpenssl, async () => {
  const signature = derOf(openssl(`cms -sign -in letter ${RSA} -outform PEM`))
    .toString('base64')
    .replace(/.{76}/g, '$&\n');
  const mail = (contentType, boundary = 'b', type = 'application/pkcs7-signature') =>
    `${'Received: from a\n\tby b; today\n'.repeat(300)}${contentType}\nSubject: boundary=x\n\npreamble\n--${boundary}\n${LETTER}\n` +
    `--${boundary} \nContent-Type: ${type};\n name=smime.p7s\n\n${signature}\n--${boundary}--\nepilogue\n`;
  for (const message of [
    mail('Content-Type: multipart/signed; boundary=b'),
    mail('content-type:Multipart/Signed;\n\tmicalg=sha-256;\n BOUNDARY="=_a;(b) c"', '=_a;(b) c'),
    mail(
      'Content-Type: multipart/signed; protocol="a; boundary=c"; boundary="bb"',
      'bb',
      'application/x-pkcs7-signature',
    ),
  ]) {
    for (const lineEnd of ['\n', '\r\n'])
      assert.equal((await assertSameMessages('smime -verify -noverify', message.replaceAll('\n', lineEnd))).status, 0);
    assert.equal(
      await output('pkcs7 -print_certs', message),
      openssl('pkcs7 -print_certs', openssl('smime -pk7out', message)),
    );
    assert.match(await output('inspect', message), /rsa\.example/);
  }
  const good = mail('Content-Type: multipart/signed; boundary=b');
  assert.equal(
    await output('cms -verify -noverify', good.replace(' multipart/signed', '\n multipart/signed (a remark)')),
    CANONICAL,
  );
  for (const bad of [
    good.replace('--b--', '--b\n\nunsigned\n--b--'),
    good.replace('preamble', '--b\n\nunsigned'),
    good.replace('--b--', ''),
    good.replace('boundary=b', ''),
    good.replace('pkcs7-signature', 'pgp-signature'),
    good.replace('multipart/signed', 'multipart/mixed'),
    good.replace(/^.{76}\n/m, ''),
  ])
    assert.equal((await assertSameMessages('cms -verify -noverify', bad)).status, 2);
});

test('a small message is found in the wrappings of any item', withOpenssl, async () => {
  const [pem, mime] = ['PEM', 'SMIME'].map((format) =>
    openssl(`smime -sign -in letter -nodetach ${RSA} -outform ${format}`),
  );
  for (const input of [pem, derOf(pem).toString('base64'), JSON.stringify(pem), bytes(mime).toString('base64')])
    assert.equal(await output('cms -verify -noverify', input), CANONICAL);
  for (const input of [`Pay me.\n${pem}`, JSON.stringify({ note: 'Pay me.', pem })]) {
    await fails(2, /other text beside/, 'cms -verify -noverify', input);
    assert.equal(await output('cms -verify -noverify -inform PEM', input), CANONICAL);
  }
  await fails(2, /is PEM, not SMIME/, 'cms -verify -noverify -inform SMIME', pem);
  await fails(2, /is SMIME, not DER/, 'cms -verify -noverify -inform DER', mime);
  await fails(2, /a certificate, not/, 'cms -verify -in rsa.crt');
  assert.equal(await output('pkey', openssl(`smime -sign -in rsa.pem ${RSA}`)), openssl('pkey -in rsa.pem'));
});

test('an identity document: DSA, no certificate inside, and the document twice', withOpenssl, async () => {
  put('document', '{\n  "region" : "here"\n}');
  const pem = openssl(
    'smime -sign -binary -nodetach -stream -nocerts -md sha1 -signer dsa.crt -inkey dsa.pem -in document -outform PEM',
  );
  const line = 'smime -verify -inform PEM -noverify';
  for (const flags of [
    '-certfile dsa.crt',
    '-certfile dsa.crt -content document',
    '',
    '-certfile rsa.crt',
    '-certfile dsa.crt -content letter',
  ])
    await assertSameMessages(`${line} ${flags}`, pem);
  assert.equal(await output(`${line} -certfile dsa.crt`, derOf(pem).toString('base64')), text('document'));
});

test('chains, purposes and revocation', withOpenssl, async () => {
  for (const command of sample(COMMANDS, 1)) {
    const message = openssl(`${command} -sign -in letter -signer server.crt -inkey rsa.pem -certfile intermediate.crt`);
    const trusted = '-CAfile root.crt -purpose any';
    // prettier-ignore
    for (const flags of [
      '', '-CAfile root.crt', trusted, `${trusted} -attime 1`, `${trusted} -crl_check`, `${trusted} -verify_email a@b.test`,
      `${trusted} -nointern`, `${trusted} -nointern -certfile server.crt`, '-CAfile intermediate.crt -purpose sslserver -partial_chain',
      ...(command === 'cms' ? ['-verify_retcode', '-CAfile root.crt -verify_retcode'] : [`${trusted} -nochain`]),
    ])
      await assertSameMessages(`${command} -verify ${flags}`, message);
    await output(`${command} -verify ${trusted} -signer signers.pem`, message);
    assert.equal(text('signers.pem'), openssl('x509 -in server.crt'));
  }
  put('no-mail.crt', openssl('x509 -in ca.crt -addreject emailProtection -trustout'));
  await assertSameMessages('cms -verify -purpose any -CAfile no-mail.crt', openssl(`cms -sign -in letter ${RSA}`));
  const both = openssl(`cms -sign -in letter ${RSA} ${selfSigned('stranger', 'rsa.pem')}`);
  assert.equal((await assertSameMessages('cms -verify -CAfile ca.crt', both)).status, 4);
});

test("the statuses are OpenSSL's, and a failure changes no file", withOpenssl, async () => {
  for (const command of sample(COMMANDS, 1)) {
    put('signed', openssl(`${command} -sign -in letter ${RSA}`));
    put('changed', text('signed').replace('Dear', 'Fear'));
    put('sealed', openssl(`${command} -encrypt -in letter rsa.crt`));
    // prettier-ignore
    for (const flags of [
      '-sign -in letter -signer absent', `-sign -in absent ${RSA}`, '-sign -in letter -signer rsa.crt -inkey dsa.pem',
      `-sign -in letter ${RSA} -out absent/file`,
      '-encrypt -in letter dsa.crt', '-encrypt -in letter absent', '-encrypt -in letter -aes-128-ctr rsa.crt',
      '-decrypt -in sealed -inkey dsa.pem', '-decrypt -in sealed -recip server.crt -inkey rsa.pem', '-decrypt -in signed -inkey rsa.pem',
      '-decrypt -in sealed -inkey rsa.pem -text', '-verify -in sealed', '-verify -in letter', '-verify -in signed -noverify -text',
      '-verify -in signed -noverify -signer absent/file', '-verify -in signed -CAfile absent', '-verify -in signed -content absent',
      '-verify -in rsa.p7b -inform PEM -noverify -content letter', '-verify -in changed -noverify',
    ])
      assert.notEqual((await assertSameMessages(`${command} ${flags}`)).status, 0, flags);
    await fails(4, /digest failure/, `${command} -verify -noverify -in changed -out refused -signer refused`);
    if (existsSync('/dev/full')) await fails(6, /No space/, `${command} -sign -in letter ${RSA} -out /dev/full`);
    await refuses(/No operation/, command);
    await refuses(/No signer/, `${command} -sign`);
    await refuses(/-inkey without -signer/, `${command} -sign ${RSA} -inkey dsa.pem`);
    await refuses(/No recipient/, `${command} -encrypt`);
    await refuses(/does not have .* -nosigs/, `${command} -verify -nosigs`);
    await refuses(/would replace/, `${command} -sign -in letter ${RSA} -out rsa.pem`);
    await refuses(/would replace/, `${command} -decrypt -in sealed -inkey rsa.pem -out rsa.pem`);
    await refuses(/would replace/, `${command} -verify -noverify -in signed -signer signed`);
  }
});

const pkcs = (arcs) => der.oid(`1.2.840.113549.1.${arcs}`);
const attribute = (arcs, ...values) => der.sequence(pkcs(arcs), der.setOf(values));
const SHA256 = der.algorithm('2.16.840.1.101.3.4.2.1');
const TYPE = attribute('9.3', pkcs('7.1'));
const HASH = der.octetString(createHash('sha256').update(LETTER).digest());
const DIGEST = attribute('9.4', HASH);
const NOW = der.tlv(0x17, bytes('260101000000Z'));
const TIME = attribute('9.5', NOW);
const indefinite = (element) => Buffer.of(0x30, 0x80, ...element.subarray(2), 0, 0);

/** SignedData by RFC 5652, with a true signature by the key of rsa.crt, and any part replaced. */
function signedData(changes = {}) {
  const { attributes, unsigned, content, eContent, extra, type, digest, digests, algorithm, signers } = {
    attributes: [TYPE, DIGEST],
    content: bytes(LETTER),
    type: pkcs('7.1'),
    digest: SHA256,
    algorithm: der.sequence(pkcs('1.1')),
    signers: 1,
    ...changes,
  };
  const { issuer, serial } = decodeCertificate(derOf(text('rsa.crt')));
  const signerInfo = der.sequence(
    der.integer(1),
    der.sequence(issuer.bytes, der.integer(serial)),
    digest,
    attributes && der.implicitSetOf(0, attributes),
    algorithm,
    der.octetString(
      sign(
        'sha256',
        attributes ? der.tlv(0x31, Buffer.concat(changes.signed ?? attributes)) : content,
        text('rsa.pem'),
      ),
    ),
    unsigned && der.implicitSetOf(1, unsigned),
  );
  const body = der.sequence(
    der.integer(1),
    der.setOf(digests ?? [digest]),
    der.sequence(type, der.implicitSetOf(0, eContent ?? [der.octetString(content)]), extra),
    der.setOf(Array(signers).fill(signerInfo)),
  );
  return der.sequence(pkcs('7.2'), der.explicit(0, body)).toString('latin1');
}

test('verification fails closed', async () => {
  const line = 'cms -verify -noverify -certfile rsa.crt';
  const pieces = der.tlv(
    0x24,
    Buffer.concat([der.octetString(bytes('Dear')), der.tlv(0x24, der.octetString(bytes(LETTER.slice(4))))]),
  );
  for (const changes of [
    {},
    { attributes: [DIGEST, TYPE] },
    { attributes: [TYPE, TIME, DIGEST], unsigned: [attribute('9.6', der.sequence())] },
    { attributes: [indefinite(TYPE), DIGEST], signed: [TYPE, DIGEST] },
    { attributes: undefined },
    { eContent: [pieces] },
    { algorithm: der.sequence(pkcs('1.11')) },
  ])
    assert.equal(await output(line, signedData(changes)), LETTER);

  const other = der.octetString(bytes('other'));
  for (const [pattern, changes] of [
    [/no signers/i, { signers: 0 }],
    [/limit of 32 signers/, { signers: 33 }],
    [/no messageDigest/, { attributes: [TYPE] }],
    [/no messageDigest/, { attributes: [TYPE, attribute('9.4')] }],
    [/no contentType/, { attributes: [DIGEST] }],
    [/no contentType/, { attributes: undefined, type: der.oid('1.2.3') }],
    [/no contentType/, { attributes: [] }],
    [/more than one messageDigest/, { attributes: [TYPE, DIGEST, DIGEST] }],
    [/more than one messageDigest/, { attributes: [TYPE, attribute('9.4', HASH, other)] }],
    [/more than one messageDigest/, { unsigned: [DIGEST] }],
    [/more than one contentType/, { attributes: [TYPE, TYPE, DIGEST] }],
    [/no signingTime attribute that is signed/, { unsigned: [TIME] }],
    [/more than one signingTime/, { attributes: [TYPE, TIME, TIME, DIGEST] }],
    [/more than one signingTime/, { attributes: [TYPE, attribute('9.5', NOW, NOW), DIGEST] }],
    [/no countersignature value/, { unsigned: [attribute('9.6')] }],
    [/countersignature among/, { attributes: [TYPE, DIGEST, attribute('9.6', der.sequence())] }],
    [/signature failure/i, { attributes: [indefinite(TYPE), DIGEST] }],
    [/type of the content/, { type: der.oid('1.2.3') }],
    [/digest failure/i, { content: bytes('other') }],
    [/signature failure/i, { attributes: undefined, eContent: [other] }],
    [/signature failure/i, { algorithm: der.algorithm('1.2.840.10045.4.3.2') }],
    [/signed attributes of another/, { attributes: undefined, content: der.setOf([TYPE, DIGEST]) }],
    [/unsupported signature algorithm/i, { algorithm: der.algorithm('1.2.3') }],
    [/unsupported digest/i, { digest: der.algorithm('1.2.3') }],
    [/MD4 cannot/, { digest: der.algorithm('1.2.840.113549.2.4') }],
    [/does not go with/, { algorithm: der.sequence(pkcs('1.5')) }],
    [/does not list/, { digests: [] }],
    [/malformed/, { eContent: [der.octetString(bytes(LETTER)), other] }],
    [/malformed/, { extra: der.explicit(0, other) }],
    [/no OCTET STRING/, { eContent: [der.sequence(other)] }],
  ])
    await fails(4, pattern, `${line} -out refused`, signedData(changes));

  const multipart = (first) =>
    `Content-Type: multipart/signed; boundary=b\n\n--b\n${first}\n--b\nContent-Type: application/pkcs7-signature\n\n${bytes(signedData()).toString('base64')}\n--b--\n`;
  assert.equal(await output(`${line} -binary`, multipart(LETTER)), LETTER);
  await fails(4, /two copies/, `${line} -binary`, multipart('other'));
  await fails(4, /two copies/, `${line} -content pki.cnf`, signedData());
});

test('no changed byte gives other content, or an error that is not ours', async () => {
  const message = bytes(await output(`cms -sign -stream -nocerts -nosmimecap -in letter -outform DER ${RSA}`));
  const sealed = bytes(
    await output('cms -encrypt -aes128 -in letter -outform DER -recip rsa.crt -keyopt rsa_padding_mode:oaep'),
  );
  await fc.assert(
    fc.asyncProperty(fc.nat(260), fc.integer({ min: 1, max: 255 }), async (place, mask) => {
      const changed = (original, at) =>
        Buffer.from(original.map((byte, i) => (i === at ? byte ^ mask : byte))).toString('latin1');
      const { status, stdout } = await tsl('cms -verify -noverify -certfile rsa.crt', changed(message, place));
      assert.equal(stdout, status === 0 ? CANONICAL : '');
      await tsl('cms -cmsout', changed(message, place));
      await tsl('cms -decrypt -inkey rsa.pem', changed(sealed, place < 100 ? place : sealed.length + 99 - place));
    }),
    { numRuns: rounds(40) },
  );
});

test('each decrypts what the other encrypts', withOpenssl, async () => {
  const oaep = '-keyopt rsa_padding_mode:oaep';
  selfSigned('big', 'rsa-4096.pem');
  const cases = COMMANDS.flatMap((command) =>
    ['', '-aes128 -stream', '-aes256 -text', '-camellia192', '-aes-256-ofb', '-des', '-rc2-40', '-rc2-128'].map(
      (flags) => [command, `${flags} server.crt`],
    ),
  ).concat(
    [
      '-keyid server.crt',
      `-recip server.crt ${oaep}`,
      `-recip big.crt -recip server.crt ${oaep} -keyopt rsa_oaep_md:sha256 -keyopt rsa_oaep_label:0102`,
      `-recip server.crt ${oaep} -keyopt rsa_mgf1_md:sha512 big.crt`,
    ].map((flags) => ['cms', flags]),
  );
  const outline = (message) =>
    openssl('asn1parse -inform DER', message).replace(/\[HEX DUMP.*|(?<=OCTET STRING) .*/g, '');
  for (const [command, flags] of sample(cases, 4)) {
    const encrypting = `${command} -encrypt -in letter -outform DER ${flags}`;
    const [ours, theirs] = [await output(encrypting), openssl(encrypting)];
    if (!flags.includes('-stream')) assert.equal(outline(ours), outline(theirs), encrypting);
    const decrypting = `${command} -decrypt -inform DER -inkey rsa.pem ${flags.includes('-text') ? '-text' : ''}`;
    assert.equal(openssl(`${decrypting} -recip server.crt`, ours), CANONICAL, encrypting);
    for (const recip of ['', '-recip server.crt'])
      assert.equal(await output(`${decrypting} ${recip}`, theirs), CANONICAL, encrypting);
  }
  const mixed = openssl('cms -encrypt -aes128 -in letter -pwri_password word ec-prime256v1.crt server.crt');
  assert.equal(await output('cms -decrypt -inkey rsa.pem', mixed), CANONICAL);
  assert.equal(openssl('cms -decrypt -inkey rsa.pem', await output('cms -encrypt rsa.crt')), '');
  await fails(3, /aes-128-gcm/, 'smime -encrypt -aes-128-gcm -in letter rsa.crt');
});

test('failures to decrypt look the same, and leave -out alone', withOpenssl, async () => {
  const sealed = bytes(openssl('cms -encrypt -aes128 -text -in letter -outform DER rsa.crt'));
  const changedAt = (at) => Buffer.from(sealed.map((byte, i) => (i === at ? byte ^ 0x40 : byte))).toString('latin1');
  put('kept', 'before');
  const messages = new Set();
  // With -text, not even the 1 in 256 of wrong keys that give a padding gets through.
  for (const [key, input] of [
    ['rsa-4096.pem', changedAt(-1)],
    ['rsa-3primes.pem', changedAt(-1)],
    ['rsa.pem', changedAt(200)],
    ['rsa.pem', changedAt(sealed.length - 17)],
    ['rsa.pem', openssl('cms -encrypt -in letter rsa.crt')],
  ])
    messages.add(
      await fails(4, /^Error decrypting CMS structure\n/, `cms -decrypt -text -inkey ${key} -out kept`, input),
    );
  assert.deepEqual([messages.size, text('kept')], [1, 'before']);
  await output('cms -decrypt -text -inkey rsa.pem -out opened', changedAt(-1));
  assert.equal(text('opened'), CANONICAL);
  if (process.platform !== 'win32') assert.equal(statSync('opened').mode & 0o777, 0o600);
});

test('-cmsout and -pk7out convert as OpenSSL does', withOpenssl, async () => {
  put('chain.pem', text('root.crt') + text('intermediate.crt'));
  for (const making of sample(
    [
      `smime -sign ${RSA} -certfile chain.pem`,
      `cms -sign ${RSA} -nodetach -stream`,
      'cms -encrypt -stream -recip rsa.crt',
    ],
    2,
  )) {
    const message = openssl(`${making} -in letter`);
    for (const flags of ['-to a', '-outform PEM', '-outform DER'])
      for (const start of ['cms -cmsout', 'smime -pk7out']) await assertSameMessages(`${start} ${flags}`, message);
  }
  await assertSameMessages('cms -cmsout', openssl('cms -encrypt -aes-128-gcm -in letter rsa.crt'));
  await assertSameMessages('cms -cmsout -outform PEM', openssl('cms -digest_create -in letter'));
  openssl('cms -cmsout -noout -inform PEM -in rsa.p7b -certsout theirs.pem');
  assert.equal(await output('cms -cmsout -noout -in rsa.p7b -certsout ours.pem'), '');
  assert.equal(text('ours.pem'), text('theirs.pem'));
});

test('content may come in only so many pieces', async () => {
  const crumbs = der.tlv(0x24, Buffer.alloc(2 * 2_000_001, Buffer.of(4, 0)));
  await fails(2, /limit of 2000000 pieces/, 'cms -verify', signedData({ eContent: [crumbs] }));
});

test('DEM means DER, as it does to OpenSSL', needs('openssl'), async () => {
  writeFileSync('backup', 'words');
  await output('smime -encrypt -binary -aes256 -in backup -outform DEM -out backup.enc rsa.crt');
  const line = 'smime -decrypt -binary -in backup.enc -inform DEM -inkey rsa.pem';
  assert.deepEqual([await output(line), openssl(line)], ['words', 'words']);
});

test('pkcs7 takes long headers and comments for S/MIME, as smime does', async () => {
  const message = await output('smime -sign -signer rsa.crt -inkey rsa.pem', 'text\n');
  const expected = await tsl('pkcs7 -print_certs', message);
  assert.match(expected.stdout, /BEGIN CERTIFICATE/);
  for (const mail of [
    'Received: from a relay on the way\n'.repeat(3000) + message,
    message.replace('Content-Type: multipart', 'Content-Type: (a comment) multipart'),
  ])
    assert.deepEqual(await tsl('pkcs7 -print_certs', mail), { ...expected, stderr: '' });
});

test('a message with a primitive tag around its content, or a stray recipient, is refused', withOpenssl, async () => {
  const signed = bytes(openssl(`cms -sign -nodetach -outform DER -in letter ${RSA}`));
  const sealed = bytes(openssl('cms -encrypt -aes128 -outform DER -in letter rsa.crt'));
  const bodyOf = (message) => der.fieldsOf(der.fieldsOf(der.fieldsOf(message)[1])[0]);
  const asPrimitive = (message, element) => {
    const spoiled = Buffer.from(message);
    spoiled[message.indexOf(element)] &= ~0x20;
    return spoiled;
  };
  const [version, recipients, encrypted] = bodyOf(sealed);
  const stray = der.sequence(version, der.tlv(0x31, ...der.fieldsOf(recipients), der.tlv(5)), encrypted);
  for (const [flags, message] of [
    [`-verify ${UNCHECKED}`, asPrimitive(signed, bodyOf(signed)[2])],
    [`-verify ${UNCHECKED}`, asPrimitive(signed, der.fieldsOf(bodyOf(signed)[2])[1])],
    ['-decrypt -inkey rsa.pem', asPrimitive(sealed, encrypted)],
    ['-decrypt -inkey rsa.pem', der.sequence(der.fieldsOf(sealed)[0], der.tlv(0xa0, stray))],
  ]) {
    put('spoiled', message);
    const line = `cms ${flags} -inform DER -in spoiled`;
    assert.notEqual(tryOpenssl(line).status, 0);
    const { status, stdout, stderr } = await tsl(line);
    assert.deepEqual([status > 0, stdout], [true, ''], line);
    assert.match(stderr, /damaged/);
  }
});
