import assert from 'node:assert/strict';
import { test } from 'node:test';
import { orderChain, readKey } from 'tsl-cli';
import { needs, output, refuses, sh, text, tsl } from '../../support/index.ts';

const files = (...names) => names.map((name) => text(`${name}.crt`)).join('');

test('the leaf comes first, repeats are dropped, and the rest is noted', async () => {
  const { stdout, stderr } = await tsl('chain', files('root', 'intermediate', 'server', 'dsa', 'server'));
  assert.equal(stdout, files('server', 'intermediate'));
  assert.match(stderr, /^note: left out the root .*-root.*\nnote: left out .* not in the chain\n$/);
  assert.equal(
    await output('chain -root root.crt server.crt intermediate.crt'),
    files('server', 'intermediate', 'root'),
  );
  assert.equal(await output('chain -pick 2 server.crt intermediate.crt root.crt'), files('intermediate'));
  assert.match((await tsl('chain server.crt root.crt')).stderr, /issuer .* is missing/);
  assert.equal(await output('chain root.crt'), files('root'));
});

test('a private key decides where the chain starts', async () => {
  assert.equal(await output('chain dsa.crt intermediate.crt server.crt rsa.pem'), files('server', 'intermediate'));
  await refuses(/no certificate matches/i, 'chain server.crt ed25519.pem');
  await refuses(/no certificate to put/, 'chain', await output('pkey -in rsa.pem -pubout'));
  await refuses(/would replace/, 'chain -out server.crt server.crt');
});

test('issuers are followed by signature, and past a dead end', needs('openssl'), async () => {
  sh(`new='openssl req -x509 -config /dev/null'
    $new -key ed25519.pem -subj /CN=Root -out top.crt
    $new -key ed448.pem -subj /CN=Root -out namesake.crt
    $new -key ed25519.pem -subj /CN=Root -CA dsa.crt -CAkey dsa.pem -out cross.crt
    $new -key rsa.pem -subj /CN=Leaf -CA top.crt -CAkey ed25519.pem -out leaf.crt`);
  assert.equal(await output('chain -root', files('leaf', 'namesake', 'cross', 'top')), files('leaf', 'top'));
  assert.equal(await output('chain', files('cross', 'leaf', 'namesake')), files('leaf', 'cross'));
  await refuses(/issuer 'CN=Root' of 'CN=Leaf' is missing/, 'chain -root leaf.crt namesake.crt');
});

test('the library orders a chain too', async () => {
  const key = await readKey(text('rsa.pem'));
  const chain = await orderChain(files('dsa', 'root', 'server', 'intermediate'), { key, root: true });
  assert.equal(chain.map(({ pem }) => pem).join(''), files('server', 'intermediate', 'root'));
  await assert.rejects(orderChain(files('server'), { root: true }), { message: /is missing/ });
});
