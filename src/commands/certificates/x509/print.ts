/** The fields and the checks that `x509` prints for a certificate. */
import { shortName } from '../../../asn1/objects.ts';
import { asByteString } from '../../../base/byte-string.ts';
import { crypto } from '../../../base/deferred.ts';
import { colonHex } from '../../../base/display.ts';
import { orUndefined } from '../../../base/errors.ts';
import { parseSigned } from '../../../base/values.ts';
import { digestNamed } from '../../../digests/table.ts';
import type { Certificate } from '../../../x509/certificate.ts';
import { nameLine } from '../../../x509/names/distinguished-text.ts';
import { nameHash } from '../../../x509/names/distinguished.ts';
import { instantOf, timeText } from '../../../x509/time.ts';
import type { Context } from '../../command.ts';
import { dateStyle, modulusOf, nameStyle, publicKeyPem } from '../../steps/certificates/print.ts';
import { compatOf } from '../../steps/compat.ts';
import type { Output } from '../../steps/save.ts';
import { argumentBytes } from '../../steps/values.ts';
import type { Field, X509Options } from './flags.ts';

const SYNONYMS = new Map([
  ['dates', ['startdate', 'enddate']],
  ['hash', ['subject_hash']],
]);

/** Prints the fields that the flags ask for, in command-line order. */
export async function printFields(
  certificate: Certificate,
  options: X509Options,
  output: Output,
  context: Context,
): Promise<void> {
  const { subject, issuer, serial, extensions } = certificate;
  const names = nameStyle(options, context);
  const dates = dateStyle(options);
  const { textLayout: layout, listsCodeSigning } = compatOf(context);
  // These modules are loaded on first use, so that printing the common fields starts quickly.
  const text = (): Promise<typeof import('../../../x509/text/items.ts')> => import('../../../x509/text/items.ts');
  const lists = (): Promise<typeof import('../../../x509/text/lists.ts')> => import('../../../x509/text/lists.ts');

  const printers: Record<Field, () => Promise<string> | string> = {
    async text() {
      const { certificateText, parseTextOptions } = await text();
      return certificateText(certificate, { names, layout, ...parseTextOptions(options.certopt) });
    },
    subject: () => nameLine('subject=', subject, names),
    issuer: () => nameLine('issuer=', issuer, names),
    serial: async () => `serial=${(await text()).serialText(serial)}\n`,
    next_serial: async () => `${(await text()).serialText(serial + 1n)}\n`,
    startdate: () => `notBefore=${timeText(certificate.notBefore, dates)}\n`,
    enddate: () => `notAfter=${timeText(certificate.notAfter, dates)}\n`,
    fingerprint() {
      const digest = crypto.hash(digestNamed(options.digest ?? 'sha1').id, certificate.bytes, 'buffer');
      return `${options.digest ?? 'SHA1'} Fingerprint=${colonHex(digest)}\n`;
    },
    pubkey: () => publicKeyPem(certificate),
    modulus: () => `Modulus=${modulusOf(certificate, ['rsa', 'dsa']) ?? 'No modulus for this public key type'}\n`,
    subject_hash: () => `${nameHash(subject)}\n`,
    issuer_hash: () => `${nameHash(issuer)}\n`,
    subject_hash_old: () => `${nameHash(subject, 'old')}\n`,
    issuer_hash_old: () => `${nameHash(issuer, 'old')}\n`,
    async ext() {
      const wanted = options.ext?.split(',').map((name) => name.trim());
      const chosen = extensions.filter(({ oid }) => wanted?.includes(shortName(oid)));
      if (extensions.length === 0) context.warn('No extensions in certificate');
      else if (chosen.length === 0) context.warn(`No extensions matched with ${options.ext ?? ''}`);
      return (await import('../../../x509/extensions/text.ts')).extensionsText(undefined, chosen, 0, { layout });
    },
    email: async () => (await lists()).emailsText(certificate),
    ocsp_uri: async () => (await lists()).respondersText(certificate),
    ocspid: async () => (await import('../../../ocsp/text.ts')).ocspIdText(certificate),
    purpose: async () => (await lists()).purposesText(certificate, { listsCodeSigning }),
    alias: () => `${certificate.trust?.alias ?? '<No Alias>'}\n`,
  };
  // A flag that is given twice prints once, at its last position.
  const given = context.given.flatMap(([name]) => SYNONYMS.get(name) ?? name);
  for (const [i, name] of given.entries()) {
    if (Object.hasOwn(printers, name) && given.lastIndexOf(name) === i)
      output.addUntrustedText(asByteString(await printers[name as Field]()));
  }
}

/** Prints the answer to -checkend, and returns the exit status. An unreadable expiry date counts as expired. */
export function checkExpiry({ notAfter }: Certificate, seconds: string, output: Output): number {
  const staysValid = (instantOf(notAfter) ?? -Infinity) > Date.now() + 1000 * parseSigned(seconds, '-checkend');
  output.addText(`Certificate will ${staysValid ? 'not ' : ''}expire\n`);
  return staysValid ? 0 : 1;
}

/**
 * Prints the answers to -checkhost, -checkemail and -checkip, and reports whether all of them match. If the alternative
 * names are malformed, nothing matches.
 */
export async function printChecks(
  certificate: Certificate,
  { checkhost, checkemail, checkip }: X509Options,
  output: Output,
  context: Context,
): Promise<boolean> {
  if ((checkhost ?? checkemail ?? checkip) === undefined) return true;
  const { isForEmail, isForHost, isForIp } = await import('../../../x509/names/matching.ts');
  const address = checkip === undefined ? undefined : (await import('../../../x509/names/ip.ts')).parseIp(checkip);
  const checks = [
    ['Hostname', checkhost, isForHost],
    ['Email', checkemail, isForEmail],
    ['IP', checkip, () => address !== undefined && isForIp(certificate, address)],
  ] as const;
  let allMatch = true;
  for (const [title, value, matches] of checks) {
    if (value === undefined) continue;
    const text = argumentBytes(value, context);
    const isMatch = orUndefined(() => matches(certificate, text)) ?? false;
    output.addUntrustedText(asByteString(`${title} ${text} does${isMatch ? '' : ' NOT'} match certificate\n`));
    allMatch &&= isMatch;
  }
  return allMatch;
}
