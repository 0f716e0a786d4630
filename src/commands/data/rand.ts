import { randomFillSync } from 'node:crypto';
import { encodeStream } from '../../base/base64.ts';
import { nextTurn } from '../../base/event-loop.ts';
import { parseCount } from '../../base/values.ts';
import { writeOutput } from '../../io/output.ts';
import { opensslCommand, RANDOM_STATE } from '../steps/common.ts';
import { PRIVATE_OUTPUT } from '../steps/flags.ts';

const CHUNK = 48 * 1024;

export const rand = opensslCommand({
  operands: { '<count>': 'the number of bytes, with an optional K, M, G or T for powers of 1024; or max for no limit' },
  flags: {
    out: PRIVATE_OUTPUT.out,
    hex: { group: 'encoding', help: 'print the bytes as hex' },
    base64: { group: 'encoding', help: 'print the bytes as base64' },
    ...RANDOM_STATE,
  },
  examples: ['rand -hex 32', 'rand -base64 48', 'rand -out secret.bin 64'],

  async run(options, context, [count = '']) {
    const power = 'KMGT'.indexOf(count.slice(-1) || '?') + 1;
    const length = count === 'max' ? Infinity : parseCount(power ? count.slice(0, -1) : count, 'count') * 1024 ** power;
    const bytes = randomChunks(length);
    const encoded = options.hex ? hex(bytes) : options.base64 ? encodeStream(bytes) : bytes;
    // Random bytes in a file are most likely a secret, so the output is marked as one.
    await writeOutput(options.out, encoded, true, context);
    return 0;
  },
});

async function* randomChunks(count: number): AsyncGenerator<Buffer> {
  const buffer = Buffer.alloc(Math.min(count, CHUNK));
  for (let left = count; left > 0; left -= CHUNK) {
    yield randomFillSync(buffer.subarray(0, Math.min(left, CHUNK)));
    // A turn of the event loop lets Ctrl-C be handled while a file is being written.
    if (left > CHUNK) await nextTurn();
  }
}

async function* hex(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const text = Buffer.alloc(2 * CHUNK);
  for await (const chunk of chunks) yield text.subarray(0, text.write(chunk.toString('hex'), 'latin1'));
  yield Buffer.from('\n');
}
