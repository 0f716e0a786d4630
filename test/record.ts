// Rewrites fixtures/recorded.json from the system's openssl, which must be version 3.0.
import { hash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openssl, root } from './support/index.ts';
import { RECORDED } from './support/recorded-commands.ts';

const digests = RECORDED.map((line) => [line, hash('sha256', Buffer.from(openssl(line), 'latin1'))]);
writeFileSync(join(root, 'fixtures/recorded.json'), `${JSON.stringify(Object.fromEntries(digests), null, 1)}\n`);
