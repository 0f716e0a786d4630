// Shared by the quick property test and by the fuzzer.
import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { OUTPUT_FORMATS } from '../../src/codecs/registry.ts';
import { readKey, TslError, writeKey } from 'tsl-cli';
import { derOf, output, pemOf, tsl } from './index.ts';

/** bcrypt and Argon2 take a third of a second or more for each try. */
const SLOW = /encrypted\.(?:openssh|ppk)$/;

export async function corpus({ slow = false } = {}) {
  const files = readdirSync('.', { withFileTypes: true }).filter(
    (entry) => entry.isFile() && !/\.(md|txt)$/.test(entry.name),
  );
  const samples = new Map(
    files.filter(({ name }) => slow || !SLOW.test(name)).map(({ name }) => [name, readFileSync(name)]),
  );
  for (const name of ['rsa-512.pem', 'ec-prime256v1.pem', 'ed25519.pem']) {
    const key = await readKey(samples.get(name));
    for (const format of ['JWK', 'OPENSSH'] as const) {
      for (const isPublic of [false, true])
        samples.set(`${name} as ${format} ${isPublic}`, Buffer.from(await writeKey(key, { format, public: isPublic })));
    }
    for (const format of ['DROPBEAR', 'RFC4716', 'PPK', 'PPK2'] as const) {
      const comment = format === 'DROPBEAR' ? undefined : 'a comment that is continued '.repeat(3);
      const options = { format, comment, public: format === 'RFC4716' };
      samples.set(`${name} as ${format}`, Buffer.from(await writeKey(key, options)));
    }
  }
  const dsa = await readKey(samples.get('dsa-1024.pem'));
  samples.set('dsa-1024.pem as DROPBEAR', Buffer.from(await writeKey(dsa, { format: 'DROPBEAR' })));
  for (const name of ['rsa-3primes', 'rsa-pss-sha256', 'dsa-512', 'ec-prime256v1', 'ec-explicit', 'ed25519'])
    for (const flag of ['-text', '-text_pub'])
      samples.set(`${name} ${flag}`, Buffer.from(await output(`pkey -in ${name}.pem -noout ${flag}`)));
  samples.set('a modulus', Buffer.from(`${await output('rsa -in rsa-512.pem -noout -modulus')}Exponent=65537\n`));
  const raw = await output('pkey -in ed25519.pem -pubout -outform RAW');
  samples.set('a raw key', Buffer.from(raw, 'latin1')).set('a DKIM record', Buffer.from(`k=ed25519; p=${btoa(raw)}`));
  const jwk = JSON.parse(await output('pkey -in rsa.pem -pubout -outform JWK'));
  const x5c = [derOf(samples.get('rsa.crt').toString()).toString('base64')];
  samples.set('a JWK set', Buffer.from(JSON.stringify({ keys: [jwk, { ...jwk, kid: 'b', x5c }] })));
  for (const name of ['ML-DSA-44', 'ML-KEM-512']) {
    for (const form of ['seed-priv', 'priv-only', 'seed-only']) {
      const line = `genpkey -algorithm ${name} -provparam ${name.slice(0, 6).toLowerCase()}.output_formats=${form}`;
      samples.set(`${name} as ${form}`, Buffer.from(await output(line)));
    }
  }
  for (const line of [
    '-sign -nodetach -outform PEM',
    '-sign',
    '-encrypt -aes128 -outform DER -recip rsa.crt',
    '-encrypt -aes-128-gcm -outform DER rsa.crt ec-prime256v1.crt',
  ]) {
    const signer = line.startsWith('-sign') ? '-signer rsa.crt -inkey rsa.pem' : '';
    samples.set(`cms ${line}`, Buffer.from(await output(`cms ${line} ${signer}`, 'a message\n'), 'latin1'));
  }
  const p12 = await tsl('pkcs12 -export -inkey rsa.pem -in rsa.crt -name n -keyex -nomac -keypbe NONE -passout pass:');
  return samples.set('a PKCS#12 file with nothing encrypted', Buffer.from(p12.stdout, 'latin1'));
}

