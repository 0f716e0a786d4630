/** This script rewrites src/asn1/objects.json from the OpenSSL 3.0 on the PATH, whose names `-text` must print. */
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';

const listing = execFileSync('openssl', ['list', '-objects'], { encoding: 'utf8' });
const rows = Array.from(listing.matchAll(/^([^#].*?) = (?:(.*), )?(\d+(?:\.\d+)+)$/gm), ([, short, long, oid]) =>
  JSON.stringify([oid, short, long].filter(Boolean).join('|')),
);
writeFileSync('src/asn1/objects.json', `[\n${rows.join(',\n')}\n]\n`);
