import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { encodeMac } from '../../src/codecs/pkcs12/mac.ts';
import { ALL, damage, EMBEDDING, ENCODING, WRAPPING } from '../support/damage.ts';
import * as der from '../support/der.ts';
import { derOf, needs, output, pemOf, refuses, sh, text, tryOpenssl, tsl } from '../support/index.ts';
import { rounds, sample } from '../support/sample.ts';

const [rsa, dsa] = [text('rsa.pem'), text('dsa.pem')];
const damaged = (pem, ...names) => damage(pem, names).toString('latin1');
const notes = (stderr) => stderr.split('\n').filter((line) => line.startsWith('note: repaired'));

test('each kind of damage is undone', async () => {
  for (const name of Object.keys(ALL)) {
    assert.equal(await output('rsa', damaged(rsa, name)), rsa, name);
    assert.equal(await output('dsa -passin pass:secret', damaged(text('dsa-des3.pem'), name)), dsa, name);
    assert.equal(await output('dsaparam', damaged(text('dsaparam.pem'), name)), text('dsaparam.pem'), name);
  }
  assert.equal(await output('rsa', damaged(rsa, 'continuations', 'none')), rsa);
  assert.equal(await output('rsa', `\xef\xbb\xbf${derOf(rsa).toString('latin1')}`), rsa);
  assert.equal(await output('rsa', `${derOf(rsa).toString('latin1')}\0\0\n`), rsa);
});

test('a binary file may come in base64', async () => {
  for (const name of ['rsa.p12', 'rsa.net', 'rsa.pvk', 'rsa.msblob']) {
    for (const wrap of Object.values(WRAPPING)) {
      assert.equal(
        await output('rsa -passin pass:secret', ENCODING['UTF-16LE'](wrap(readFileSync(name))).toString('latin1')),
        rsa,
        name,
      );
    }
  }
});

test('one line tells of a repair exactly when OpenSSL fails', needs('openssl'), async () => {
  for (const pem of sample([rsa, text('dsa-des3.pem'), text('rsa-pbes2.pem')], 1)) {
    const relabel = (label) => pem.replace(/(BEGIN|END) [A-Z ]+/g, `$1 ${label}`);
    const forms = {
      intact: pem,
      ...Object.fromEntries(Object.keys(ALL).map((name) => [name, damaged(pem, name)])),
      'an indented body': pem.replace(/^[^-:\n]+$/gm, '  $&'),
      'a body on one line': pem.replace(/(?<=^[^-:\n]+)\n(?!-)/gm, ''),
      'text around it': `before\n${pem}after`,
      ...Object.fromEntries(
        ['PRIVATE KEY', 'RSA PRIVATE KEY', 'DSA PRIVATE KEY', 'ENCRYPTED PRIVATE KEY', 'PUBLIC KEY'].map((label) => [
          label,
          relabel(label),
        ]),
      ),
    };
    for (const [name, form] of sample(Object.entries(forms), 12)) {
      const line = 'pkey -noout -passin pass:secret';
      const { status, stderr } = await tsl(line, form);
      assert.deepEqual(
        [status, notes(stderr).length],
        [0, tryOpenssl(line, form).status],
        `${pem.slice(11, 30)}: ${name}`,
      );
      assert.equal((await tsl(`${line} -quiet`, form)).stderr, '');
    }
  }
});

test('irregular encodings come back as canonical DER', async () => {
  for (const name of [
    'unsigned.pem',
    'padded.pem',
    'empty-version.pem',
    'no-null.pem',
    'attributes.pem',
    'indefinite.der',
  ]) {
    assert.equal(await output(`rsa -in odd-rsa-${name}`), rsa, name);
  }
  for (const name of ['netscape', 'embedded']) assert.equal(await output(`dsa -in odd-dsa-${name}.pem`), dsa, name);
  assert.equal(await output('dsa -pubin -in odd-dsa-public-label.pem'), await output('dsa -pubout', dsa));
  await refuses(/without its parameters/, 'dsa -pubin -in odd-dsa-no-params.pem');
});

test('the content decides, not the label', async () => {
  const posing = pemOf('RSA PRIVATE KEY', derOf(text('rsa.crt')));
  await refuses(/is a certificate/, 'rsa', posing);
  assert.equal(await output('rsa', posing + rsa), rsa);
  const chain = pemOf('CERTIFICATE', Buffer.from('garbage')) + text('rsa.crt');
  assert.equal(await output('rsa -pubin', chain), await output('rsa -pubout', rsa));
  assert.equal(await output('rsa', pemOf('CERTIFICATE', derOf(rsa))), rsa);
});

