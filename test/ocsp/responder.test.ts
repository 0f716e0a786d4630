import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { needs, openssl, output, refuses, text, tryOpenssl, tsl } from '../support/index.ts';
import { sample } from '../support/sample.ts';

const ROWS = [
  ['V', '', '01'],
  ['R', '260101000000Z', '02'],
  ['R', '990101000000Z,keyCompromise', '03'],
  ['R', '260101000000Z,unspecified', '04'],
  ['R', '260101000000Z,holdInstruction,holdInstructionReject', '05'],
  ['R', '260101000000Z,CAkeyTime,20250101000000Z', '06'],
  ['E', '', '07'],
  ['V', '', '00'],
  ['V', '', '80FF'],
];
const ASK = `-issuer root.crt ${ROWS.map((row) => `-serial 0x${row[2]}`).join(' ')} -serial 9 -sha256 -serial 1 -issuer intermediate.crt -serial 2`;
const FROM = '-index index -CA root.crt';
const BY_ROOT = '-rsigner root.crt -rkey rsa-4096.pem';

function writeIndex() {
  const line = ([status, revocation, serial]) =>
    `${status}\t491231000000Z\t${revocation}\t${serial}\tunknown\t/CN=${serial}\n`;
  writeFileSync('index', ROWS.map(line).join(''));
}

/** Has OpenSSL answer into the file theirs, and returns the time that it took as now. */
function answerTime(line) {
  const dump = openssl(`${line} -respout theirs -resp_text`);
  const timeOf = (field) => Date.parse(new RegExp(`${field}: (.*)`).exec(dump)[1]);
  const time = timeOf('Produced At');
  // OpenSSL reads the clock for each field, so it is asked again if a second ended in between.
  return timeOf('This Update') === time ? time : answerTime(line);
}

test("a response has OpenSSL's bytes and text", needs('openssl'), async (t) => {
  writeIndex();
  writeFileSync('both', text('rsa.crt') + text('rsa.pem'));
  writeFileSync('cas', text('root.crt') + text('intermediate.crt'));
  openssl('req -x509 -key ed25519.pem -subj /CN=a -out ed.crt');
  openssl('pkey -in rsa.pem -aes128 -passout pass:secret -out locked');
  openssl(`ocsp ${ASK} -reqout q`);
  const now = t.mock.method(Date, 'now');
  for (const flags of sample(
    [
      `${BY_ROOT} -reqin q`,
      `${BY_ROOT} ${ASK} -no_nonce -ndays 20000 -rmd sha384 -rother cas`,
      '-rsigner both -reqin q -nmin 5 -resp_key_id -CA cas',
      '-rsigner both -reqin q -ndays 1 -nmin 5 -resp_no_certs -rother cas',
      '-rsigner both -reqin q -badsig',
      '-rsigner both -reqin q -rsigopt rsa_padding_mode:pss -rsigopt rsa_pss_saltlen:0',
      '-rsigner rsa.crt -rkey locked -passin pass:secret -reqin q',
      '-rsigner ed.crt -rkey ed25519.pem -reqin q',
    ],
    3,
  )) {
    const line = `ocsp ${FROM} ${flags}`;
    const time = answerTime(line);
    now.mock.mockImplementation(() => time);
    const { status, stdout, stderr } = await tsl(`${line} -respout ours -resp_text`);
    assert.deepEqual([status, stdout], [0, openssl('ocsp -respin theirs -resp_text -noverify')], flags);
    assert.deepEqual(readFileSync('ours'), readFileSync('theirs'), flags);
    assert.equal(stderr, 'warning: the serial number 07 gets no answer, since the index marks it E\n');
  }
});

test('OpenSSL verifies the responses of ECDSA and DSA signers', needs('openssl'), async () => {
  writeIndex();
  openssl('ocsp -issuer root.crt -serial 1 -reqout q');
  for (const key of ['ec-secp384r1.pem', 'dsa.pem']) {
    openssl(`req -x509 -key ${key} -subj /CN=a -out signer.crt`);
    assert.equal(await output(`ocsp ${FROM} -rsigner signer.crt -rkey ${key} -reqin q -respout r`), '');
    assert.equal(tryOpenssl('ocsp -respin r -reqin q -VAfile signer.crt').stderr, 'Response verify OK\n');
  }
});

test('a request that cannot be answered gets an error response', needs('openssl'), async () => {
  writeIndex();
  const request = Buffer.from(openssl('ocsp -issuer root.crt -serial 1 -reqout -'), 'latin1').toString('hex');
  const line = `ocsp ${FROM} ${BY_ROOT} -reqin q`;
  for (const hex of ['300430023000', request.replace('2b0e03021a', '2b0e03027f')]) {
    writeFileSync('q', Buffer.from(hex, 'hex'));
    const theirs = tryOpenssl(`${line} -respout theirs`);
    const ours = await tsl(`${line} -respout ours`);
    assert.deepEqual([ours.status, ours.stdout, text('ours')], [theirs.status, theirs.stdout, text('theirs')]);
  }
  // The nonce becomes a critical extension of the same length, with another OID.
  writeFileSync('q', Buffer.from(request.replace(/020412(0410.{26}).{6}$/, '7f0101ff040f$1'), 'hex'));
  assert.equal((await tsl(line)).stdout, 'Responder Error: malformedrequest (1)\n');
});

test('a responder that is incomplete, or would replace its input, is refused', async () => {
  writeIndex();
  const line = `ocsp ${FROM} -issuer root.crt -serial 1 -respout refused`;
  await refuses(/requires certificate, key, and CA/, line);
  await refuses(/-ndays must be at least 1/, `${line} ${BY_ROOT} -ndays 0`);
  await refuses(/does not match/, `${line} -rsigner root.crt -rkey rsa.pem`);
  await refuses(/request is needed/, `ocsp ${FROM} ${BY_ROOT} -respin intermediate.ocsp`);
  writeFileSync('others', text('ca.crt'));
  writeFileSync('signer', text('rsa.crt'));
  writeFileSync('cas', text('root.crt'));
  for (const input of ['index', 'rsa.pem', 'others', 'signer', 'cas'])
    await refuses(
      /would replace the input/,
      `${line} -CA cas -rsigner signer -rkey rsa.pem -rother others -respout ${input}`,
    );
  writeFileSync('index', 'R\t491231000000Z\tyesterday\t01\tunknown\t/CN=a\n');
  await refuses(/line 1 of 'index'/, `${line} ${BY_ROOT}`);
  assert.match((await tsl('ocsp -issuer root.crt -serial 1 -ndays 1')).stderr, /-ndays has no effect without -index/);
});
