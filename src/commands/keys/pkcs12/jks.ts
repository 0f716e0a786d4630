/** Building a Java keystore from a key and its certificates, with `pkcs12 -export -outform JKS`. */
import { listed, quoted } from '../../../base/display.ts';
import { usageError } from '../../../base/errors.ts';
import { encodePkcs8 } from '../../../codecs/der/pkcs8.ts';
import { encodeKeystore, type NewEntry } from '../../../codecs/java/write.ts';
import type { OtherCertificate, Pkcs12Contents } from '../../../codecs/pkcs12/write.ts';
import { decodeCertificate } from '../../../x509/certificate.ts';
import { readableName } from '../../../x509/names/readable.ts';
import { chainForKeystore } from '../../../x509/path/order.ts';
import type { Context } from '../../command.ts';
import type { Pkcs12Options } from './flags.ts';

// prettier-ignore
const PKCS12_ONLY = [
  'keypbe', 'certpbe', 'descert', 'legacy', 'iter', 'noiter', 'maciter', 'nomaciter', 'nomac', 'macalg', 'macsaltlen',
  'pbmac1_pbkdf2', 'pbmac1_pbkdf2_md', 'CSP', 'LMK', 'keyex', 'keysig',
] as const;

/** Throws if a flag asks for something that JKS cannot do. */
export function requireJksFlags(options: Pkcs12Options): void {
  const refused = PKCS12_ONLY.filter((name) => options[name] !== undefined).map((name) => `-${name}`);
  if (refused.length > 0) {
    const hint = 'its protection is fixed, and it has no attributes; without -outform, the output is PKCS#12';
    throw usageError(`the JKS format cannot honour ${listed(refused, 'and')}`, hint);
  }
  if (options.nocerts) throw usageError("the JKS format cannot honour -nocerts: Java needs the key's certificate");
  if (options.nokeys && options.name !== undefined)
    throw usageError('there is no key for -name', '-caname gives a trusted certificate its alias');
}

/**
 * Encodes the key with its chain, and the trusted certificates. Beside a key, a certificate is trusted only if its store
 * trusted it, or with -jdktrust.
 */
export async function encodeJks(
  { key, forms, certificate, others, trustedByJava }: Pkcs12Contents,
  { name, caname = [] }: Pkcs12Options,
  passphrase: () => Promise<Buffer>,
  context: Context,
): Promise<Buffer> {
  const now = Date.now();
  const isTrusted = (other: OtherCertificate): boolean => !key || !!trustedByJava || other.trustedUses !== undefined;
  const unusedName = caname.find((_, i) => !others[i] || !isTrusted(others[i]));
  if (unusedName !== undefined) {
    const hint = "in JKS a key's chain has no aliases; -jdktrust anyExtendedKeyUsage also stores the CAs as trusted";
    throw usageError(`there is no trusted certificate for -caname ${quoted(unusedName)}`, key && hint);
  }
  const entries = others.flatMap<NewEntry>((other, i) =>
    isTrusted(other) ? { alias: caname[i], defaultAlias: other.name, certificates: [other.bytes] } : [],
  );
  if (key && certificate) {
    const issuers = others.map(({ bytes }) => decodeCertificate(bytes));
    const { chain, unrelated } = await chainForKeystore(decodeCertificate(certificate), issuers, now);
    const trusted = new Set(others.filter(isTrusted).map(({ bytes }) => bytes.toString('latin1')));
    for (const { subject } of unrelated.filter(({ bytes }) => !trusted.has(bytes.toString('latin1'))))
      context.notify(`note: left out ${quoted(readableName(subject))}, which is not in the chain; -jdktrust keeps it`);
    const certificates = chain.map(({ bytes }) => bytes);
    entries.unshift({ alias: name, defaultAlias: nameOfKey(context), key: encodePkcs8(key, { forms }), certificates });
  }
  return encodeKeystore(entries, now, passphrase);
}

/** Returns the alias, friendly name or kid that the key had in its file. */
function nameOfKey({ loaded }: Context): string | undefined {
  return loaded.flatMap((file) => ('item' in file && file.item.kind === 'private' ? file.item : []))[0]?.name;
}
