// Rewrites fixtures/recorded.txt from the system's openssl, which must be version 3.0.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openssl, root } from './support/index.ts';
import { RECORDED } from './support/recorded-commands.ts';
import { formatTranscript } from './support/transcript.ts';

writeFileSync(join(root, 'fixtures/recorded.txt'), formatTranscript(RECORDED.map((line) => [line, openssl(line)])));
