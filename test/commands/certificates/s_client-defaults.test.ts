import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { env, needs, spawn, tsl } from '../../support/index.ts';
import { runBeside, serveTls } from '../../support/servers.ts';

const variables = { OPENSSL_CONF: 'tls.cnf' };
const configure = (settings) =>
  writeFileSync('tls.cnf', `openssl_conf=a\n[a]\nssl_conf=b\n[b]\nsystem_default=c\n[c]\n${settings}\n`);
const outcome = ({ status, stdout }) => [
  status,
  status || stdout.match(/^(?:New,|Verification|Peer sign|Server Temp| +TLS session ticket life).*/gm),
];

test('system_default applies as in OpenSSL, and flags override it', needs('openssl'), async (t) => {
  const both = await serveTls(t, { ecdhCurve: 'P-256' });
  const twoGroups = await serveTls(t, { ecdhCurve: 'P-256:P-384' });
  const older = await serveTls(t, { ecdhCurve: 'P-256', maxVersion: 'TLSv1.2' });
  for (const [settings, flags, server = both] of [
    ['MinProtocol = TLSv1.3', '', older],
    ['MinProtocol = TLSv1.3', '-tls1_2'],
    ['TLS.maxprotocol = TLSv1.2\nDTLS.MaxProtocol = DTLSv1.2', ''],
    ['MaxProtocol = TLSv1.2', '-max_protocol TLSv1.3'],
    ['Protocol = -ALL, TLSv1.2', ''],
    ['Protocol = -TLSv1.3', '-tls1_3'],
    ['CipherString = ECDHE-RSA-AES128-SHA', '', older],
    ['CipherString = DEFAULT@SECLEVEL=3', '-cipher ECDHE-RSA-AES128-GCM-SHA256'],
    ['CipherString = DEFAULT@SECLEVEL=3', '-cipher DEFAULT@SECLEVEL=1'],
    ['Ciphersuites = TLS_AES_128_GCM_SHA256\nGroups = P-384\nSignatureAlgorithms = RSA-PSS+SHA512', '', twoGroups],
    ['Curves = P-384', '-curves P-256', twoGroups],
    ['Options = -Compression, -SessionTicket', '', older],
    ['Options = ServerPreference, -SessionTicket', '', older],
  ]) {
    configure(settings);
    const line = `s_client -connect ${server} -CAfile root.crt ${flags}`;
    const ours = await tsl(line, '', variables);
    const theirs = await runBeside('env', `OPENSSL_CONF=tls.cnf openssl ${line}`);
    theirs.stdout = theirs.stdout.replace(/Post-Handshake[^]*/, '');
    assert.deepEqual(outcome(ours), outcome(theirs), `${settings} ${flags}`);
    assert.equal(ours.stderr.includes('warning'), settings.includes('ServerPreference'), ours.stderr);
  }
});

test('what is not applied is named, and the rest still applies', async (t) => {
  const line = `s_client -connect ${await serveTls(t)}`;
  for (const [setting, pattern] of [
    ['VerifyCAFile = root.crt', /^warning: line 8 of 'tls.cnf': tsl ignores the setting 'VerifyCAFile'$/m],
    ['Options = SessionTicket, -EncryptThenMac', /the value '-EncryptThenMac' of 'Options'/],
    ['MinProtocol = TLSv2', /the value 'TLSv2' of 'MinProtocol'/],
    ['Groups = nosuch', /the value 'nosuch' of 'Groups'/],
  ]) {
    configure(`MaxProtocol = TLSv1.2\n${setting}`);
    const { stdout, stderr } = await tsl(line, '', variables);
    assert.match(stderr, pattern);
    assert.match(stdout, /Protocol {2}: TLSv1.2/);
  }
  configure('no equal sign');
  assert.match((await tsl(line, '', variables)).stderr, /ignores OPENSSL_CONF: line 7 .*equal sign[^]*DONE/);
  assert.equal((await tsl(line, '', { OPENSSL_CONF: 'missing.cnf' })).status, 0);
});

test("the documented cures get past Node's own reading of OPENSSL_CONF", () => {
  writeFileSync('unset.cnf', 'a = $ENV::TSL_UNSET\n');
  writeFileSync('default.cnf', 'TSL_UNSET =\na = $ENV::TSL_UNSET\n');
  for (const cure of [
    { OPENSSL_CONF: 'unset.cnf', TSL_UNSET: '' },
    { OPENSSL_CONF: 'default.cnf' },
    { OPENSSL_CONF: '' },
  ])
    assert.equal(spawn('tsl', ['version'], { env: { ...env, ...cure } }).status, 0);
});
