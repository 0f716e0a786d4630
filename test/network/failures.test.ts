import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { constants } from 'node:crypto';
import { once } from 'node:events';
import { createSecureContext } from 'node:tls';
import dns from 'node:dns';
import { test } from 'node:test';
import { LIMITS } from '../../src/base/limits.ts';
import { run } from '../../src/library/run.ts';
import { needs, output, sh, text, tsl } from '../support/index.ts';
import { closedPort, listen, runBeside, tlsServer, serveTcp, serveTls } from '../support/servers.ts';

async function assertFails(pattern, flags) {
  const { status, stdout, stderr } = await tsl(`s_client ${flags}`);
  assert.equal(status, 1, stderr);
  assert.match(stderr, pattern);
  return stdout;
}

test('a refused connection is named, with the line that scripts match', async () => {
  assert.equal(
    await assertFails(/^connect:errno=\d+\nCannot connect to 127.0.0.1:\d+: Connection refused\n$/, await closedPort()),
    '',
  );
});

test('a host is looked up by the resolver, and an unknown one is named', async (t) => {
  const names = [];
  const [, port] = (await serveTls(t, { SNICallback: (name, reply) => reply(void names.push(name)) })).split(':');
  t.mock.method(dns, 'lookup', (host, { all }, reply) => {
    if (host === 'unknown.test') reply(Object.assign(new Error('no such host'), { code: 'ENOTFOUND' }));
    else reply(null, all ? [{ address: '127.0.0.1', family: 4 }] : '127.0.0.1', 4);
  });
  await assertFails(/unknown.test:443: Name or service not known/, '-connect unknown.test:https');
  assert.match(
    (await tsl('ocsp -issuer root.crt -serial 1 -url http://unknown.test')).stderr,
    /Name or service not known/,
  );
  for (const host of ['known.test', 'undotted']) await output(`s_client -connect ${host}:${port}`);
  assert.deepEqual(names, ['known.test']);
});

test('a port that speaks no TLS is named, and nothing is called verified', async (t) => {
  const ssh = await serveTcp(t, (socket) => socket.write('SSH-2.0-\x1b\r\n'));
  const report = await assertFails(/does not speak TLS here, and sent 'SSH-2.0-\\x1b'.*\nhint: .*-starttls/, ssh);
  assert.match(report, /^CONNECTED[^]*no peer certificate available[^]*New, \(NONE\), Cipher is \(NONE\)/);
  assert.doesNotMatch(report, /Verif/);
  await assertFails(
    /handshake failure: the server closed/,
    await serveTcp(t, (socket) => socket.once('data', () => socket.end())),
  );
  await assertFails(
    /reset by peer/,
    await serveTcp(t, (socket) => socket.once('data', () => socket.resetAndDestroy())),
  );
});

test('a mismatch of versions or ciphers is named', async (t) => {
  const server = await serveTls(t, { maxVersion: 'TLSv1.2', ciphers: 'ECDHE-RSA-AES128-GCM-SHA256' });
  await assertFails(/none of the TLS versions/, `${server} -tls1_3`);
  await assertFails(/none of the algorithms/, `${server} -cipher AES256-SHA`);
  const old = await serveTls(t, { minVersion: 'TLSv1', maxVersion: 'TLSv1', ciphers: 'DEFAULT@SECLEVEL=0' });
  await assertFails(/SECLEVEL=0/, old);
  assert.match(await output(`s_client ${old} -tls1 -cipher DEFAULT@SECLEVEL=0`), /Protocol {2}: TLSv1\n/);
});

test("a wanted client certificate is named, and the server's own is still shown", async (t) => {
  for (const maxVersion of ['TLSv1.2', 'TLSv1.3']) {
    const server = await serveTls(t, { maxVersion, requestCert: true });
    for (const flags of ['', '-ign_eof']) {
      const report = await assertFails(
        /requires a client certificate.*\nhint: .*-cert/,
        `${server} -CAfile root.crt ${flags}`,
      );
      assert.ok(report.includes(text('server.crt')));
    }
  }
});

test('a silent server ends in a time-out, which does not apply after the handshake', async (t) => {
  // The limit is changed in the source, so the command runs from source too.
  const client = (flags) => run(['s_client', ...flags.split(' ')], { env: {} });
  const { connectSeconds } = LIMITS;
  t.after(() => Object.assign(LIMITS, { connectSeconds }));
  Object.assign(LIMITS, { connectSeconds: 0.2 });
  const silent = await serveTcp(t, () => {});
  for (const flags of [silent, `${silent} -starttls smtp`, `${silent} -proxy ${silent}`]) {
    const { status, stderr } = await client(flags);
    assert.equal(status, 1);
    assert.match(stderr, /Operation timed out after 0.2 seconds/);
  }

  Object.assign(LIMITS, { connectSeconds: 3 });
  const slow = await serveTls(t, {}, (socket) => setTimeout(() => socket.end(), 3500));
  const { status, stdout } = await client(`${slow} -ign_eof`);
  assert.equal(status, 0);
  assert.match(Buffer.from(stdout).toString(), /\nclosed\n$/);
});

test('the alert of a server that then resets the connection is not lost', needs('python3'), async (t) => {
  const script = `
import socket, ssl
context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
context.load_cert_chain('server.crt', 'rsa.pem')
context.verify_mode = ssl.CERT_REQUIRED
listener = socket.create_server(('127.0.0.1', 0))
print(listener.getsockname()[1], flush=True)
while True:
    try: context.wrap_socket(listener.accept()[0], server_side=True)
    except OSError: pass`;
  const server = spawn('python3', ['-c', script]);
  t.after(() => server.kill());
  const port = Number(await once(server.stdout, 'data'));
  for (const stdin of ['', 'GET /\n']) {
    const { status, stderr } = await runBeside('tsl', `s_client 127.0.0.1:${port}`, stdin);
    assert.equal(status, 1);
    // The reset can still overtake the alert, if it arrives just between a read and a write.
    assert.match(stderr, /requires a client certificate|reset by peer/);
  }
});

test('a failed connection leaves standard input to the next command', async () => {
  assert.equal(sh(`printf 'a\\n' | { tsl s_client ${await closedPort()} || cat; }`), 'a\n');
});

test('a renegotiation may not change the certificate', async (t) => {
  for (const [cert, expected] of [
    ['server.crt', [0, 'after']],
    ['rsa.crt', [1, '']],
  ]) {
    const context = createSecureContext({ key: text('rsa.pem'), cert: text(cert) });
    const options = { maxVersion: 'TLSv1.2', secureOptions: constants.SSL_OP_NO_SESSION_RESUMPTION_ON_RENEGOTIATION };
    const server = await serveTls(t, options, (socket) => {
      socket.setKeyCert(context);
      socket.resume().renegotiate({}, () => setImmediate(() => socket.end('after')));
    });
    const { status, stdout, stderr } = await tsl(`s_client ${server} -quiet`);
    assert.deepEqual([status, stdout], expected, stderr);
  }
});

test('in TLS 1.3, a server that is rejected never sees the client certificate', async (t) => {
  const server = tlsServer({ requestCert: true, rejectUnauthorized: false });
  const outcome = Promise.race(
    ['secureConnection', 'tlsClientError'].map((name) => once(server, name).then(() => name)),
  );
  await assertFails(/verify failed/, `${await listen(t, server)} -verify_return_error -cert rsa.crt -key rsa.pem`);
  assert.equal(await outcome, 'tlsClientError');
});
