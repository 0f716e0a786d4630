// PEM is searched as OpenSSL searches it, and nothing that decides trust is repaired.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { test } from 'node:test';
import fc from 'fast-check';
import { findPemBlocks } from '../../src/reading/pem.ts';
import { ALL, damage } from '../support/damage.ts';
import { derOf, needs, openssl, output, pemOf, sh, text, tryOpenssl, tsl } from '../support/index.ts';
import { spoil, spoilings } from '../support/spoil.ts';
import { rounds, sample } from '../support/sample.ts';

const withOpenssl = needs('openssl');
const seeded = (runs) => ({
  seed: Number(process.env.SEED ?? 20260101),
  numRuns: Number(process.env.RUNS ?? rounds(runs)),
});
const [root, good, stranger, key, crl] = [
  'root.crt',
  'intermediate.crt',
  'dsa.crt',
  'ec-prime256v1.pem',
  'root.crl',
].map(text);
const put = (contents) => writeFileSync('f', contents, 'latin1');
const indented = (pem) => pem.replace(/^(?!$)/gm, '  ');
const relabelled = (pem) => pem.replace(/(?<=BEGIN |END )/g, 'DISABLED ');

test('the blocks of a spoiled file are those that OpenSSL finds', withOpenssl, async () => {
  const outcomes = new Set();
  const property = fc.property(spoilings, (changes) => {
    const file = spoil([stranger, good, root], changes);
    // A zero byte at the start of a line ends OpenSSL's search, where tsl goes on as its other commands do.
    fc.pre(!/(?:^|\n)(?:[^\n]{254})*\0/.test(file.toString('latin1')));
    put(file);
    const blocks = findPemBlocks(file);
    const certificates = blocks.filter(({ label }) => /^(?:X509 |TRUSTED )?CERTIFICATE$/.test(label));
    const { status, stdout } = tryOpenssl('crl2pkcs7 -nocrl -certfile f -outform DER');
    const bundle = Buffer.from(stdout, 'latin1');
    outcomes.add(status === 0 ? certificates.length : 'refused');
    const whole = [stranger, good, root].map(derOf);
    if (status !== 0) {
      assert.ok(blocks.some(({ body }) => body?.header !== '' || !whole.some((der) => der.equals(body.data))));
      return;
    }
    assert.ok(blocks.every(({ body }) => body));
    assert.deepEqual(
      whole.map((der) => certificates.some(({ body }) => body.data.subarray(0, der.length).equals(der))),
      whole.map((der) => bundle.includes(der)),
    );
  });
  fc.assert(property, seeded(400));
  assert.deepEqual(
    [2, 3, 'refused'].filter((outcome) => !outcomes.has(outcome)),
    [],
  );
});

for (const [line, ...files] of [
  ['verify -trusted root.crt f', [good, stranger], [stranger, good], [key, good, stranger], [stranger, key, good]],
  ['verify -trusted f intermediate.crt', [stranger, root, key], [root, key, stranger], [key, stranger, root]],
  ['verify -no-CApath -CAfile f intermediate.crt', [stranger, root, key], [key, stranger, root]],
  ['verify -trusted root.crt -crl_check -CRLfile f intermediate.crt', [text('ca.crl'), crl, key]],
  [
    'req -in f -verify -noout -subject',
    [text('rsa.csr'), text('server.csr')],
    [key, text('server.csr'), text('rsa.csr')],
  ],
  ['x509 -in f -noout -subject', [good, stranger], [key, stranger, good]],
])
  test(`on a spoiled file, ${line} gives OpenSSL's result, notes a repair, or fails`, withOpenssl, async () => {
    const property = fc.asyncProperty(fc.constantFrom(...files), spoilings, async (blocks, changes) => {
      put(spoil(blocks, changes));
      const [ours, theirs] = [await tsl(line), tryOpenssl(line)];
      const isRepaired = ours.stderr.includes('note: repaired');
      const isConversion = line.startsWith('x509');
      if (ours.status === 0 && !(isRepaired && (isConversion || theirs.status !== 0)))
        assert.deepEqual([theirs.status, theirs.stdout], [0, ours.stdout]);
      // Where OpenSSL goes on and tsl does not, it says at which line. OpenSSL's req succeeds on a bad signature.
      if (ours.status !== 0 && theirs.status === 0 && !isConversion)
        assert.match(ours.stderr + theirs.stderr, /line \d|verify failure/);
    });
    await fc.assert(property, seeded(120));
  });

