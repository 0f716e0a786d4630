import assert from 'node:assert/strict';
import { sign } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createHttpsServer } from 'node:https';
import { PassThrough } from 'node:stream';
import { test } from 'node:test';
import { setImmediate } from 'node:timers/promises';
import { Cursor } from '../../src/asn1/cursor.ts';
import { element } from '../../src/asn1/der.ts';
import { Dialogue } from '../../src/network/dialogue.ts';
import { readBody } from '../../src/network/http-reply.ts';
import { assertSameOutput, assertSameResult } from '../support/compare.ts';
import { needs, openssl, output, refuses, text, tryOpenssl, tsl, unless } from '../support/index.ts';
import { assertSameAs35, withOpenssl35 } from '../support/openssl35.ts';
import { listen, runBeside, serverIdentity, serveTcp } from '../support/servers.ts';
import { sample } from '../support/sample.ts';

const VECTORS = '/usr/lib/python3/dist-packages/cryptography_vectors/x509/ocsp';
const ABOUT = '-issuer intermediate.crt -cert server.crt';
const BY_ISSUER = '-rsigner intermediate.crt -rkey ec-secp384r1.pem';
const TRUST = '-CAfile root.crt -verify_other intermediate.crt';
const REVOKED = 'R\t491231000000Z\t260101000000Z';

const hoursFromNow = (hours) => Math.round(Date.now() / 1000 + 3600 * hours);

/** Has OpenSSL answer the request in the file q, into the file r. */
function respond({ signer = BY_ISSUER, state = 'V\t491231000000Z\t', flags = '-ndays 2' } = {}) {
  const serial = openssl('x509 -in server.crt -noout -serial').trim().split('=')[1];
  writeFileSync('index', `${state}\t${serial}\tunknown\t/CN=a\n`);
  openssl(`ocsp -index index -CA intermediate.crt ${signer} -reqin q -respout r ${flags}`);
  return readFileSync('r');
}

function ask(flags = `${ABOUT} -no_nonce`, answer?) {
  openssl(`ocsp ${flags} -reqout q`);
  return respond(answer);
}

/** Issues a responder's certificate, and returns the flags with which OpenSSL signs under it. */
function responder(name, extensions, issuer = '-CA intermediate.crt -CAkey ec-secp384r1.pem') {
  writeFileSync('responder.cnf', extensions);
  const request = openssl(`req -new -key rsa.pem -subj /CN=${name}`);
  openssl(`x509 -req ${issuer} -extfile responder.cnf -out ${name}.crt`, request);
  return `-rsigner ${name}.crt -rkey rsa.pem`;
}

async function assertRejected(pattern, flags) {
  const { status, stdout, stderr } = await tsl(`ocsp ${flags} -respout refused`);
  assert.deepEqual([status, existsSync('refused')], [1, false], `${flags}: ${stdout}`);
  assert.match(stderr, pattern);
  assert.doesNotMatch(stdout + stderr, /good|verify OK/);
}
const CHECK = `-respin r ${ABOUT} -no_nonce ${TRUST}`;

test("requests have OpenSSL's bytes and text", needs('openssl'), async () => {
  for (const flags of [
    ABOUT,
    '-issuer root.crt -sha256 -cert intermediate.crt -serial 0x0100 -issuer intermediate.crt -sha512 -serial 010',
  ]) {
    await assertSameOutput(`ocsp ${flags} -no_nonce -reqout -`);
    await assertSameOutput(`ocsp ${flags} -no_nonce -req_text`);
  }
  const nonces = [await output(`ocsp ${ABOUT} -reqout -`), await output(`ocsp ${ABOUT} -reqout -`)];
  assert.notEqual(nonces[0], nonces[1]);
  assert.match(await assertSameOutput('ocsp -reqin - -req_text', nonces[0]), /OCSP Nonce: \n +0410[0-9A-F]{32}\n/);
  await assertSameOutput('ocsp -reqin - -text', openssl(`ocsp ${ABOUT} -signer rsa.crt -signkey rsa.pem -reqout -`));
});