const edits = fc.record({
  kind: fc.constantFrom('set', 'set', 'flip', 'flip', 'cut', 'drop', 'insert', 'repeat'),
  // Structure crowds at the start of a file, so half of the edits go there.
  at: fc.oneof(fc.nat(120), fc.noBias(fc.nat(8000))),
  byte: fc.oneof(fc.constantFrom(0, 1, 2, 4, 6, 0x30, 0x7f, 0x80, 0x84, 0xff, 0x5c, 0x2d, 0x3d), fc.nat(255)),
});

export const mutations = (samples) =>
  fc.record({
    name: fc.noBias(fc.constantFrom(...samples.keys())),
    inside: fc.boolean(),
    edits: fc.array(edits, { minLength: 1, maxLength: 3 }),
  });

function edit(bytes, { kind, at, byte }) {
  const i = at % Math.max(1, bytes.length);
  const [before, after] = [bytes.subarray(0, i), bytes.subarray(i)];
  const parts = {
    set: [before, Buffer.of(byte), after.subarray(1)],
    flip: [before, Buffer.of(after[0] ^ (1 << (byte % 8))), after.subarray(1)],
    cut: [before],
    drop: [before, after.subarray(1 + (byte % 8))],
    insert: [before, Buffer.of(byte), after],
    repeat: [before, after.subarray(0, byte), after],
  };
  return Buffer.concat(parts[kind]);
}

/** With `inside`, the edits go to what a PEM block holds. */
export function mutate(samples, { name, inside, edits }) {
  const original = samples.get(name);
  const label = inside && !original.includes('DEK-Info') && /^-----BEGIN (.*)-----/.exec(original.toString())?.[1];
  return label
    ? Buffer.from(pemOf(label, edits.reduce(edit, derOf(original.toString()))))
    : edits.reduce(edit, original);
}

const CERTIFICATE_COMMANDS = [
  'x509 -text -purpose -email -hash -checkhost a.test -nameopt RFC2253',
  'req -text -verify',
  'crl -text',
  'pkcs7 -print_certs',
  'cms -verify -noverify',
  'cms -decrypt -inkey rsa.pem',
  'cms -decrypt -inkey ec-prime256v1.pem',
  'chain -root',
  'ocsp -respin - -text -issuer root.crt -cert intermediate.crt -no_nonce -no-CAfile',
  'ocsp -reqin - -text',
  'dhparam -text',
  'asn1parse -dump',
  'inspect',
];

/** Throws whatever is neither a key nor our own error. What was read must be writable, or refused in the same way. */
export async function exercise(input) {
  const ours = (error) => {
    if (!(error instanceof TslError)) throw error;
  };
  const stdin = input.toString('latin1');
  const isPkcs12 = /^30(?:..){1,4}020103/.test(input.toString('hex', 0, 8));
  const key = await readKey(input, { passphrase: 'secret' }).catch((error) => {
    ours(error);
    return error.code === 'wrong-passphrase'
      ? undefined
      : readKey(input, { passphrase: 'secret', public: true }).catch(ours);
  });
  if (key) for (const format of OUTPUT_FORMATS) await writeKey(key, { format }).catch(ours);
  for (const algorithm of input.length < 200 ? ['Ed25519', 'P-256'] : [])
    for (const isPublic of [false, true])
      await readKey(input, { format: 'RAW', algorithm, public: isPublic }).catch(ours);
  if (key && key.type !== 'rsa' && key.type !== 'dsa') await tsl('pkey -pubin -passin pass:secret -text -check', stdin);
  if (input[0] === 0x30) await tsl('pkcs12 -info -nodes -passin pass:secret', stdin);
  if (!key) await tsl('dsaparam -text', stdin);
  if (/^\s*\[req\]|^domain =/m.test(stdin))
    await tsl('req -x509 -batch -key ed25519.pem -config - -extensions server', stdin);
  // What asks for a pass phrase has had its turn, and may be slow.
  else if (!key?.secret && !isPkcs12) for (const line of CERTIFICATE_COMMANDS) await tsl(line, stdin);
}
