/** Formats reports as text and as JSON. Neither form lets control characters reach a terminal. */
import { printable } from '../base/display.ts';
import type { Report, ReportKind } from './report.ts';

const KIND_WORDS: Readonly<Record<ReportKind | 'jwk', string>> = {
  'private-key': 'private key',
  'public-key': 'public key',
  parameters: 'parameters',
  certificate: 'certificate',
  request: 'certificate request',
  crl: 'certificate revocation list',
  pkcs7: 'PKCS#7 structure',
  pkcs12: 'PKCS#12 file',
  keystore: 'Java keystore',
  jwk: 'JWK',
  unknown: 'unknown item',
};

const LABEL_WIDTH = 16;

type Row = readonly [label: string, value: string | undefined];

const joined = (...parts: readonly (string | undefined)[]): string | undefined =>
  parts.filter(Boolean).join(', ') || undefined;

const days = (count: number): string => `${count} ${count === 1 ? 'day' : 'days'}`;

function timeLeft(daysLeft: number): string {
  if (daysLeft >= 0) return daysLeft === 0 ? 'less than a day left' : `${days(daysLeft)} left`;
  return daysLeft === -1 ? 'less than a day ago' : `${days(-daysLeft - 1)} ago`;
}

function protectionText({ kind, encryption, locked, algorithm }: Report): string | undefined {
  if (encryption !== undefined) return `encrypted with ${encryption}${locked ? ' (not opened)' : ''}`;
  if (locked) return 'a pass phrase (not opened)';
  return kind === 'private-key' && algorithm !== undefined ? 'none' : undefined;
}

function rowsOf(report: Report): Row[] {
  const { kind, container, bits, notAfter, daysLeft } = report;
  const [from, until] = kind === 'crl' ? ['Last update', 'Next update'] : ['Valid from', 'Valid until'];
  const format = kind === 'keystore' ? (report.structure ?? report.format) : joined(report.format, report.structure);
  return [
    ['Format', container ? `in the ${KIND_WORDS[container]}` : format],
    ['Name', report.name],
    ['Entries', report.entries?.join(', ')],
    ['Protection', protectionText(report)],
    ['Subject', report.subject === '' ? '(empty)' : report.subject],
    ['Names', report.altNames?.join(', ')],
    ['Issuer', report.issuer],
    [from, report.notBefore],
    [until, joined(notAfter, daysLeft === undefined ? undefined : timeLeft(daysLeft))],
    ['Revoked', report.revoked?.toString()],
    ['Signature', report.signature],
    ['Fingerprint', report.fingerprint256],
    ['Algorithm', joined(report.algorithm, report.curve, bits === undefined ? undefined : `${bits} bits`)],
    ['Key SHA-256', report.spkiSha256],
    ['OpenSSH', report.sshFingerprint],
    ['JWK thumbprint', report.jwkThumbprint],
    ...report.warnings.map(({ message }): Row => ['Warning', message]),
    ['Error', report.error],
  ];
}

/** Returns a report as a heading with aligned lines below it. */
export function reportText(title: string, report: Report): string {
  const rows = rowsOf(report).flatMap(([label, value]) =>
    value === undefined ? [] : `  ${label.padEnd(LABEL_WIDTH)}${value}`,
  );
  const heading = `${title}: ${report.ca ? 'CA ' : ''}${KIND_WORDS[report.kind]}`;
  return [heading, ...rows].map((line) => `${printable(line)}\n`).join('');
}

/**
 * Returns a value as JSON, also escaping DEL, the C1 controls and the bidirectional marks, which JSON.stringify does
 * not.
 */
export function jsonText(value: unknown): string {
  const escaped = (character: string): string =>
    character.replace(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
  const json = JSON.stringify(value, undefined, 2);
  return `${json.replace(/[^\n -~]/gu, (character) => (printable(character) === character ? character : escaped(character)))}\n`;
}