const hasVectors = unless(existsSync(VECTORS), 'python3-cryptography-vectors');
test(
  "other people's messages print as in both versions of OpenSSL",
  { skip: hasVectors.skip || withOpenssl35.skip || needs('openssl').skip },
  async () => {
    for (const name of sample(readdirSync(VECTORS), 6)) {
      const line = `ocsp ${name.includes('resp') ? '-respin' : '-reqin'} ${VECTORS}/${name} -text -noverify`;
      // Where OpenSSL prints part of a message and fails, tsl only fails.
      if (/unknown-oid.der$|no-response-bytes/.test(name) && name.includes('resp')) await refuses(/basic type/, line);
      else {
        await assertSameResult(line);
        await assertSameAs35(line, '', { TSL_COMPAT: '3.5' });
      }
    }
  },
);

test('good, revoked and unknown are reported as OpenSSL does', needs('openssl'), async () => {
  const delegate = responder('delegate', 'extendedKeyUsage = OCSPSigning');
  for (const answer of [
    {},
    { state: REVOKED, flags: '' },
    { state: `${REVOKED},keyTime,20250101000000Z`, flags: '-resp_key_id -resp_no_certs -nmin 9' },
    { signer: delegate },
    { signer: `${delegate} -rsigopt rsa_padding_mode:pss -resp_key_id` },
  ]) {
    const about = `${ABOUT} -sha256 -serial 7 -no_nonce`;
    ask(about, answer);
    const { ours } = await assertSameResult(`ocsp -respin r ${about} ${TRUST} -text`);
    assert.deepEqual([ours.status, ours.stderr], [0, 'Response verify OK\n']);
    assert.match(ours.stdout, /^server.crt: (good|revoked)\n[^]*^7: unknown\n/m);
  }
});

