/**
 * This script rewrites src/asn1/objects.json from the OpenSSL 3.0 on the PATH, whose names `-text` must print, and adds
 * the names of the post-quantum algorithms from OpenSSL 3.5.
 */
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';

function rowsFrom(program: string): string[] {
  const listing = execFileSync(program, ['list', '-objects'], { encoding: 'utf8' });
  return Array.from(listing.matchAll(/^([^#].*?) = (?:(.*), )?(\d+(?:\.\d+)+)$/gm), ([, short, long, oid]) =>
    JSON.stringify([oid, short, long].filter(Boolean).join('|')),
  );
}

const postQuantum = rowsFrom('test/conformance/helpers/openssl35').filter((row) => /ML-DSA|ML-KEM|SLH-DSA/.test(row));
writeFileSync('src/asn1/objects.json', `[\n${[...rowsFrom('openssl'), ...postQuantum].join(',\n')}\n]\n`);
