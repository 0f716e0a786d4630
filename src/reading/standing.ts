/** Decides which of the items in a file count. Every format and both readers of items go by this one decision. */
import { ancestryOf, type Candidate, type Standing } from './candidate.ts';
import { isOpensslLabel } from './pem.ts';

/** The labels that programs write consist of these words. Renaming a block to anything else is a way to disable it. */
// prettier-ignore
const LABEL_WORDS = [
  'RSA', 'PSS', 'DSA', 'DSS', 'DH', 'EC', 'ECDSA', 'ECDH', 'EDDSA', 'ED25519', 'ED448', 'X25519', 'X448', 'SM2', 'MLDSA',
  'MLKEM', 'SLHDSA', 'ANY', 'ENCRYPTED', 'PRIVATE', 'PUBLIC', 'KEY', 'PARAMETERS', 'X942', 'X509', 'TRUSTED', 'NEW',
  'ATTRIBUTE', 'CERTIFICATE', 'CHAIN', 'REQUEST', 'CRL', 'CMS', 'PKCS(?:1|7|8|12)', 'SIGNED', 'DATA', 'OPENSSH', 'SSH2',
  'TSS2?', 'BLOB', 'COSIGN', 'SIGSTORE', 'SSL', 'SESSION',
];
const USED_LABEL = `^(?:PGP.*|(?:${LABEL_WORDS.join('|')})+)$`;

/** Reports whether some program writes this PEM label. */
export function isUsedLabel(label: string): boolean {
  return isOpensslLabel(label) || new RegExp(USED_LABEL).test(label.replace(/[ .#-]/g, ''));
}

/**
 * Reports whether the lines of a block are commented out. Two slashes are also valid base64, so the comment sign must
 * appear both on the first line and on the END line. The other signs may also be on every line between the markers.
 */
export function isCommentedOut(inside: string): boolean {
  const sign = /^[ \t\r\v]*\n[ \t]*(#|\/\/|;)/.exec(inside)?.[1];
  if (sign === undefined) return false;
  if (inside.slice(inside.lastIndexOf('\n')).trim() === sign) return true;
  return sign !== '//' && !/\n[ \t]*[^\s#;]/.test(inside);
}

/** The standings are listed from best to worst. */
const STANDINGS: readonly Standing[] = ['plain', 'damaged', 'aside', 'disabled'];

/** Returns the worst standing of the candidate's label, and of all the text that it was found in. */
export function standingOf({ fragment, label }: Candidate): Standing {
  if (label !== undefined && !isUsedLabel(label)) return 'disabled';
  const standings = ancestryOf(fragment).map(({ standing }) => standing);
  return STANDINGS.findLast((standing) => standings.includes(standing)) ?? 'plain';
}

/** Reports whether an item is where a program would look for it, and so goes before any other that would also do. */
export const isPlain = ({ standing = 'plain' }: { readonly standing?: Standing }): boolean => standing === 'plain';

/** Returns the plain items and then the others, each in their own order. */
export function plainFirst<I extends { readonly standing?: Standing }>(items: readonly I[]): I[] {
  return items.toSorted((a, b) => Number(isPlain(b)) - Number(isPlain(a)));
}
