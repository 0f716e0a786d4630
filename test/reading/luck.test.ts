// Base64 may spell any word, and what tsl reads must not depend on that.
import assert from 'node:assert/strict';
import { createPrivateKey, createPublicKey, generateKeyPairSync } from 'node:crypto';
import { test } from 'node:test';
import fc from 'fast-check';
import { readKey } from 'tsl-cli';
import { damage, stacks } from '../support/damage.ts';
import { output, pemOf, text } from '../support/index.ts';
import { rounds } from '../support/sample.ts';

const seed = Number(process.env.SEED ?? 20261221);
const numRuns = Number(process.env.RUNS ?? rounds(2000));

/** The words that unwrappers look for, as far as base64 can spell them. */
// prettier-ignore
const TRIGGERS = [
  'BEGIN', 'END', 'BEGIN+', 'END+', 'end+', '+END+RSA+', '2B', '3A+', '3D', '0A', 'sshrsa+', // markers and web forms
  '+0xa/', '/0x3+0x4/', '0x', 'x41', '0123456789abcdef'.repeat(4), '00000000', // hex
  'n', 'rn', 'nn', 't', 'u002B', 'par', 'line', 'b', 'vbLf', '+', '++', 'amp', 'br', // escapes and literals
  '//', '///', 'REM', 'export', 'KEY', 'kty', 'M', 'MII', 'MIG', 'AAAA', 'AAAAB3NzaC1', 'LS0tLS1CRUdJT', // what starts an item
];

/** Overwrites base64 in one of the lines from `first` to `last`: at its start, at its end or in between. */
const plantings = (first, last) =>
  fc.array(
    fc.record({
      word: fc.constantFrom(...TRIGGERS),
      line: fc.integer({ min: first, max: last }),
      column: fc.oneof(fc.constant(0), fc.constant(64), fc.nat(64)),
    }),
    { minLength: 1, maxLength: 4 },
  );

function plant(pem, words) {
  const lines = pem.split('\n');
  for (const { word, line, column } of words) {
    const start = Math.min(column, 64 - word.length);
    lines[line] = lines[line].slice(0, start) + word + lines[line].slice(start + word.length);
  }
  return lines.join('\n');
}

const modulusOf = (key) => BigInt(`0x${Buffer.from(key.export({ format: 'jwk' }).n, 'base64url').toString('hex')}`);
/** A key in base64url must pass a check, which one with a planted modulus fails. */
const plainStacks = stacks.filter((names) => !names.some((name) => name.includes('base64url')));

test(`a public key is read whatever its base64 spells (seed ${seed})`, async () => {
  const pem = createPublicKey(text('rsa.pem')).export({ type: 'spki', format: 'pem' });
  const layouts = plainStacks.filter((names) => !names.includes('a wrong label'));
  const property = fc.asyncProperty(plantings(2, 5), layouts, async (words, stack) => {
    const planted = plant(pem, words);
    const { n } = await readKey(damage(planted, stack), { public: true });
    assert.equal(n, modulusOf(createPublicKey(planted)));
  });
  await fc.assert(property, { seed, numRuns });
});

test(`an encrypted key is read whatever its base64 spells (seed ${seed})`, async () => {
  // These lines of the ciphertext change only the modulus.
  const pem = await output('rsa -in rsa-4096.pem -aes128 -passout pass:secret');
  const layouts = plainStacks.filter((names) => !names.includes('a wrong label') && !/line$/.test(names[0]));
  const property = fc.asyncProperty(plantings(5, 12), layouts, async (words, stack) => {
    const planted = plant(pem, words);
    const { n } = await readKey(damage(planted, stack), { passphrase: 'secret' });
    assert.equal(n, modulusOf(createPrivateKey({ key: planted, passphrase: 'secret' })));
  });
  await fc.assert(property, { seed, numRuns });
});

test('a last line that spells the name of a variable belongs to the key', async () => {
  const spki = generateKeyPairSync('x448').publicKey.export({ type: 'spki', format: 'der' }).toString('base64');
  for (const last of ['A'.repeat(27), `${'a'.repeat(26)}c`]) {
    const lines = `${spki.slice(0, 64)}\n${last}=`;
    for (const form of [`<key>${lines}</key>`, `{key: ${lines}}`, `"${lines}"`, `KEY=${lines}\nOTHER=1\n`])
      assert.equal(await output('pkey -pubin', form), pemOf('PUBLIC KEY', Buffer.from(lines, 'base64')), form);
  }
});

test("one value's encoding does not spoil the digits of another", async () => {
  const rsa = text('rsa.pem');
  const publicPem = createPublicKey(rsa).export({ type: 'spki', format: 'pem' });
  const bare = publicPem.replace(/-----.*|\n/g, '');
  const line = await output('rsa -pubout -outform OPENSSH', rsa);
  assert.match(bare, /\+/);
  for (const value of [bare, line.trim()])
    for (const other of ['postgres://u:p%2Bw@db', 'x=3D --y'])
      assert.equal(await output('rsa -pubin', `URL=${other}\nKEY=${value}\n`), publicPem);
});
