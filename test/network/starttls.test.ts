import assert from 'node:assert/strict';
import { once } from 'node:events';
import { test } from 'node:test';
import { TLSSocket } from 'node:tls';
import { needs, tsl } from '../support/index.ts';
import { runBeside, serverIdentity, serveTcp } from '../support/servers.ts';

const hex = (digits) => Buffer.from(digits.replaceAll(' ', ''), 'hex').toString('latin1');
const mysqlGreeting = (capabilities) => hex(`16000000 0a 382e3000 01000000 0102030405060708 00 ${capabilities} 21 02`);

/** Each script has the server's greeting, and then its answer to each request. */
const SCRIPTS = {
  smtp: ['220-a.test\r\n220 ready\r\n', '250-a.test\r\n250-STARTTLS\r\n250 HELP\r\n', '220 go ahead\r\n'],
  imap: ['* OK ready\r\n', '* CAPABILITY IMAP4rev1 STARTTLS\r\n. OK done\r\n', '. OK go ahead\r\n'],
  pop3: ['+OK ready\r\n', '+OK go ahead\r\n'],
  ftp: ['220-Welcome\r\n free text\r\n220 ready\r\n', '234 go ahead\r\n'],
  ldap: ['', hex('30 84 0000000c 020101 7807 0a0100 0400 0400')],
  postgres: ['', 'S'],
  mysql: [mysqlGreeting('00 08'), ''],
};
const MYSQL_REQUEST_LENGTH = 36;

/** Plays a script and then speaks TLS. `requests` collects what the client sent in the clear. */
function play(t, [greeting, ...answers], requests = []) {
  return serveTcp(t, async (socket) => {
    socket.write(greeting, 'latin1');
    for (const answer of answers) {
      // MySQL's client starts the handshake without waiting for an answer.
      const length = answer === '' ? MYSQL_REQUEST_LENGTH : undefined;
      let request;
      while (!(request = socket.read(length))) if (!(await once(socket, 'readable').catch(() => {}))) return;
      requests.push(request.toString('latin1'));
      socket.write(answer, 'latin1');
    }
    new TLSSocket(socket, { isServer: true, ...serverIdentity() }).on('error', () => {}).end('protected');
  });
}

const connect = (server, protocol) => `s_client -connect ${server} -starttls ${protocol} -quiet -CAfile root.crt`;

test('each protocol sends the requests that OpenSSL sends', needs('openssl'), async (t) => {
  for (const [protocol, script] of Object.entries(SCRIPTS)) {
    const requests = [];
    const line = connect(await play(t, script, requests), protocol);
    const ours = await tsl(line);
    assert.deepEqual([ours.status, ours.stdout], [0, 'protected'], ours.stderr);
    const sent = requests.splice(0);
    assert.equal((await runBeside('openssl', line)).stdout, 'protected');
    assert.deepEqual(sent, requests, protocol);
  }
});

test('bytes ahead of the handshake are an error in every protocol', async (t) => {
  for (const [protocol, script] of Object.entries(SCRIPTS)) {
    const last = script.findLastIndex(Boolean);
    const server = await play(t, script.with(last, `${script[last]}250 injected\r\n`));
    const { status, stdout, stderr } = await tsl(connect(server, protocol));
    assert.deepEqual([status, stdout], [1, ''], protocol);
    assert.match(stderr, /more bytes ahead of the TLS handshake/);
  }
});

