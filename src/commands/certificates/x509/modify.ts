/** The flags of `x509` that change a certificate without signing it. */
import type { Extension } from '../../../asn1/modules/x509.ts';
import { oidNamed, shortName } from '../../../asn1/objects.ts';
import { quoted } from '../../../base/display.ts';
import { usageError } from '../../../base/errors.ts';
import type { Certificate } from '../../../x509/certificate.ts';
import type { Context } from '../../command.ts';
import { argumentBytes } from '../../steps/values.ts';
import type { X509Options } from './flags.ts';

/**
 * Removes the extensions whose short name occurs nowhere in -ext, if that is given. OpenSSL applies -ext to the
 * certificate itself, so it affects everything else that is printed or signed.
 */
export function onlyNamedExtensions(extensions: readonly Extension[], { ext }: X509Options): readonly Extension[] {
  return ext === undefined ? extensions : extensions.filter(({ oid }) => ext.includes(shortName(oid)));
}

/** Returns the certificate with -setalias, -addtrust, -addreject, -clrtrust and -clrreject applied. */
export function withTrustSettings(certificate: Certificate, options: X509Options, context: Context): Certificate {
  const { setalias, addtrust, addreject, clrtrust, clrreject } = options;
  const { trust } = certificate;
  if ((trust ?? setalias ?? addtrust ?? addreject) === undefined) return certificate;
  const purposes = (
    kept: readonly string[] | undefined,
    added: readonly string[] | undefined,
  ): readonly string[] | undefined => (added ? [...(kept ?? []), ...added.map(purposeNamed)] : kept);
  return {
    ...certificate,
    trust: {
      ...trust,
      trusted: purposes(clrtrust ? undefined : trust?.trusted, addtrust),
      rejected: purposes(clrreject ? undefined : trust?.rejected, addreject),
      alias: setalias === undefined ? trust?.alias : argumentBytes(setalias, context),
    },
  };
}

function purposeNamed(name: string): string {
  const oid = oidNamed(name);
  if (oid === undefined)
    throw usageError(
      `unknown purpose ${quoted(name)}`,
      'the usual ones are serverAuth, clientAuth and emailProtection',
    );
  return oid;
}