const TRUSTING = ['-no-CApath -CAfile f', '-trusted f', '-no-CApath -no-CAfile -CAstore f'];
const statuses = (...lines) => Promise.all(lines.map(async (line) => (await tsl(line)).status));
const trusts = async (file) => {
  put(file);
  return (await statuses(...TRUSTING.map((flags) => `verify ${flags} intermediate.crt`))).map((status) => status === 0);
};

const DISABLED = {
  'another label': relabelled,
  'a comment sign before BEGIN': (pem) => `#${pem}`,
  'a word before BEGIN': (pem) => `old ${pem}`,
  'a space before BEGIN': (pem) => ` ${pem}`,
  'a quote before BEGIN': (pem) => `"${pem}`,
  'a word after BEGIN': (pem) => pem.replace('\n', ' old\n'),
  'a dash too few': (pem) => pem.slice(1),
  'a byte-order mark in mid-file': (pem) => `# old\n\xef\xbb\xbf${pem}`,
  'comment signs': (pem) => pem.replace(/^(?!$)/gm, '# '),
  'two slashes': (pem) => pem.replace(/^(?!$)/gm, '//'),
  'a variable in a comment': (pem) => `#CA=${JSON.stringify(pem)}\n`,
  'a variable in a comment, with a first line': (pem) => `# CA=${JSON.stringify(`\n${pem}`)}\n`,
  'base64 in a comment': (pem) => `# ca: ${btoa(pem)}\n`,
  'an XML comment': (pem) => `<a><!-- <ca>${pem}</ca> --></a>`,
  'a blank line': (pem) => pem.replace(/(?<=^(?:.*\n){3})/, '\n'),
  ...Object.fromEntries(
    ['e-mail quoting', 'dash-escaping', 'no BEGIN line', 'no END line', 'a wrong label'].map((name) => [
      name,
      ALL[name],
    ]),
  ),
};

test('a root that was switched off is no anchor, alone or beside another, in any wrapping of the file', async () => {
  for (const [name, disable] of Object.entries(DISABLED))
    for (const file of [disable(root), stranger + disable(root), disable(root) + stranger])
      for (const wrapping of sample([[], ['UTF-16LE'], ['base64'], ['escapes'], ['indentation'], ['CR']], 2)) {
        // OpenSSL reads the first of two blocks when that lacks its END line.
        if (name === 'no END line' && file.endsWith(stranger)) continue;
        // Encoded as a whole, the file is judged as it would be in the clear; other wrappings need text.
        const wrapped =
          wrapping[0] === 'UTF-16LE' || wrapping[0] === 'escapes' ? Buffer.from(file, 'latin1').toString() : file;
        assert.deepEqual(
          await trusts(wrapping.length ? damage(wrapped, wrapping) : file),
          [false, false, false],
          `${name}, ${wrapping}: ${file.slice(0, 60)}`,
        );
      }
  assert.deepEqual(await trusts(stranger + indented(root)), [false, false, false]);
  assert.deepEqual(await trusts(indented(stranger) + indented(indented(root))), [false, false, false]);
  assert.deepEqual(await trusts(JSON.stringify({ ca: stranger, old: root })), [false, false, false]);
  assert.deepEqual(await trusts(`ca: |\n${indented(stranger)}old: |\n${indented(root)}`), [false, false, false]);
  assert.deepEqual(await trusts(`ca: ${btoa(stranger)}\nold: ${btoa(root)}\n`), [false, false, false]);
  assert.deepEqual(await trusts(`${btoa(stranger)}\n${indented(root)}`), [false, false, false]);
  const rejected = derOf(await output('x509 -in root.crt -addreject anyExtendedKeyUsage'));
  for (const file of [rejected, rejected.toString('base64')])
    assert.deepEqual(await trusts(file), [false, false, false]);
  put(`a note\n\n#${root}`);
  assert.match((await tsl('verify -trusted f intermediate.crt')).stderr, /line 3 .*disabled/);
});