test("a refusal is reported in the server's words", async (t) => {
  for (const [protocol, script, pattern] of [
    ['smtp', SCRIPTS.smtp.with(2, '454 not \x1bnow\r\n'), /answered '454 not \\x1bnow'/],
    ['smtp', ['554 go away\r\n'], /answered '554 go away'/],
    ['smtp', ['220-again\r\n'.repeat(9000)], /limit of 65536 bytes/],
    ['imap', SCRIPTS.imap.with(2, '. BAD no\r\n'), /answered '. BAD no'/],
    ['pop3', SCRIPTS.pop3.with(1, '-ERR no\r\n'), /answered '-ERR no'/],
    ['ftp', SCRIPTS.ftp.with(1, '534 no\r\n'), /answered '534 no'/],
    ['ldap', ['', hex('300c 020101 7807 0a0102 0400 0400')], /result code 2/],
    ['ldap', SCRIPTS.smtp, /not an LDAP message/],
    ['postgres', ['', 'N'], /TLS turned off/],
    ['mysql', [mysqlGreeting('00 00')], /TLS turned off/],
    ['mysql', SCRIPTS.smtp, /not MySQL's/],
  ]) {
    const { status, stdout, stderr } = await tsl(`s_client ${await play(t, script)} -starttls ${protocol}`);
    assert.equal(status, 1);
    assert.match(stderr, pattern);
    assert.match(stdout, /no peer certificate available/);
  }
});

test('a proxy is asked for a tunnel, and may be followed at once by a greeting', async (t) => {
  const requests = [];
  const script = ['', `HTTP/1.1 200 OK\r\nVia: a\r\n\r\n${SCRIPTS.smtp[0]}`, '250 no offer\r\n', SCRIPTS.smtp[2]];
  const target = await serveTcp(t, () => assert.fail('the proxy was bypassed'));
  const flags = `-proxy ${await play(t, script, requests)} -proxy_user a -proxy_pass pass:b -name me.test`;
  const { stdout, stderr } = await tsl(`${connect(target, 'smtp')} ${flags}`);
  assert.equal(stdout, 'protected', stderr);
  assert.match(stderr, /Didn't find STARTTLS/);
  assert.equal(requests[0], `CONNECT ${target} HTTP/1.0\r\nHost: ${target}\r\nProxy-Authorization: Basic YTpi\r\n\r\n`);
  assert.equal(requests[1], 'EHLO me.test\r\n');

  const denying = await play(t, ['', 'HTTP/1.1 407 Who\r\n\r\n']);
  assert.match((await tsl(`s_client ${target} -proxy ${denying}`)).stderr, /the proxy answered 'HTTP\/1.1 407 Who'/);
});

test('only the keyword STARTTLS counts as an offer', async (t) => {
  for (const [protocol, answer, isOffered] of [
    ['smtp', '250-a.test\r\n250 starttls\r\n', true],
    ['smtp', '250-starttls.a.test\r\n250 X-STARTTLS\r\n', false],
    ['smtp', '502 no starttls here\r\n', false],
    ['imap', '* CAPABILITY IMAP4rev1 starttls IDLE\r\n. OK done\r\n', true],
    ['imap', '* CAPABILITY IMAP4rev1 X-STARTTLS\r\n. OK no starttls\r\n', false],
  ]) {
    const { stdout, stderr } = await tsl(connect(await play(t, SCRIPTS[protocol].with(1, answer)), protocol));
    assert.deepEqual([stdout, stderr.includes("Didn't find STARTTLS")], ['protected', !isOffered], answer);
  }
});

test("a proxy's interim responses are skipped, and its success has no body", async (t) => {
  for (const [answer, expected] of [
    ['HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 103 \r\nLink: a\r\n\r\nHTTP/1.1 200 \r\n\r\n', 'protected'],
    ['HTTP/1.1 299\nContent-Length: 5\nTransfer-Encoding: chunked\n\n', 'protected'],
    ['HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 403 No\r\n\r\n', ''],
    ['HTTP/1.1 101 Switching\r\n\r\nHTTP/1.1 200 OK\r\n\r\n', ''],
    ['HTTP/1.1 200.5 OK\r\n\r\n', ''],
  ]) {
    const proxy = await play(t, ['', answer]);
    const { stdout, stderr } = await tsl(`s_client -connect ${proxy} -proxy ${proxy} -quiet`);
    assert.deepEqual([stdout, stderr.includes('the proxy answered')], [expected, !expected], answer);
  }
});
