// What OpenSSL 3.0 once printed, so that these comparisons run where it is not installed.
import { test } from 'node:test';
import { assertSameText } from '../support/compare.ts';
import { output, text } from '../support/index.ts';
import { RECORDED } from '../support/recorded-commands.ts';
import { parseTranscript, readableOutput } from '../support/transcript.ts';
import { sample } from '../support/sample.ts';

const recorded = parseTranscript(text('recorded.txt'));

for (const command of new Set(RECORDED.map((line) => line.split(' ')[0]))) {
  test(`${command} prints what OpenSSL 3.0 printed`, async () => {
    const lines = RECORDED.filter((line) => line.startsWith(`${command} `));
    for (const line of command === 'pkcs12' ? sample(lines, 3) : lines)
      assertSameText(readableOutput(await output(line, '', { TSL_COMPAT: '3' })), recorded.get(line), line);
  });
}