test('what happened to a whole file is undone', async () => {
  for (const name of sample(
    Object.keys(ALL).filter((name) => !(name in DISABLED)),
    8,
  ))
    for (const file of [root, name === 'neither line' ? root : stranger + root])
      assert.deepEqual(await trusts(damage(file, [name])), [true, true, true], name);
  for (const file of [
    damage(`# first\n${stranger}\n# second\n${root}`, ['escapes']),
    damage(`subject=first\n${stranger}subject=second\n${root}`, ['spaces']),
    damage(stranger + root, ['indentation', 'CRLF', 'UTF-16BE', 'base64 in lines']),
    damage(relabelled(stranger) + root, ['indentation']),
    (stranger + root).replaceAll('\n', '|'),
    `ca: |\n${indented(stranger + root)}port: 443\n`,
    `tls.crt: ${btoa(root)}\ntls.key: ${btoa(key)}\n`,
    indented(text('dsa-des3.pem') + root),
    indented(root).trim(),
    JSON.stringify({ key, cert: root }),
    `CERT=${JSON.stringify(root)}\nKEY=${JSON.stringify(key)}\n`,

    Buffer.concat([stranger, root].map(derOf)),
    derOf(root).toString('hex'),
    await output('crl2pkcs7 -nocrl -certfile dsa.crt -certfile root.crt'),
    await output('crl2pkcs7 -nocrl -certfile dsa.crt -certfile root.crt -outform DER'),
    await output('pkcs12 -export -nokeys -passout pass:', stranger + root),
  ])
    assert.deepEqual(await trusts(file), [true, true, true], String(file));
});

test('the certificate to verify is the one that other programs take, or the line is named', async () => {
  const pkcs12 = await output('pkcs12 -export -nokeys -passout pass:', good);
  for (const [pattern, file] of [
    [/CN = dsa.example/, stranger.replace('\n', '\f\n') + good],
    [/CN = dsa.example/, 'x'.repeat(254) + stranger + good],
    [/CN = dsa.example/, `hi\n\xef\xbb\xbf${good}${stranger}`],
    [/CN = dsa.example/, relabelled(good) + stranger],
    [/line \d+ .*both DER and PEM/, `${pkcs12}\n${stranger}`],
    [/line 1 .*cannot be read/, good.replace(/(?<=^(?:.*\n){3})/, '\n') + stranger],
    [/line 1 .*cannot be read/, stranger.replace('MII', 'M*I') + good],
    [/line 2 .*zero byte/, `a\n\0\n${good}`],
    [/line 1 .*unclear/, `${pemOf('A', Buffer.of(1))}${good}${stranger}`],
    [/unclear/, await output('crl2pkcs7 -nocrl -certfile intermediate.crt -certfile dsa.crt')],
  ])
    for (const name of ['f', '']) {
      put(file);
      const { status, stderr } = await tsl(`verify -trusted root.crt ${name}`, file);
      assert.deepEqual([status, pattern.test(stderr)], [2, true], stderr);
    }
  assert.equal(await output('verify -trusted root.crt', pkcs12), 'stdin: OK\n');
});

test('the request that is signed is the one that OpenSSL shows', withOpenssl, async () => {
  const [first, second] = ['rsa.csr', 'server.csr'].map(text);
  sh(': >index.txt; echo 1000 >serial');
  for (const file of [first.replace('\n', '\f\n') + second, `#${first}${second}`, relabelled(first) + second]) {
    put(file);
    const subject = openssl('req -in f -noout -subject');
    for (const line of ['x509 -req -key rsa.pem', 'req -x509 -key rsa.pem -in -'])
      assert.equal(await output('x509 -noout -subject', await output(line, file)), subject, line);
  }
  for (const line of [
    'x509 -req -key rsa.pem',
    'req -x509 -key rsa.pem -in -',
    'ca -config pki.cnf -batch -in -',
    'req -verify',
  ]) {
    const { status, stdout, stderr } = await tsl(line, first.replaceAll('\n', '\n\n') + second);
    assert.deepEqual([status, stdout, /line 1 /.test(stderr)], [1, '', true], `${line}: ${stderr}`);
  }
});

test('a disabled intermediate or pin does not count, and a broken one is skipped', async () => {
  const message = await output('cms -sign -signer rsa.crt -inkey rsa.pem', 'hi\n');
  for (const [change, counts] of [
    [(pem) => pem, true],
    [indented, false],
    [relabelled, false],
  ]) {
    put(stranger.replace('MII', 'M*I') + root + change(good) + change(text('rsa.crt')));
    assert.equal((await tsl('verify -trusted root.crt -untrusted f server.crt')).status === 0, counts);
    assert.equal((await tsl('cms -verify -noverify -nointern -certfile f', message)).status === 0, counts);
  }
});

