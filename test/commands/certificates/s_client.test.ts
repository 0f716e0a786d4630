import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { createSecureContext, rootCertificates } from 'node:tls';
import { assertSameText } from '../../support/compare.ts';
import { needs, openssl, output, refuses, root, text, tsl } from '../../support/index.ts';
import { withOpenssl35 } from '../../support/openssl35.ts';
import { listen, runBeside, serveTcp, serveTls, tlsServer } from '../../support/servers.ts';
import { sample } from '../../support/sample.ts';

const OPENSSL_35 = join(root, 'test/conformance/helpers/openssl35');

/** OpenSSL's report without the lines that tsl leaves out, and without what depends on timing. */
const OMITTED =
  /^(?:Shared Requested|Negotiated TLS|Supported Elliptic|Can't use SSL|Connecting to|read R BLOCK|\w+:error:| {4}(?!Protocol {2}|Cipher {4}|Verify return|Extended|TLS session ticket life)[A-Z0-9]\w[\w -]*[:-](?<!OCSP.*|Response.*)).*\n/gm;
function comparable(report) {
  const [staple = ''] = /^OCSP response: \n[^]*=\n/m.exec(report) ?? [];
  const rest = report
    .replace(staple, '')
    .replace(/---\nPost-Handshake[^]*/, '')
    .replace(OMITTED, '')
    .replace(/\n\n/g, '\n')
    .replace(/read \d+ bytes and written \d+/, '');
  return staple + rest;
}
const verifyLines = (log) => log.match(/^(?:depth=|verify |notAfter=|notBefore=|issuer=).*/gm);

async function assertSameReport(line, { program = 'openssl', variables = {} } = {}) {
  const [ours, theirs] = [await tsl(line, '', variables), await runBeside(program, line)];
  assert.equal(ours.status, theirs.status, `${line}\n${ours.stderr}\n${theirs.stderr}`);
  assert.deepEqual(verifyLines(Buffer.from(ours.stderr).toString('latin1')), verifyLines(theirs.stderr), line);
  // Which group is preferred depends on the version of OpenSSL, within Node too.
  const report = ({ stdout }) => comparable(line.includes('-groups') ? stdout : stdout.replace(/.* Temp Key.*\n/, ''));
  if (ours.status === 0) assertSameText(report(ours), report(theirs), line);
  return { ours, theirs };
}

function issue(name, flags, key = 'rsa.pem') {
  openssl(`req -new -key ${key} -subj /CN=${name} -addext subjectAltName=DNS:*.a.test -out ${name}.csr`);
  return openssl(`x509 -req -in ${name}.csr -copy_extensions copy ${flags}`);
}
const BY_INTERMEDIATE = '-CA intermediate.crt -CAkey ec-secp384r1.pem';

test("the report has OpenSSL's lines, in both versions of TLS", needs('openssl'), async (t) => {
  const server = await serveTls(t, { ALPNProtocols: ['h2'] });
  // prettier-ignore
  const variants = [
    '', '-showcerts', '-tls1_2', '-no_tls1_3 -cipher ECDHE-RSA-AES128-SHA', '-ciphersuites TLS_AES_128_GCM_SHA256 -groups P-256',
    '-alpn http/1.1,h2', '-status', '-nameopt RFC2253', '-nameopt multiline', '-CAfile root.crt -verify_hostname www.example.test',
    '-verify_quiet', '-verify 5', '-max_protocol TLSv1.2 -no_ticket', '-no_tls1_2 -no_tls1_1 -no_tls1 -4',
  ];
  for (const flags of sample(variants, 4)) await assertSameReport(`s_client -connect ${server} ${flags}`);
  const { ours, theirs } = await assertSameReport(`s_client -connect ${server} -CAfile root.crt -groups X25519 -brief`);
  assert.equal(ours.stderr, comparable(theirs.stderr));
});

for (const [version, program, options] of [
  ['3', 'openssl', needs('openssl')],
  ['3.5', OPENSSL_35, withOpenssl35],
]) {
  test(`every type of key is described as OpenSSL ${version} does`, options, async (t) => {
    for (const key of ['rsa.pem', 'rsa-pss.pem', 'ec-prime256v1.pem', 'ed25519.pem', 'ed448.pem']) {
      const server = await serveTls(t, { key: text(key), cert: await output(`req -x509 -key ${key} -subj /CN=a`) });
      for (const flags of ['-groups X25519', '-tls1_2'])
        await assertSameReport(`s_client -connect ${server} ${flags}`, { program, variables: { TSL_COMPAT: version } });
    }
  });

  test(`a request for a client certificate is described as OpenSSL ${version} does`, options, async (t) => {
    const ciphers = 'DEFAULT@SECLEVEL=0';
    const sigalgs = 'RSA-PSS+SHA384:rsa_pss_pss_sha256:RSA+SHA1:ECDSA+SHA256:DSA+SHA224:ed448';
    const asking = { requestCert: true, rejectUnauthorized: false, minVersion: 'TLSv1', ciphers, sigalgs };
    // Some builds of OpenSSL 3.0 have no DHE.
    const ephemeral = version === '3' ? 'kECDHE' : 'kDHE';
    // The many names make a request that spans several records.
    for (const ca of [[], [text('root.crt'), text('ca.crt')], rootCertificates]) {
      const server = await serveTls(t, { ...asking, ca, dhparam: 'auto' });
      // prettier-ignore
      const variants = [
        '-ciphersuites TLS_AES_128_GCM_SHA256', '-ciphersuites TLS_CHACHA20_POLY1305_SHA256', '-groups ffdhe2048:P-256', '-tls1_2',
        `-tls1_2 -sigalgs RSA+SHA1 -cipher ${ephemeral}:@SECLEVEL=0`, '-tls1_2 -cipher AES128-SHA', `-tls1_1 -cipher ${ciphers}`,
      ];
      for (const flags of ca.length === 2 ? variants : ['', '-tls1_2'])
        await assertSameReport(`s_client -connect ${server} ${flags}`, { program, variables: { TSL_COMPAT: version } });
    }
  });
}

test(
  "each fault of a chain gets OpenSSL's lines and code, and the chain stays as it was sent",
  needs('openssl'),
  async (t) => {
    const [leaf, intermediate, anchor] = ['server.crt', 'intermediate.crt', 'root.crt'].map(text);
    writeFileSync('client.cnf', 'extendedKeyUsage = clientAuth');
    const chains = [
      leaf,
      leaf + anchor + text('ca.crt') + intermediate + intermediate,
      issue('self', '-key rsa.pem -days -1'),
      issue('expired', `${BY_INTERMEDIATE} -days -1`) + intermediate,
      issue('client', `${BY_INTERMEDIATE} -extfile client.cnf`) + intermediate,
      issue('forged', `${BY_INTERMEDIATE} -badsig`) + intermediate,
      issue('weak', `${BY_INTERMEDIATE} -sha1`) + intermediate,
      issue('sound', BY_INTERMEDIATE) + intermediate,
    ];
    // prettier-ignore
    const variants = [
    '-showcerts', '-CAfile root.crt -verify_hostname b.a.test', '-CAfile intermediate.crt', '-CAfile intermediate.crt -partial_chain',
    '-CAfile root.crt -verify_return_error', '-verify 1', '-CAfile root.crt -attime 1000000000', '-CAfile root.crt -crl_check_all -CRL root.crl',
  ];
    for (const cert of chains) {
      const server = await serveTls(t, { cert, ciphers: 'DEFAULT@SECLEVEL=0' });
      for (const flags of sample(variants, 2)) await assertSameReport(`s_client -connect ${server} ${flags}`);
    }
  },
);

test('a failed handshake has the lines by which scripts tell its cause', needs('openssl'), async (t) => {
  const telling = ({ stdout }) => stdout.match(/^(?:No client|Acceptable client|Client Certificate Types).*/gm);
  const strict = await serveTls(t, { maxVersion: 'TLSv1.2', requestCert: true, ca: text('root.crt') });
  const plain = await serveTcp(t, (socket) => socket.end('N'));
  for (const flags of [strict, `${strict} -tls1_3`, plain, `${plain} -starttls postgres`]) {
    const line = `s_client -connect ${flags}`;
    const [ours, theirs] = [await tsl(line), await runBeside('openssl', line)];
    assert.deepEqual([ours.status, telling(ours)], [1, telling(theirs)], line);
  }
});

test(
  'if the client gives up on a server, a missing client certificate does not look like the cause',
  withOpenssl35,
  async (t) => {
    const strict = await serveTls(t, { maxVersion: 'TLSv1.2', requestCert: true });
    const weak = { ciphers: 'kDHE', dhparam: 'auto', maxVersion: 'TLSv1.2', requestCert: true };
    for (const flags of [`${strict} -verify_return_error`, `${await serveTls(t, weak)} -cipher DEFAULT@SECLEVEL=3`]) {
      const line = `s_client -connect ${flags}`;
      for (const { status, stdout } of [await tsl(line), await runBeside(OPENSSL_35, line)])
        assert.deepEqual([status, stdout.includes('Client Certificate Types')], [1, false], line);
    }
  },
);

test('a server without secure renegotiation or an extended master secret is reported', needs('openssl'), async (t) => {
  // This hello has TLS 1.2, a random value of zeros, the suite AES128-SHA, and no extensions.
  const hello = Buffer.from(`160303002a020000260303${'00'.repeat(33)}002f00`, 'hex');
  const old = await serveTcp(t, (socket) => socket.once('data', () => socket.end(hello)));
  const { stdout } = await tsl(`s_client -connect ${old} -legacy_renegotiation`);
  assert.match(stdout, /^Secure Renegotiation IS NOT supported$/m);
  const NO_EXTENDED_MASTER_SECRET = 1;
  const server = await serveTls(t, { secureOptions: NO_EXTENDED_MASTER_SECRET, sessionTimeout: 99_999 });
  const { ours } = await assertSameReport(`s_client -connect ${server} -tls1_2 -legacy_renegotiation`);
  assert.match(ours.stdout, /IS supported[^]*lifetime hint: 99999 [^]*Extended master secret: no/);
});

test('an endless handshake ends at the limit', async (t) => {
  // A client ignores any number of HelloRequest messages.
  const requests = Buffer.concat([Buffer.from('1603034000', 'hex'), Buffer.alloc(0x4000)]);
  const server = await serveTcp(t, (socket) => socket.write(Buffer.concat(Array(80).fill(requests))));
  assert.match((await tsl(`s_client -connect ${server} -tls1_2`)).stderr, /over the limit of 1048576 bytes/);
});

test('-status prints the stapled response', needs('openssl'), async (t) => {
  writeFileSync('index', '');
  openssl(
    'ocsp -issuer root.crt -serial 1 -index index -CA root.crt -rsigner root.crt -rkey rsa-4096.pem -respout staple',
  );
  let staple = readFileSync('staple');
  const server = await listen(
    t,
    tlsServer().on('OCSPRequest', (_, __, reply) => reply(null, staple)),
  );
  const { ours } = await assertSameReport(`s_client -connect ${server} -status`);
  assert.match(ours.stdout, /OCSP Response Status: successful/);
  staple = Buffer.from('junk');
  assert.equal((await tsl(`s_client -connect ${server} -status`)).status, 1);
});

/** Starts a server that keeps what it receives, and returns a function that runs the client and returns that. */
async function recorder(t, options?) {
  let received;
  const server = await serveTls(t, options, (socket) => {
    const chunks = [];
    socket.on('data', (chunk) => chunks.push(chunk));
    received = once(socket, 'close')
      .catch(() => {})
      .then(() => Buffer.concat(chunks).toString('latin1'));
  });
  return async (flags, stdin) => {
    received = '';
    return { ...(await tsl(`s_client -connect ${server} ${flags}`, stdin)), received: await received };
  };
}

test('with -verify_return_error, a server that fails gets no input, and none of its data is shown', async (t) => {
  for (const maxVersion of ['TLSv1.2', 'TLSv1.3']) {
    const run = await recorder(t, { maxVersion });
    for (const flags of ['', '-CAfile root.crt -verify_hostname other.test']) {
      const { status, stdout, stderr, received } = await run(`-verify_return_error ${flags}`, 'secret\n');
      assert.deepEqual({ status, received }, { status: 1, received: '' });
      assert.match(stderr, /certificate verify failed/);
      assert.doesNotMatch(stdout, /BEGIN CERTIFICATE|: OK|\(ok\)/);
    }
    assert.equal((await run('-verify_return_error -CAfile root.crt', 'secret\n')).received, 'secret\n');
  }
  const talker = await serveTls(t, {}, (socket) => socket.end('untrusted words'));
  assert.equal((await tsl(`s_client -connect ${talker} -quiet -verify_return_error`)).stdout, '');
});

test('a server without a certificate never counts as verified', async (t) => {
  const ciphers = 'AECDH-AES128-SHA@SECLEVEL=0';
  const run = await recorder(t, { ciphers, maxVersion: 'TLSv1.2' });
  const lenient = await run(`-cipher ${ciphers}`, '');
  assert.equal(lenient.status, 0, lenient.stderr);
  assert.doesNotMatch(lenient.stdout, /Verif/);
  const { status, received } = await run(`-cipher ${ciphers} -verify_return_error`, 'secret');
  assert.deepEqual({ status, received }, { status: 1, received: '' });
});

test('the end of input and Q close the connection, and -crlf converts lines', async (t) => {
  const run = await recorder(t);
  // prettier-ignore
  const cases = [
    ['', 'a\nQ\n', 'a\nQ\n'], ['', 'QUIT\n', ''], ['-nocommands', 'QUIT\n', 'QUIT\n'], ['', 'RCPT\n', 'RCPT\n'],
    ['-crlf', 'a\nb', 'a\r\nb'], ['-quiet -no_ign_eof', 'a', 'a'], ['-no-interactive', 'a', ''],
  ];
  for (const [flags, stdin, expected] of cases) {
    const { status, stderr, received } = await run(flags, stdin);
    assert.deepEqual({ status, received }, { status: 0, received: expected }, flags);
    assert.match(stderr, /^DONE$/m);
  }
  assert.match((await run('', 'R\n')).stderr, /neither renegotiates/);
  assert.equal((await run('-prexit', '')).stdout.match(/^Server certificate/gm).length, 2);
});

test('both directions stream, unchanged', async (t) => {
  const data = randomBytes(8 << 20).toString('latin1');
  const server = await serveTls(t, {}, (socket) => {
    let left = data.length;
    socket.on('data', (chunk) => socket[(left -= chunk.length) > 0 ? 'write' : 'end'](chunk));
  });
  const { status, stdout } = await runBeside('tsl', `s_client -connect ${server} -quiet`, data);
  assert.equal(status, 0);
  assert.ok(stdout === data);
});

test("the server's end finishes the command while its input is still open", needs('openssl'), async (t) => {
  const polite = await serveTls(t, {}, (socket) => setTimeout(() => socket.end('bye\n'), 200));
  const { status, stdout } = await runBeside('tsl', `s_client -connect ${polite}`, null);
  assert.equal(status, 0);
  assert.match(stdout, /Ticket arrived:\nSSL-Session:\n {4}Protocol {2}: TLSv1.3\n[^]*\nbye\nclosed\n$/);

  let raw;
  const server = tlsServer({}, (socket) => socket.write('half', () => raw.destroy()));
  const abrupt = await listen(
    t,
    server.on('connection', (socket) => (raw = socket)),
  );
  for (const flags of ['', '-ignore_unexpected_eof']) {
    const line = `s_client -connect ${abrupt} -quiet -tls1_2 ${flags}`;
    const [ours, theirs] = [await runBeside('tsl', line, null), await runBeside('openssl', line, null)];
    assert.deepEqual([ours.status, ours.stdout], [theirs.status, theirs.stdout], ours.stderr);
  }
});

test('a terminal gets the data of a server escaped', needs('python3'), async (t) => {
  const server = await serveTls(t, {}, (socket) => socket.end('a\x1b[2J\r\n'));
  const args = [join(root, 'test/support/terminal.py'), '[]', 'tsl', 's_client', '-quiet', server];
  assert.match(JSON.parse((await runBeside('python3', args)).stdout).screen, /\na\\x1b\[2J\r\n$/);
});

test('a terminal gets a character whole, though each of its bytes is a record', needs('python3'), async (t) => {
  const server = await serveTls(t, {}, async (socket) => {
    for (const byte of Buffer.from('ö€😀\u202e€').subarray(0, -1))
      await new Promise((resolve) => socket.write(Buffer.of(byte), resolve));
    socket.end();
  });
  const args = [join(root, 'test/support/terminal.py'), '[]', 'tsl', 's_client', '-quiet', server];
  assert.match(JSON.parse((await runBeside('python3', args)).stdout).screen, /\nö€😀\\u\{202e\}\ufffd$/);
});

test('the name that is announced follows -servername, and is never an address', async (t) => {
  let name;
  const SNICallback = (given, reply) =>
    reply(null, ((name = given), createSecureContext({ key: text('rsa.pem'), cert: text('rsa.crt') })));
  const server = await serveTls(t, { SNICallback });
  for (const [flags, expected] of [
    ['-servername a.test', 'a.test'],
    ['-servername 127.0.0.1'],
    ['-noservername'],
    [''],
  ]) {
    name = undefined;
    await output(`s_client -host 127.0.0.1 -port ${server.split(':')[1]} ${flags}`);
    assert.equal(name, expected);
  }
});

test('a client certificate comes in any format, with its issuers', async (t) => {
  const server = await serveTls(t, { requestCert: true, rejectUnauthorized: false, ca: text('root.crt') }, (socket) => {
    const issuer = socket.getPeerCertificate(true).issuerCertificate?.subject.CN;
    socket.end(`${socket.getPeerCertificate().subject.CN} ${issuer}`);
  });
  const connect = `s_client -connect ${server} -quiet`;
  assert.match(await output(`${connect} -cert rsa.p12 -pass pass:secret`), /^rsa.example/);
  for (const flags of ['-cert_chain intermediate.crt', '-CAfile intermediate.crt'])
    assert.equal(await output(`${connect} -cert server.crt -key rsa.ppk ${flags}`), 'www.example.test Intermediate');
  await refuses(/not the one in its certificate/, `${connect} -cert server.crt -key rsa-4096.pem`);
});

test('flags that make no sense are refused before any connection', async (t) => {
  const server = await serveTcp(t, () => assert.fail('the client connected'));
  const [, port] = server.split(':');
  // prettier-ignore
  const cases = [
    [/HOST:PORT/, `-connect https://${server}/`], [/HOST:PORT/, `-connect ::ffff:${server}`], [/from 1 to 65535/, '-connect 127.0.0.1:65536'],
    [/not a host name/, `-host '127.0.0.1 b' -port ${port}`], [/given twice/, server], [/exclude each other/, '-4 -6'],
    [/Only one of/, '-tls1_2 -tls1_3'], [/no version/, '-tls1_2 -no_tls1_2'], [/no cipher match/, '-cipher NOSUCH'],
    [/no cipher match/, '-ciphersuites AES128-SHA'], [/must be smtp, imap/, '-starttls xmpp'], [/-alpn must be/, '-alpn h2,,a'],
    [/not https/, `-proxy https://${server}`], [/cannot hold a user/, `-proxy a:b/c@${server}`], [/not an IPv6/, '-6'],
    [/only TLS over TCP/, '-dtls'], [/exclude each other/, '-servername a -noservername'],
  ];
  for (const [pattern, flags] of cases)
    await refuses(pattern, `s_client ${/^-(?:connect|host) /.test(flags) ? '' : `-connect ${server}`} ${flags}`);
});