test('only the issuer, its delegate and a responder that the user trusts may sign', needs('openssl'), async () => {
  const PURPOSE = 'extendedKeyUsage = OCSPSigning';
  const BY_ROOT = '-CA root.crt -CAkey rsa-4096.pem';
  for (const [signer, pattern] of [
    [responder('plain', 'keyUsage = digitalSignature'), /lacks the extended key usage OCSPSigning/],
    [responder('any', 'extendedKeyUsage = anyExtendedKeyUsage'), /lacks the extended key usage OCSPSigning/],
    [responder('uncle', PURPOSE, BY_ROOT), /neither the certificate's issuer nor/],
    ['-rsigner root.crt -rkey rsa-4096.pem', /neither the certificate's issuer nor/],
    [responder('expired', PURPOSE, '-CA intermediate.crt -CAkey ec-secp384r1.pem -days -1'), /has expired/],
    [responder('forged', PURPOSE, '-CA intermediate.crt -CAkey ec-secp384r1.pem -badsig'), /signature failure/],
    [responder('stranger', PURPOSE, '-key rsa.pem'), /self-signed certificate/],
    [`${BY_ISSUER} -badsig`, /signature of the response is wrong/],
    ['-rsigner stranger.crt -rkey rsa.pem -resp_no_certs', /not in the response/],
  ]) {
    ask(undefined, { signer });
    await assertRejected(pattern, CHECK);
    await assertRejected(/Verify Failure/, `-respin r ${ABOUT} -no_nonce`);
    assert.equal(tryOpenssl(`ocsp ${CHECK}`).status, 1, signer);
  }
  for (const flags of [
    '-VAfile stranger.crt',
    '-VAfile ca.crt -verify_other stranger.crt',
    '-verify_other stranger.crt -trust_other',
    '-noverify',
  ])
    await assertSameOutput(`ocsp -respin r ${ABOUT} -no_nonce ${flags}`);
  openssl('x509 -in root.crt -addtrust OCSPSigning -out ocsp-root.crt');
  ask(undefined, { signer: '-rsigner uncle.crt -rkey rsa.pem' });
  await assertSameOutput(`ocsp -respin r ${ABOUT} -no_nonce -CAfile ocsp-root.crt`);
  await assertRejected(/not in the response/, `-respin r -CAfile ocsp-root.crt -no_intern`);
});

test('-issuer is trusted for its own certificates only, and not under 3.5', needs('openssl'), async () => {
  ask();
  await assertSameOutput(`ocsp -respin r ${ABOUT} -no_nonce`);
  const strict = await tsl(`ocsp -respin r ${ABOUT} -no_nonce`, '', { TSL_COMPAT: '3.5' });
  assert.equal(strict.status, 1);
  assert.match(strict.stdout, /^server.crt: good/);
  await assertRejected(/certificate revoked/, `${CHECK} -crl_check -CRLfile root.crl`);
  await assertRejected(/too weak/, `${CHECK} -auth_level 5`);
  await assertRejected(/another CA than -issuer/, `-respin r -issuer root.crt ${TRUST}`);
  ask(undefined, { signer: '-rsigner rsa.crt -rkey rsa.pem' });
  await assertRejected(/not trusted/, `-respin r -issuer rsa.crt ${ABOUT} -no_nonce`);
});

test('only a responder with the extension noCheck is exempt from -crl_check', needs('openssl'), async () => {
  ask(undefined, { signer: responder('exempt', 'extendedKeyUsage = OCSPSigning\nnoCheck = yes') });
  await assertSameOutput(`ocsp ${CHECK} -crl_check`);
  ask(undefined, { signer: responder('delegate', 'extendedKeyUsage = OCSPSigning') });
  assert.equal(tryOpenssl(`ocsp ${CHECK} -crl_check`).status, 1);
  await assertRejected(/unable to get certificate CRL/, `${CHECK} -crl_check`);
});

test('-nonce replaces the nonce of a saved request, so its old response fails', needs('openssl'), async () => {
  ask(ABOUT);
  await assertSameOutput(`ocsp -reqin q -respin r ${TRUST}`);
  await assertRejected(/Nonce Verify error/, `-reqin q -nonce -respin r ${TRUST}`);
  const request = await output('ocsp -reqin q -nonce -reqout -');
  assert.equal(openssl('ocsp -reqin - -req_text', request).match(/OCSP Nonce/g).length, 1);
});

test('-out takes the text and then the summary', needs('openssl'), async () => {
  ask();
  openssl(`ocsp ${CHECK} -text -out theirs`);
  assert.equal(await output(`ocsp ${CHECK} -text -out ours`), '');
  assert.equal(text('ours'), text('theirs'));
});

test('a missing root changes only the verdict and the exit status', needs('openssl'), async () => {
  const signer = responder('delegate', 'extendedKeyUsage = OCSPSigning');
  const line = `ocsp -respin r ${ABOUT} -no_nonce`;
  for (const state of [undefined, REVOKED]) {
    ask(undefined, { signer, state });
    const { status, stdout, stderr } = await tsl(`${line} -respout staple`);
    assert.deepEqual([status, stdout, text('staple')], [1, tryOpenssl(line).stdout, text('r')]);
    assert.match(stderr, /^Response Verify Failure\nThe signer is not trusted/);
  }
  ask(undefined, { signer });
  await assertRejected(/it expired on/, `-respin r ${ABOUT} -no_nonce -attime ${hoursFromNow(49)}`);
});

test('bad news is printed even from a response that fails', needs('openssl'), async () => {
  for (const signer of ['-rsigner rsa.crt -rkey rsa.pem', `${BY_ISSUER} -badsig`]) {
    ask(`${ABOUT} -serial 7 -no_nonce`, { signer, state: REVOKED });
    const line = `ocsp -respin r ${ABOUT} -serial 7 -no_nonce ${TRUST}`;
    const { status, stdout } = await tsl(`${line} -respout refused`);
    assert.deepEqual([status, stdout, existsSync('refused')], [1, tryOpenssl(line).stdout, false]);
    assert.match(stdout, /^server.crt: revoked\n[^]*^7: unknown\n/m);
    ask(undefined, { signer });
    assert.equal((await tsl(`ocsp ${CHECK}`)).stdout, 'server.crt: ERROR: Status not verified.\n');
  }
});

test(
  'an old answer keeps its dates and its revocation, and passes only if that is final',
  needs('openssl'),
  async () => {
    for (const [state, status, word] of [
      [undefined, 1, ''],
      [`${REVOKED},keyCompromise`, 0, 'revoked\n'],
      [`${REVOKED},certificateHold`, 1, 'revoked\n'],
    ]) {
      ask(undefined, { state });
      const details = openssl(`ocsp ${CHECK}`).replace(/.*\n/, '');
      const late = `-attime ${hoursFromNow(49)}`;
      const ours = await tsl(`ocsp ${CHECK} ${late}`);
      assert.deepEqual(
        [ours.status, ours.stdout],
        [status, `server.crt: WARNING: Status times invalid.\n${word}${details}`],
      );
      assert.equal(ours.stderr === 'Response verify OK\n', status === 0);
      await assertRejected(/it expired on/, `-respin r ${TRUST} ${late}`);
    }
  },
);

test('the answer must be about this certificate', needs('openssl'), async () => {
  ask('-issuer intermediate.crt -serial 7 -no_nonce');
  await assertRejected(/no answer about the serial number/, CHECK);
  openssl(`ocsp ${ABOUT} -no_nonce -reqout other`);
  await assertRejected(/no answer about the serial number/, `-respin r -reqin other ${TRUST}`);
  ask();
  openssl('x509 -in server.crt -badsig -out copy.crt');
  await assertRejected(/'copy.crt' was not signed by/, CHECK.replace('server.crt', 'copy.crt'));
});

test('the answer must be current', needs('openssl'), async () => {
  const at = (hours) => `-attime ${hoursFromNow(hours)}`;
  ask();
  await assertRejected(/it expired on/, `${CHECK} ${at(49)}`);
  await assertRejected(/it expired on/, `${CHECK} ${at(49)} -noverify`);
  await assertRejected(/it expired on/, `-respin r ${TRUST} ${at(49)}`);
  writeFileSync('empty', Buffer.from('300430023000', 'hex'));
  await assertRejected(/it expired on/, `-respin r -reqin empty ${TRUST} ${at(49)}`);
  await assertRejected(/not valid until/, `${CHECK} ${at(-1)}`);
  await assertRejected(/too old/, `${CHECK} ${at(2)} -status_age 3600`);
  for (const flags of [at(47), `${at(49)} -validity_period 7200`])
    assert.match(await output(`ocsp ${CHECK} ${flags}`), /good/);
  ask(undefined, { flags: '' });
  await assertRejected(/too old/, `${CHECK} ${at(25)}`);
  assert.match(await output(`ocsp ${CHECK} ${at(25)} -status_age 100000`), /good/);
});

test('a returned nonce must match', needs('openssl'), async () => {
  ask(ABOUT);
  await output(`ocsp -respin r -reqin q ${TRUST}`);
  assert.match(await output(`ocsp -respin r -reqin q ${ABOUT}`), /^server.crt: good/);
  await assertRejected(/Nonce Verify error/, `-respin r ${ABOUT} ${TRUST}`);
  openssl(`ocsp ${ABOUT} -reqout other`);
  await assertRejected(/Nonce Verify error/, `${CHECK} -reqin other`);
  ask();
  assert.equal(
    (await tsl(`ocsp -respin r ${ABOUT} ${TRUST}`)).stderr,
    'WARNING: no nonce in response\nResponse verify OK\n',
  );
});

function membersOf(bytes) {
  const members = [];
  for (const member = Cursor.at(bytes).members(); member.next();) members.push(member.encoding);
  return members;
}
const sequence = (...members) => element(0x30, members);

/** Changes the fields of a response's signed data, and signs it again as the issuer. */
function resign(response, change) {
  const [status, wrapper] = membersOf(response);
  const [type, octets] = membersOf(membersOf(wrapper)[0]);
  const [data, algorithm] = membersOf(Cursor.at(octets).contents);
  const changed = sequence(...change(membersOf(data)));
  const signature = element(3, [Buffer.of(0), sign('sha256', changed, text('ec-secp384r1.pem'))]);
  writeFileSync(
    'r',
    sequence(status, element(0xa0, [sequence(type, element(4, [sequence(changed, algorithm, signature)]))])),
  );
}

test(
  'what tsl does not understand is not approved, and a contradiction counts as revoked',
  needs('openssl'),
  async () => {
    let revokedAnswers;
    resign(ask(undefined, { state: REVOKED }), (fields) => ((revokedAnswers = fields[2]), fields));
    const good = ask();
    resign(good, ([id, time, answers]) => [id, time, sequence(...membersOf(answers), ...membersOf(revokedAnswers))]);
    assert.match(await output(`ocsp ${CHECK}`), /^server.crt: revoked/);
    resign(good, (fields) => [...fields, Buffer.from('a10d300b300906022a030101ff0400', 'hex')]);
    await assertRejected(/critical extension: 1.2.3/, CHECK);
    resign(good, (fields) => [Buffer.from('a003020101', 'hex'), ...fields]);
    await assertRejected(/not of version 1/, CHECK);
    resign(good, ([id, time]) => [id, time, sequence()]);
    await assertRejected(/answers for no certificate/, `-respin r ${TRUST}`);
  },
);

test('no change to one byte of a response turns revoked into good', needs('openssl'), async () => {
  const response = ask(undefined, { state: REVOKED, flags: '-resp_no_certs' });
  for (const i of sample(response.keys(), 60)) {
    const changed = Buffer.from(response)
      .fill(response[i] ^ 0x21, i, i + 1)
      .toString('latin1');
    assert.doesNotMatch((await tsl(`ocsp -respin - ${ABOUT} -no_nonce -no-CAfile`, changed)).stdout, /good/);
  }
});

test('a request goes by POST, over HTTP, HTTPS or a proxy', needs('openssl'), async (t) => {
  let seen;
  const answer = async (request, reply) => {
    seen = request;
    writeFileSync('q', Buffer.concat(await request.toArray()));
    reply.write(respond());
    reply.end();
  };
  const plain = await listen(t, createServer(answer));
  const secure = await listen(t, createHttpsServer(serverIdentity(), answer));
  for (const [flags, path, host] of [
    [`-url http://${plain}/a?b#c`, '/a?b', plain],
    [`-host ${plain} -path /a -header host=a.test`, '/a', 'a.test'],
    [`-host ${plain} -path http://127.0.0.1/a -proxy ''`, 'http://127.0.0.1/a', plain],
    [`-url https://${secure} -timeout 0`, '/', secure],
    [`-url http://127.0.0.1/a -proxy ${plain}`, 'http://127.0.0.1/a', '127.0.0.1'],
  ]) {
    const { stdout, stderr } = await tsl(`ocsp ${ABOUT} ${TRUST} ${flags} -respout saved`);
    assert.equal(stderr, 'Response verify OK\n');
    assert.match(stdout, /^server.crt: good/);
    assert.deepEqual(
      [seen.method, seen.url, seen.headers.host, seen.headers['content-type']],
      ['POST', path, host, 'application/ocsp-request'],
    );
    assert.equal(text('saved'), text('r'));
  }
});

const OK = 'HTTP/1.0 200 OK\r\n';
const CHUNKED = 'HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n';

test(
  'a reply is complete without the server closing, in every form that OpenSSL takes',
  needs('openssl'),
  async (t) => {
    const der = ask().toString('latin1');
    const type = 'Content-Type: application/ocsp-response\r\n';
    const length = `Content-Length: ${der.length}\r\n`;
    const heads = [
      OK,
      OK + length + length,
      `${OK}Content-Length: 0\r\n`,
      `${OK}Content-Length:\r\n`,
      `${OK}content-length: +${der.length}\r\n`,
      `${OK}no colon\r\nA b: c\r\n d\r\n`,
      `${OK}Transfer-Encoding: chunked\r\n`,
      OK + `A: ${'a'.repeat(900)}\r\n`.repeat(40),
      'HTTP/1.1   200\n',
    ];
    for (const head of heads) {
      const server = await serveTcp(t, (socket) =>
        socket.once('data', () => socket.write(`${head}${type}\r\n${der}\r\n`, 'latin1')),
      );
      const line = `ocsp ${ABOUT} -no_nonce ${TRUST} -url http://${server}`;
      const theirs = await runBeside('openssl', line);
      assert.match(theirs.stdout, /^server.crt: good/, head);
      assert.equal(await output(line), theirs.stdout, head);
    }
  },
);

test('the forms of RFC 9112 give their body, however they are split', async () => {
  const der = '0\x81\x03a\nc';
  for (const reply of [
    `${OK}\r\n${der}`,
    `${OK}Content-Length: 6,\r\n\t6\r\n\r\n${der}`,
    `HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 103 \r\nA: b\r\n\r\n${OK}\r\n${der}`,
    `${CHUNKED}002 ;a=b\r\n${der.slice(0, 2)}\r\n4\r\n${der.slice(2)}\r\n0\r\n`,
    `${CHUNKED.trim()}\r\nContent-Length: 1\r\n\r\n6\r\n${der}\r\n0\r\n`,
  ]) {
    const stream = new PassThrough();
    const body = readBody(new Dialogue(stream, () => {}));
    for (const byte of reply) {
      assert.equal(await Promise.race([body, setImmediate()]), undefined);
      stream.write(byte, 'latin1');
    }
    assert.equal((await body).toString('latin1'), der);
  }
});

test('every -header is sent, and replaces the default of its name', async (t) => {
  let sent;
  const server = await serveTcp(t, (socket) => socket.once('data', (bytes) => ((sent = `${bytes}`), socket.end())));
  await tsl(`ocsp ${ABOUT} -url http://${server} -header A=1 -header HOST=a.test -header a=2=3 -header A=1`);
  assert.deepEqual(sent.match(/^(?:a|host): .*/gim), ['A: 1', 'HOST: a.test', 'a: 2=3', 'A: 1']);
});

test('a responder that misbehaves gets its true cause', async (t) => {
  for (const [reply, pattern] of [
    [`${OK}\r\n<html>`, /not a whole OCSP response/],
    [`${OK}\r\n`, /it is empty/],
    [`${OK}Content-Length: 9999999\r\n\r\n`, /limit of 1 MiB/],
    [`${OK}\r\n${'x'.repeat(2 << 20)}`, /limit of 1 MiB/],
    [`${OK}Content-Length: 9\r\n\r\n0`, /^Error querying OCSP responder\n.*closed the connection/],
    [`${OK}Content-Length: 1\r\nContent-Length: 2\r\n\r\n00`, /inconsistent Content-Length/],
    [`${OK}Content-Length: -1\r\n\r\n0`, /invalid or inconsistent/],
    [`${CHUNKED}1\r\n0\r\n`, /closed the connection/],
    [`${CHUNKED}${'f'.repeat(400)}\r\n0\r\n`, /closed the connection/],
    [`${CHUNKED}1\r\n00\r\n`, /malformed chunk/],
    [`${CHUNKED}x\r\n`, /malformed chunk/],
    ['HTTP/1.0 302 Found\r\nLocation: http://127.0.0.1:1/\r\n\r\n', /HTTP status 302.*\nhint: tsl follows no redirect/],
    ['HTTP/1.1 101 Switch\r\nConnection: upgrade\r\nUpgrade: a\r\n\r\n', /HTTP status 101/],
    ['SSH-2.0\r\n', /Expected HTTP/],
  ]) {
    const server = await serveTcp(t, (socket) => socket.once('data', () => socket.end(reply)));
    await assertRejected(pattern, `${ABOUT} -url http://${server}`);
  }
  for (const start of ['', `${OK}\r\n0`]) {
    const server = await serveTcp(t, (socket) => socket.write(start));
    await assertRejected(/timed out after 1 second/, `${ABOUT} -url http://${server} -timeout 1`);
  }
  const busy = await tsl('ocsp -respin -', Buffer.from('30030a0103', 'hex').toString('latin1'));
  assert.deepEqual([busy.status, busy.stdout], [1, 'Responder Error: trylater (3)\n']);
});

test('flags that make no sense are refused', async () => {
  await refuses(/listens on no network/, 'ocsp -index index -port 8080');
  await refuses(/put -issuer before -cert/, 'ocsp -cert server.crt -issuer intermediate.crt');
  await refuses(/digest must come before/, `ocsp ${ABOUT} -sha256`);
  await refuses(/Missing = in header/, 'ocsp -header var val');
  await refuses(/extra argument/, `ocsp ${ABOUT} -header a=b c`);
  await refuses(/request is needed/, 'ocsp');
  await refuses(/names no responder/, `ocsp ${ABOUT} -url ''`);
  await refuses(/must start with http/, `ocsp ${ABOUT} -url ldap://127.0.0.1`);
  await refuses(/KEY=VALUE/, ['ocsp', ...ABOUT.split(' '), '-url', '127.0.0.1:1', '-header', 'a=b\r\nc: d']);
  await refuses(/would replace the input/, `ocsp ${ABOUT} -reqout server.crt`);
  await refuses(/would replace the input/, 'ocsp -respin intermediate.ocsp -noverify -CAfile ca.crt -respout ca.crt');
  assert.match(await output('ocsp -help'), /-header <key=value>/);
});