test('a CRL that cannot be read fails the check, at its line', async () => {
  sh(': >index.txt; echo 01 >crlnumber');
  const clear = await output('ca -config pki.cnf -gencrl -crl_lastupdate 200101000000Z');
  const line = (root + clear).split('\n').length;
  for (const [pattern, spoiled] of [
    [/revoked/, crl.replace('\n', '\xc2\xa0\n')],
    ...[
      indented(crl),
      `#${crl}`,
      relabelled(crl),
      ALL.escapes(crl),
      ALL['neither line'](crl),
      btoa(crl),
      crl.replaceAll('X509 CRL', 'CERTIFICATE'),
      crl.replace('MII', 'M*I'),
      derOf(crl).toString('latin1'),
    ].map((form) => [new RegExp(`line ${line} `), form]),
  ]) {
    put(root + clear + spoiled);
    for (const flags of ['-no-CApath -CAfile f', '-trusted root.crt -CRLfile f']) {
      const { status, stderr } = await tsl(`verify -crl_check ${flags} intermediate.crt`);
      assert.deepEqual([status > 0, pattern.test(stderr)], [true, true], `${flags}: ${stderr}${spoiled}`);
    }
  }
  put(root + clear + indented(crl));
  await output('verify -no-CApath -CAfile f intermediate.crt');
  put(Buffer.concat([clear, crl].map(derOf)));
  assert.match((await tsl('verify -crl_check -trusted root.crt -CRLfile f intermediate.crt')).stderr, /revoked/);
});

test('a key is read behind a remark of several lines, and before a block with another label', async () => {
  const rsa = text('rsa.pem');
  for (const file of [
    rsa.replace('-----END', '-\n- a remark (*),\n- of several lines.\n$&'),
    relabelled(text('rsa-512.pem')) + rsa,
  ])
    assert.deepEqual(await tsl('rsa', file), { status: 0, stdout: rsa, stderr: 'writing RSA key\n' });
});

test('a full chain gets a hint at -untrusted', async () => {
  const hints = async (file) => (await tsl('verify -trusted root.crt', file)).stderr.includes('-untrusted');
  assert.deepEqual([await hints(text('server.crt') + good), await hints(text('server.crt') + stranger)], [true, false]);
});

test('after a block that OpenSSL skips, the certificate is the one that it takes, or none', withOpenssl, async () => {
  const outcomes = new Set();
  // OpenSSL reads each of these texts as DER: with a long tag, with a long length, or in many steps.
  for (const preamble of ['? a\n', '?\xe9\n', 'a\xe9\n', 'a\x82\n', 'word '.repeat(4000) + '\n'])
    for (const skipped of [pemOf('A', Buffer.of(1)), relabelled(root)]) {
      put(preamble + skipped + good + stranger);
      const { status, stderr } = await tsl('verify -trusted root.crt f');
      outcomes.add(status);
      if (status === 0) assert.equal(tryOpenssl('verify -trusted root.crt f').status, 0, preamble);
      else assert.match(stderr, /unclear which it reads next/);
    }
  assert.deepEqual([...outcomes].sort(), [0, 2]);
});

test('malformed trust settings, PKCS#7 contents and data after a CRL fail the check', withOpenssl, async () => {
  const bundle = Buffer.from(await output('crl2pkcs7 -nocrl -certfile root.crt -outform DER'), 'latin1');
  // The first field of the certificate becomes a SET.
  bundle[bundle.indexOf(derOf(root)) + 4] = 0x31;
  for (const [pattern, flags, file] of [
    [/cannot be read/, '-CAfile f', pemOf('TRUSTED CERTIFICATE', Buffer.concat([derOf(root), Buffer.of(5, 0)]))],
    [/PKCS#7 structure is malformed/, '-CAfile f', bundle],
    [/may be a CRL/, '-crl_check -CAfile root.crt -CRLfile f', Buffer.concat([derOf(crl), derOf(crl).subarray(0, 99)])],
  ]) {
    put(file);
    const line = `verify -no-CApath ${flags} intermediate.crt`;
    const { status, stderr } = await tsl(line);
    assert.deepEqual([status > 0, pattern.test(stderr)], [true, true], stderr);
    assert.notEqual(tryOpenssl(line).status, 0, line);
  }
});

test('a PEM block after DER is the one that is converted, as in OpenSSL', withOpenssl, async () => {
  put(`${derOf(root).toString('latin1')}\n${good}`);
  assert.equal(await output('x509 -in f'), openssl('x509 -in f'));
});
