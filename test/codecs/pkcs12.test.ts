import assert from 'node:assert/strict';
import { createHmac, pbkdf2Sync } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { test } from 'node:test';
import * as der from '../support/der.ts';
import { needs, openssl, output, refuses, sh, text, tryOpenssl, tsl } from '../support/index.ts';
import { sample } from '../support/sample.ts';

const rsa = text('rsa.pem');
const [IN, OUT] = ['-passin pass:secret', '-passout pass:secret'];
const EXPORT = 'pkcs12 -export -inkey rsa.pem -in rsa.crt';

test('files from OpenSSL of every age, Java, GnuTLS and NSS give their key', async () => {
  for (const name of sample(['rsa', 'rsa-1.0.2', 'rsa-java', 'rsa-gnutls', 'rsa-nss', 'rsa-nss-pbes1'], 2)) {
    assert.equal(await output(`rsa -in ${name}.p12 -inform P12 ${IN}`), rsa, name);
    await refuses(/pass phrase is wrong/, `rsa -in ${name}.p12 -passin pass:wrong`);
    await refuses(/truncated/, `rsa ${IN}`, text(`${name}.p12`).slice(0, -40));
  }
  assert.equal(await output('rsa -in rsa-1.0.2-accent.p12 -passin pass:sécret'), rsa);
});

test('an empty or absent pass phrase needs no prompt, but pkcs12 holds a given one to account', async () => {
  for (const name of sample(['rsa-empty', 'rsa-gnutls-absent', 'rsa-gnutls-empty'], 1))
    assert.equal(await output(`rsa -in ${name}.p12`), rsa);
  assert.equal(await output('rsa', await output('pkcs12 -in rsa-empty.p12 -nodes')), rsa);
  assert.equal(await output('rsa -passin pass:new', await output('pkcs12 -in rsa-empty.p12', '\nnew\nnew\n')), rsa);
  await refuses(/MAC does not match/, 'pkcs12 -in rsa-empty.p12 -passin pass:wrong -noout');
});

test('a changed byte fails the MAC', async () => {
  const bytes = readFileSync('rsa.p12');
  bytes[300] ^= 1;
  await refuses(/MAC does not match/, `rsa ${IN}`, bytes.toString('latin1'));
});

test('what pkijs would overlook in the containers is refused', async () => {
  const [version, authSafe, macData] = der.fieldsOf(readFileSync('rsa.p12'));
  const [type, wrapper] = der.fieldsOf(authSafe);
  const [digestInfo, salt] = der.fieldsOf(macData);
  const surplus = der.sequence(type, der.explicit(0, Buffer.concat([der.contentsOf(wrapper), der.nullValue()])));
  for (const [expected, ...fields] of [
    [/a field too many/, surplus, macData],
    [/malformed/, authSafe, der.sequence(digestInfo)],
    [/malformed/, authSafe, der.sequence(salt)],
    [/malformed/, authSafe, der.sequence(digestInfo, salt, Buffer.of(0x22, 2, 5, 0))],
    // The salt is a BMPString of one byte, a constructed string with a NULL in it, and a time with no digits.
    [/malformed/, authSafe, der.sequence(digestInfo, Buffer.of(0x1e, 1, 0))],
    [/malformed/, authSafe, der.sequence(digestInfo, Buffer.of(0x24, 2, 5, 0))],
    [/malformed/, authSafe, der.sequence(digestInfo, Buffer.of(0x18, 1, 0x41))],
    [/iterations/, authSafe, der.sequence(digestInfo, salt, der.integer(2 ** 30))],
  ])
    await refuses(expected, `rsa ${IN}`, der.sequence(version, ...fields).toString('latin1'));
});

test('a list of safes may be empty, and no safe may have a field too many', async () => {
  const type = der.oid('1.2.840.113549.1.7.1');
  const data = (content, ...rest) => der.sequence(type, der.explicit(0, der.octetString(content)), ...rest);
  const file = (safes) => der.sequence(der.integer(3), data(safes)).toString('latin1');
  await refuses(/holds no private key/, 'rsa', file(der.sequence()));
  await refuses(/holds no private key/, 'rsa', file(der.sequence(data(der.sequence()))));
  await refuses(/a field too many/, 'rsa', file(der.sequence(data(der.sequence(), der.nullValue()))));
  await refuses(/malformed/, 'rsa', file(der.sequence(der.nullValue())));
  await refuses(/malformed/, 'rsa', file(der.setOf([])));
});

test('a list of safes need not be marked as constructed, as in OpenSSL', needs('openssl'), async () => {
  const file = Buffer.from(openssl(`${EXPORT} -nomac -keypbe NONE -certpbe NONE -passout pass:`), 'latin1');
  const safes = der.contentsOf(der.contentsOf(der.fieldsOf(der.fieldsOf(file)[1])[1]));
  file[file.length - safes.length] = 0x10;
  const [line, changed] = ['pkcs12 -nodes -passin pass:', file.toString('latin1')];
  assert.equal(await output(line, changed), openssl(line, changed));
});