test('key bytes are never guessed at', async () => {
  const lines = rsa.split('\n');
  for (const character of ['*', '#', '-', '=', '\\', '\xe9', '\0']) {
    const spoiled = lines.with(4, `${lines[4].slice(0, 9)}${character}${lines[4].slice(10)}`).join('\n');
    await refuses(/line 5 /, 'rsa', spoiled);
    await refuses(/line 5 /, 'rsa', spoiled.replaceAll('\n', '\r\n') + text('rsa-512.pem'));
    await refuses(/line 4 /, 'rsa', damaged(spoiled, 'neither line'));
  }
  for (const cut of [lines.slice(0, 12), lines.toSpliced(7, 1), lines.with(7, lines[7].slice(1)), lines.slice(0, 1)]) {
    await refuses(/truncated/, 'rsa', cut.join('\n'));
  }
  await refuses(/IV in its DEK-Info/, 'dsa -passin pass:secret', text('dsa-des3.pem').replace(/....\n\n/, '\n\n'));
});

test('what is not a key is named, with the next step', async () => {
  const der = (name) => derOf(text(name)).toString('latin1');
  for (const [pattern, ...inputs] of [
    [/empty/, '', ' \n', '\xef\xbb\xbf\r\n', '""\n'],
    [/a certificate, not/, text('rsa.crt'), der('rsa.crt')],
    [/certificate request/, text('rsa.csr'), der('rsa.csr')],
    [/revocation list/, text('ca.crl'), der('ca.crl')],
    [/PKCS#7/, text('rsa.p7b'), der('rsa.p7b')],
    [/DSA parameters.*\n.*gendsa/, text('dsaparam.pem'), der('dsaparam.pem')],
    [
      /S\/MIME/,
      `MIME-Version: 1.0\nContent-Type: application/x-pkcs7-mime\n\n${derOf(text('rsa.p7b')).toString('base64')}`,
    ],
    [/PGP/, '-----BEGIN PGP PRIVATE KEY BLOCK-----\n\nlQOYBF==\n=abcd\n-----END PGP PRIVATE KEY BLOCK-----\n'],
    [/HTML/, '<!DOCTYPE html><title>404</title>'],
    [/Git LFS.*\n.*git lfs pull/, 'version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 1\n'],
  ]) {
    for (const input of inputs) assert.match(await refuses(pattern, 'rsa', input), /\nhint: /);
  }
});

test('an unknown input is said not to be what the command sought', async () => {
  for (const [line, sought, status] of [
    ['rsa', 'a key', 1],
    ['x509', 'a certificate', 1],
    ['dhparam', 'a set of DH parameters', 1],
    ['cms -verify', 'a PKCS#7 (CMS) structure', 2],
  ])
    for (const input of ['hello\n', pemOf('THING', Buffer.from('hello'))]) {
      const result = await tsl(line, input);
      assert.equal(result.status, status, line);
      assert.ok(result.stderr.includes(`is not ${sought}`), result.stderr);
    }
});

test('each limit is refused by name', async () => {
  await refuses(/16 MiB/, 'rsa', ' '.repeat(2 ** 24 + 1));
  const largeBundle = text('rsa.crt').replace('MII', 'M*I') + ' '.repeat(2 ** 24) + `\n${text('ca.crt')}`;
  await refuses(/16 MiB for a file with a damaged block/, 'crl2pkcs7 -nocrl -certfile -', largeBundle);
  await refuses(/32 wrappings/, 'rsa', `%${'25'.repeat(40)}`);
  await refuses(/64 levels/, 'rsa -in limit-nesting.der');
  await refuses(/250000 ASN.1 elements/, 'rsa', `\x30\x80${'\x02\x00'.repeat(250_001)}\0\0`);
  await refuses(/32768 bits/, 'dsa -in limit-dsa-size.pem');
  await refuses(/10000000 key derivation/, 'rsa -in limit-iterations.pem');
  await refuses(/256 MiB of scrypt/, 'rsa -in limit-scrypt.pem');
});

// At this size, work that grew with the square of the input would take hours.
test('long repetitive input is refused, not chewed on', async () => {
  const units = [
    '-',
    ' ',
    '\\',
    '\\n',
    'A',
    'A ',
    '=',
    '{',
    '{"kty":',
    '-----BEGIN A-----',
    '-----END A-----A',
    'ssh-rsa AAAA',
    'ssh-rsa AAAA!\n',
    '-----BEGIN X-----\n!\n-----END X-----\n',
    '{"kty":1}',
    'DEK-Info:',
    ...[
      '%25',
      '&amp;',
      '> ',
      '"" ',
      '0a ',
      '0a1x',
      '- ',
      '\x96',
      '<p ',
      '\\par ',
      'PuTTY-User-Key-File-2:',
      '<RSAKeyValue>',
    ],
    'A: b\n',
    `${'A'.repeat(44)},`,
  ];
  for (const unit of sample(units, 3)) {
    const filler = unit.repeat(2 ** 20 / unit.length);
    for (const input of [filler, `-----BEGIN PRIVATE KEY-----\n${filler}x\n-----END PRIVATE KEY-----\n`])
      await refuses(/Could not read/, 'rsa', input);
  }
  assert.equal(await output('rsa', text('ca.crt').repeat(rounds(5000)) + rsa), rsa);
});

test('a clean block outranks a key or a mention in the text around it', async () => {
  const old = text('rsa-512.pem');
  for (const before of [
    `#OLD="${damaged(old, 'escapes')}"\n`,
    old.replace(/^./gm, '# $&'),
    '# from -----BEGIN PRIVATE KEY----- on\n',
    text('dsa-1024.openssh'),
  ]) {
    assert.deepEqual(await tsl('rsa', before + rsa), { status: 0, stdout: rsa, stderr: 'writing RSA key\n' });
  }
});

test('a key is found beside a certificate in another form', async () => {
  assert.equal(await output('rsa', `CERT="${text('rsa.crt')}"\nKEY=${WRAPPING.base64(rsa)}\n`), rsa);
});

test('an encrypted key that has lost lines is not blamed on the pass phrase', async () => {
  const lines = text('dsa-des3.pem').split('\n');
  for (const cut of [lines.slice(0, 10), lines.toSpliced(8, 1)])
    await refuses(/truncated/, 'dsa -passin pass:secret', cut.join('\n'));
});

test('every text format survives the wrappings of a whole file', async () => {
  const jwk = JSON.stringify(JSON.parse(await output('rsa -outform JWK', rsa)), null, 2);
  for (const file of [text('rsa.ppk'), text('rsa.xml'), text('rsa.bind'), jwk]) {
    for (const name of [
      'indentation',
      'e-mail quoting',
      'CRLF',
      'spaces',
      ...[EMBEDDING, ENCODING, WRAPPING].flatMap(Object.keys),
    ]) {
      const { stdout, stderr } = await tsl('rsa', damaged(file, name));
      assert.equal(stdout, rsa, `${file.slice(0, 12)} under ${name}: ${stderr}`);
    }
  }
});

test('hex dumps, HTML and an SSH2 label hold a key too', needs('od'), async () => {
  writeFileSync('key.der', derOf(rsa));
  const xxd = derOf(rsa)
    .toString('hex')
    .replace(
      /.{1,32}/g,
      (line, at) => `${(at / 2).toString(16).padStart(8, '0')}: ${line.replace(/..../g, '$& ').padEnd(40)} 0.ab 12\n`,
    );
  const ssh2 = rsa
    .replace(/-----(\w+) .*-----/g, '---- $1 SSH2 ENCRYPTED PRIVATE KEY ----')
    .replace('\n', '\nComment: "a \\\nkey"\n');
  for (const form of [
    sh('od -v -tx1 key.der'),
    sh('od -v -Ax -tx1z key.der'),
    xxd,
    ssh2,
    `<html><p>${rsa.replaceAll('\n', '<br/>')}</p>`,
  ])
    assert.equal(await output('rsa', form), rsa);
});

test('the note lists the unwrappers that applied', async () => {
  const { stderr } = await tsl('rsa -noout', damaged(rsa, 'e-mail quoting', 'base64', 'UTF-16LE'));
  assert.match(
    stderr,
    /repaired UTF-16 text, an extra layer of base64, misplaced line breaks or spaces and e-mail quoting in/,
  );
});

test('a message keeps the line of the file under any wrapping', async () => {
  const spoiled = `a note\n\n${text('rsa.crt')}${rsa.replace(/(?<=^(?:.*\n){4}.{9})./, '*')}`;
  const line = spoiled.slice(0, spoiled.indexOf('*')).split('\n').length;
  for (const name of ['indentation', 'e-mail quoting', 'typographic dashes', 'CR', 'UTF-16BE', 'string literals'])
    await refuses(new RegExp(`line ${line} `), 'rsa', damaged(spoiled, name));
});

test('dropped padding does not hide a lost or a stray character', async () => {
  const digits = derOf(text('ec-prime256v1.pem')).toString('base64url');
  for (const form of [
    digits.slice(0, -1),
    digits.slice(0, 90) + digits.slice(91),
    `${digits.slice(0, 90)}A${digits.slice(90)}`,
  ])
    for (const input of [form, `-----BEGIN EC PRIVATE KEY-----\n${form}\n-----END EC PRIVATE KEY-----\n`])
      await refuses(/truncated|damaged/, 'ec', input);
});

test('an intact key on a detour is named for what it is, and never called damaged', async () => {
  const latin1 = (bytes) => Buffer.from(bytes).toString('latin1');
  const sshCom = (cipher) =>
    pemOf('SSH2 ENCRYPTED PRIVATE KEY', Buffer.from(`?o\xf9\xeb\0\0\x01\0\0\0\0\x04name\0\0\0${cipher}`, 'latin1'));
  for (const [pattern, ...inputs] of [
    [
      /plus signs/,
      ...[
        rsa,
        text('dsa-des3.pem'),
        text('rsa.openssh'),
        derOf(rsa).toString('base64'),
        damaged(rsa, 'spaces'),
        damaged(rsa, 'a JSON string'),
      ].map((form) => form.replaceAll('+', ' ')),
    ],
    [
      /UTF-8/,
      latin1(readFileSync('rsa.p12', 'utf8')),
      latin1(text('rsa.p12')),
      WRAPPING.base64(readFileSync('rsa.p12', 'utf8')),
    ],
    [/raw key/, '\xf3\x01'.repeat(16), `${'f301'.repeat(16)}\n`, btoa('\xf3\x01'.repeat(16)), `0x${'f301'.repeat(16)}`],
    [/TPM/, pemOf('TSS2 PRIVATE KEY', Buffer.from('300d06066781050a0103a0030101ff', 'hex'))],
    [/cosign/, pemOf('ENCRYPTED COSIGN PRIVATE KEY', Buffer.from('{"kdf":{}}'))],
    [/CNG/, `RSA2\0\x08\0\0${'\x03'.repeat(200)}`, btoa(`ECS2 \0\0\0${'\x03'.repeat(96)}`)],
    [/encrypted ssh.com.*\n.*only puttygen/, sshCom('\x083des-cbc')],
    [/an ssh.com.*\n.*ssh-keygen -i/, sshCom('\x04none')],
    [/none was given/, text('rsa.p12'), text('rsa-pbes2.pem')],
  ]) {
    const passin = pattern.source.startsWith('none') ? 'pass:' : 'pass:secret';
    for (const input of inputs)
      assert.doesNotMatch(await refuses(pattern, `pkey -passin ${passin}`, input), /damaged|truncated/);
  }
  await refuses(/typographic dash/, 'genrsa –out refused');
  await refuses(/dsaparam -genkey/, 'gendsa 2048');
  await refuses(/pkcs8 -topk8/, 'rsa -in rsa.pem -outform pkcs8');
});

test('a PKCS#12 file says when its key has another pass phrase, or is a secret key', needs('keytool'), async () => {
  const typed = (oid, content) => der.sequence(der.oid(oid), der.explicit(0, content));
  const data = (content) => typed('1.2.840.113549.1.7.1', der.octetString(content));
  const safes = der.sequence(data(der.sequence(typed('1.2.840.113549.1.12.10.1.2', derOf(text('rsa-pbes2.pem'))))));
  const mac = await encodeMac({ digest: 'sha256', iterations: 2 }, Buffer.from('store'), safes);
  const file = der.sequence(der.integer(3), data(safes), mac).toString('latin1');
  for (const command of ['pkey', 'pkcs12 -nodes']) await refuses(/has another/, `${command} -passin pass:store`, file);
  sh('keytool -genseckey -keyalg AES -keysize 128 -keystore aes.p12 -storetype PKCS12 -storepass secret');
  await refuses(/holds a secret key/, 'pkey -in aes.p12 -passin pass:secret');
});

test("the space that cmd.exe's echo adds to a pass phrase is forgiven when reading", async () => {
  writeFileSync('phrase', 'secret \r\n');
  assert.equal(await output('rsa -in rsa-idea.pem -passin file:phrase'), rsa);
  await refuses(/wrong/, ['rsa', '-in', 'rsa-idea.pem', '-passin', 'pass:secret ']);
});

const [ec, ed] = [text('ec-prime256v1.pem'), text('ed25519.pem')];
const linesOf = (file) => file.trimEnd().split('\n');
const digitsOf = (pem) => derOf(pem).toString('base64');

test('one long word overflows no stack, and backslashes in a BIND file take linear time', async () => {
  for (const input of sample(
    ['a'.repeat(2 ** 23), 'G'.repeat(2 ** 23), `Private-key-format: v1.2\n${'\\'.repeat(2 ** 20)}`],
    1,
  ))
    await refuses(/Could not read/, 'rsa', input);
});

test('a short key that went through UTF-8 is not read as another key', async () => {
  for (const pem of [ed, ec, await output('pkey -pubout', ed)])
    for (const encoding of ['latin1', 'utf8'] as const)
      await refuses(/UTF-8/, 'pkey -pubin', Buffer.from(derOf(pem).toString(encoding)).toString('latin1'));
});

test('a digit spoiled to a dash is not taken for base64url', async () => {
  const digits = digitsOf(ec);
  await refuses(/damaged/, 'ec', `${digits.slice(0, 31)}-${digits.slice(32)}`);
  const lines = linesOf(await output('rsa -pubout', rsa)).slice(1, -1);
  const spoiled = lines.with(2, `${lines[2].slice(0, 9)}-${lines[2].slice(10)}`.replace(/[+/]/g, 'A'));
  await refuses(/line 3 /, 'rsa -pubin', spoiled.join('\n'));
});

test('an SSH public key is read to its own length', async () => {
  const expected = await output('rsa -pubout', rsa);
  const [type, digits] = (await output('rsa -pubout -outform OPENSSH', rsa)).trim().split(' ');
  const lines = digits.match(/.{1,70}/g);
  for (const form of [`${type} ${lines.join('\n  ')} me@host\n`, `${type} ${digits}\0\0`, `${type} ${digits}%`])
    assert.equal(await output('rsa -pubin', form), expected);
  const block = (body) => ['---- BEGIN SSH2 PUBLIC KEY ----', ...body, '---- END SSH2 PUBLIC KEY ----', ''];
  for (const form of [
    block(lines.toSpliced(2, 0, lines[2])).join('\n'),
    `${type} ${digits.slice(0, 99)}${digits.slice(101)} me@host\n`,
  ])
    await refuses(/truncated/, 'rsa -pubin', form);
  const short = await output('pkey -pubout -outform OPENSSH', ed);
  await refuses(/line 1 /, 'pkey -pubin', `${short.slice(0, 40)}*${short.slice(41)}`);
  assert.equal(
    await output('pkey -pubin', encodeURIComponent(short).replace('%20', '+')),
    await output('pkey -pubout', ed),
  );
});

test('a doubled or odd marker line does not hide the key', async () => {
  const lines = linesOf(rsa);
  for (const form of [
    [lines[0], ...lines].join('\n'),
    `-----BEGIN PRIVATE KEY-----\n${rsa}-----END PRIVATE KEY-----\n`,
    damaged([lines[0], ...lines].join('\n'), 'a JSON string'),
    rsa.replace(/(BEGIN|END) [A-Z ]+/g, '$1'),
    rsa.replace(/(BEGIN|END) /g, '$1\xc3\x82 '),
  ]) {
    const { stdout, stderr } = await tsl('rsa', form);
    assert.deepEqual([stdout, notes(stderr).length], [rsa, 1]);
  }
});

test('any line that starts with a dash may stand before END', async () => {
  for (const remark of ['-', '-- ', '-foo', '------']) {
    const add = (pem) => pem.replace('-----END', `${remark}\n$&`);
    assert.deepEqual(await tsl('rsa', add(rsa)), { status: 0, stdout: rsa, stderr: 'writing RSA key\n' });
    assert.equal(await output('ec', damaged(add(ec), 'indentation')), ec);
  }
});

test('a key is read whatever stands for its line ends', async () => {
  assert.equal(await output('dsa -passin pass:secret', text('dsa-des3.pem').replaceAll('\n', 'n')), dsa);
  for (const pem of [rsa, ec, text('rsa.openssh')]) {
    const each = (wrap) => linesOf(pem).map(wrap).join('\n');
    for (const form of [
      ...['n', 'rn', '`r`n', '\\x0A', '|', '^M\n', '\n+'].map((end) => pem.replaceAll('\n', end)),
      each((line) => `key.append("${line}\\n");`),
      each((line) => `'${line}' . PHP_EOL .`),
      each((line) => `<p class="MsoNormal">${line.replace(/\w{30}/, '$&<wbr>')}<o:p></o:p></p>`),
      pem.replaceAll('=', '=3D').replaceAll('\n', '=0A=\n'),
    ])
      assert.equal(await output('pkey', form), await output('pkey', pem), form);
  }
});

test('a commented-out key is named, and never read in place of another', async () => {
  for (const sign of ['# ', '// ']) {
    const commented = ec.replace(/^./gm, `${sign}$&`);
    await refuses(/commented out/, 'pkey', commented);
    assert.equal(await output('rsa', commented + damaged(rsa, 'a JSON string')), rsa);
  }
});

test('a commented-out certificate on standard input is not reported as the one that was taken', async () => {
  for (const sign of ['# ', '// ', '; ']) {
    const file = text('root.crt').replace(/\n(?=.)/g, `\n${sign}`) + text('server.crt');
    assert.deepEqual(await tsl('x509', file), { status: 0, stdout: text('server.crt'), stderr: '' }, sign);
  }
});

test('bare base64 ends where its key does, and hex and quoted pieces have more spellings', async () => {
  const [digits, encoded] = [digitsOf(rsa), btoa(rsa)];
  const bytes = Array.from(derOf(rsa), (byte) => byte.toString(16));
  const jwk = JSON.stringify(JSON.parse(await output('rsa -outform JWK', rsa)), null, 2);
  const dump = derOf(rsa)
    .toString('hex')
    .replace(/.{1,32}/g, (line) => `00000000: ${line.replace(/../g, '$& ').padEnd(48)} 0.ab\n`);
  for (const form of [
    `My key is below\n${digits}\nThanks a lot\n`,
    `a=1&key=${encodeURIComponent(digits)}&b=2`,
    `map[tls.key:${encoded}]`,
    `${encoded}%`,
    `Content-Transfer-Encoding: base64\n\n${encoded}\n------=_Part_1--\n`,
    rsa.replace('\n-----END', '==$&'),
    `"${`v=DKIM1\\; p=${digits}\\; t=s`.match(/.{1,255}/g).join('""')}"`,
    JSON.stringify(linesOf(rsa).slice(1, -1)),
    `{ ${bytes.map((byte) => `(byte) 0x${byte}`).join(', ')} }`,
    dump,
    damaged(jwk, 'string literals'),
    `1,"${jwk.replaceAll('"', '""')}"`,
    JSON.stringify(linesOf(text('rsa.ppk')), null, 2),
    `\`\`\`\n${text('rsa.bind')}\`\`\`\n`,
  ])
    assert.equal(await output('rsa', form), rsa, form);
  assert.equal(await output('pkey', JSON.stringify({ key: digitsOf(ed), id: 1 })), ed);
});

test('a spoiled file is not taken for another key or kind', async () => {
  await refuses(/truncated/, 'rsa', derOf(rsa).toString('latin1', 0, 48));
  const digits = digitsOf(await output('pkey -pubout', ed)).replace('=', '');
  await refuses(/truncated/, 'pkey -pubin', `key: ${digits.slice(0, 30)}${digits.slice(31)}\nb: 2\n`);
  await refuses(/PuTTY/, 'rsa', text('rsa.ppk').replace(/^./gm, '# $&'));
  await refuses(/JWK that is malformed/, 'rsa', '{"kty":"RSA" "n":"AQAB"}');
});

test('a block under a cipher that is refused does not hide its neighbour', async () => {
  for (const cipher of ['AES-128-GCM', 'AES-128-ECB']) {
    const block = `-----BEGIN RSA PRIVATE KEY-----\nProc-Type: 4,ENCRYPTED\nDEK-Info: ${cipher},${'00'.repeat(12)}\n\n`;
    assert.equal(await output('x509', `${block}${'A'.repeat(64)}\n${text('ca.crt')}`), text('ca.crt'));
  }
});
