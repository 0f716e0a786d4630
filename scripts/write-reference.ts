import { writeFileSync } from 'node:fs';
import { markdownReference } from './reference.ts';

writeFileSync('docs/commands.md', await markdownReference());
