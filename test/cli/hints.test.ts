// A hint names only flags that the running command has, or says which program has them.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { CATALOG } from '../../src/cli/catalog.ts';
import { flagNames } from '../../src/cli/grammar.ts';
import { fitHint } from '../../src/cli/hints.ts';
import { refuses, tsl } from '../support/index.ts';
import { isFull, sample } from '../support/sample.ts';

/** These commands can open a connection, or run other commands. */
const LEFT_OUT = ['s_client', 'ocsp', 'batch'];
const INPUTS = ['rsa.p12', 'rsa-pbes2.pem', 'server.crt', 'root.crl'];

test('no hint names a flag that the command lacks, whichever file it is given', async () => {
  let hints = 0;
  for (const [name, { load }] of sample(
    [...CATALOG].filter(([name]) => !LEFT_OUT.includes(name)),
    8,
  )) {
    const command = await load();
    const known = flagNames(command);
    const reading = known.filter(
      (flag) => command.flags[flag]?.value === 'file' && /^(in|CA|.*key$|.*file$)/.test(flag),
    );
    const ways = [...(command.operands ? [[]] : []), ...reading.map((flag) => [`-${flag}`])];
    for (const args of ways.flatMap((way) => INPUTS.map((input) => [name, ...way, input]))) {
      for (const clause of (await tsl(args)).stderr.match(/^hint: .*/gm)?.flatMap((hint) => hint.split(';')) ?? []) {
        const [own] = clause.split(new RegExp(` (?:${[...CATALOG.keys()].join('|')})\\b`));
        for (const [, flag] of own.matchAll(/ -([\w-]+)/g)) assert.ok(known.includes(flag), `${args}: ${clause}`);
        hints++;
      }
    }
  }
  assert.ok(hints > (isFull ? 50 : 0), `only ${hints} hints were seen`);
});

test('only a command that has -passin suggests it, in a batch too', async () => {
  for (const line of ['verify -CAfile rsa.p12 server.crt', 'verify rsa.p12', 'crl2pkcs7 -nocrl -certfile rsa.p12']) {
    assert.match((await tsl(line)).stderr, /^.*pass phrase is needed.*\n$/);
    assert.doesNotMatch(await refuses(/line 1/, 'batch', line), /-passin/);
  }
  await refuses(/hint: .*-passin/, 'pkey -in rsa.p12');
  await refuses(/hint: .*-passin/, 'batch -keep-going', 'pkey -in rsa.p12');
});

test("a hint keeps its earlier clauses, other programs' flags and quoted text", async () => {
  const verify = await CATALOG.get('verify').load();
  assert.equal(fitHint('it is locked; add -passin; that opens it', verify), 'it is locked');
  for (const hint of ['add -CAfile', 'pkey reads it with -pubin', 'run ssh-keygen -i', "rename 'a -b'"])
    assert.equal(fitHint(hint, verify), hint);
});