test('PBMAC1 is as RFC 9579 defines it', async () => {
  const [version, authSafe] = der.fieldsOf(readFileSync('rsa.p12'));
  const content = der.contentsOf(der.contentsOf(der.fieldsOf(authSafe)[1]));
  const salt = Buffer.from('saltsalt');
  const mac = createHmac('sha512', pbkdf2Sync('secret', salt, 99, 64, 'sha256'))
    .update(content)
    .digest();
  const hmac = (n) => der.algorithm(`1.2.840.113549.2.${n}`, der.nullValue());
  const file = (keyLength) => {
    const kdf = der.algorithm(
      '1.2.840.113549.1.5.12',
      der.sequence(der.octetString(salt), der.integer(99), keyLength, hmac(9)),
    );
    const digestInfo = der.sequence(
      der.algorithm('1.2.840.113549.1.5.14', der.sequence(kdf, hmac(11))),
      der.octetString(mac),
    );
    return der
      .sequence(version, authSafe, der.sequence(digestInfo, der.octetString(Buffer.from('NOT USED'))))
      .toString('latin1');
  };
  assert.equal(await output(`rsa ${IN}`, file(der.integer(64))), rsa);
  await refuses(/MAC does not match/, 'rsa -passin pass:wrong', file(der.integer(64)));
  await refuses(/PBMAC1 key length/, `rsa ${IN}`, file(undefined));
  assert.equal(await output(`rsa ${IN}`, await output(`${EXPORT} -pbmac1_pbkdf2 ${OUT}`)), rsa);
});

test('exports, extraction and -info agree with OpenSSL, both ways', needs('openssl'), async () => {
  for (const flags of sample(
    [
      '',
      '-legacy',
      '-nomac',
      '-nocerts -name k',
      '-nokeys -caname c',
      '-descert -iter 7',
      '-noiter -nomaciter',
      '-noiter -iter 5 -nomaciter',
      '-keypbe NONE -certpbe NONE',
      '-keypbe PBE-SHA1-RC4-40 -certpbe CAMELLIA-128-CBC',
      '-certfile ca.crt -name sérver -caname ca -CSP provider -LMK -keyex',
      ...['md4', 'md5', 'sha1', 'sha384', 'sha512-224', 'sha3-256', 'sm3', 'whirlpool', 'blake2s256'].map(
        (digest) => `-macalg ${digest}`,
      ),
    ],
    5,
  )) {
    const line = `${EXPORT} ${flags} -passout pass:sé密`;
    const unpack = 'pkcs12 -info -nodes -passin pass:sé密';
    const theirs = openssl(line);
    const expected = tryOpenssl(unpack, theirs);
    assert.deepEqual(await tsl(unpack, theirs), expected, flags);
    assert.deepEqual(tryOpenssl(unpack, await output(line)), expected, flags);
  }
});

test('names are printed as OpenSSL prints them', needs('openssl'), async () => {
  const subject = '/C=US/O=A, "B" é+OU=x;y/CN=#a\\\\b /emailAddress=a@b/DC=x/jurisdictionC=US/L= a';
  writeFileSync('odd.crt', openssl(`req -new -x509 -key rsa.pem -utf8 -multivalue-rdn -subj '${subject}'`));
  const file = openssl(`pkcs12 -export -nokeys -in odd.crt ${OUT}`);
  assert.equal(await output(`pkcs12 ${IN}`, file), openssl(`pkcs12 ${IN}`, file));
});

test('exports open in keytool, for each type of key', needs('keytool'), async () => {
  for (const [name, flags] of sample(
    [
      ['rsa', '-legacy'],
      ['dsa', ''],
      ['ec-prime256v1', ''],
    ],
    1,
  )) {
    await output(
      `pkcs12 -export ${flags} -name mine -certfile ca.crt -out java.p12 ${OUT}`,
      text(`${name}.crt`) + text(`${name}.pem`),
    );
    sh(
      `rm -f copy.p12; keytool -importkeystore -srckeystore java.p12 -srcstorepass secret -srcalias mine -destkeystore copy.p12 -deststorepass secret`,
    );
    assert.equal(await output(`pkey -in copy.p12 -traditional ${IN}`), text(`${name}.pem`));
  }
  await output(`pkcs12 -export -nokeys -in ca.crt -caname ca -jdktrust anyExtendedKeyUsage -out trust.p12 ${OUT}`);
  assert.match(sh('keytool -list -keystore trust.p12 -storepass secret'), /trustedCertEntry/);
});

test('extracted keys are encrypted unless -nodes is given', async () => {
  const extracted = await output(`pkcs12 -in rsa.p12 -nocerts ${IN} -passout pass:other`);
  assert.match(extracted, /BEGIN ENCRYPTED PRIVATE KEY/);
  assert.equal(await output('rsa -passin pass:other', extracted), rsa);
});

test('what does not fit together is refused', async () => {
  await refuses(
    /no certificate in 'rsa.crt' matches/i,
    `pkcs12 -export -inkey rsa-4096.pem -in rsa.crt -out refused ${OUT}`,
  );
  await refuses(/no private key/, `rsa ${IN}`, await output(`pkcs12 -export -nokeys -in rsa.crt ${OUT}`));
  await refuses(/a certificate, not a PKCS#12 file/, 'pkcs12 -in rsa.crt');
});

test('an empty set of attributes is told from none', needs('openssl'), async () => {
  const typed = (oid, content, ...rest) => der.sequence(der.oid(oid), der.explicit(0, content), ...rest);
  const data = (content) => typed('1.2.840.113549.1.7.1', der.octetString(content));
  const key = Buffer.from(await output('pkcs8 -topk8 -nocrypt -outform DER', rsa), 'latin1');
  const bag = typed('1.2.840.113549.1.12.10.1.1', key, der.setOf([]));
  writeFileSync('bare.p12', der.sequence(der.integer(3), data(der.sequence(data(der.sequence(bag))))));
  const line = 'pkcs12 -in bare.p12 -nodes -nomacver -passin pass:';
  assert.equal(await output(line), openssl(line));
  assert.match(openssl(line), /<Empty Attributes>/);
});
