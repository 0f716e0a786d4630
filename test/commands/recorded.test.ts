import assert from 'node:assert/strict';
import { hash } from 'node:crypto';
import { test } from 'node:test';
import { output, text } from '../support/index.ts';
import { RECORDED } from '../support/recorded-commands.ts';

const recorded = JSON.parse(text('recorded.json'));

for (const [command] of new Map(RECORDED.map((line) => [line.split(' ')[0], true]))) {
  test(`${command} prints what OpenSSL 3.0 printed`, async () => {
    for (const line of RECORDED.filter((line) => line.startsWith(`${command} `))) {
      assert.equal(
        hash('sha256', Buffer.from(await output(line, '', { TSL_COMPAT: '3' }), 'latin1')),
        recorded[line],
        line,
      );
    }
  });
}
