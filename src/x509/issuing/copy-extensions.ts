/** Copying the extensions that a request asks for into its certificate. */
import type { Extension } from '../../asn1/modules/x509.ts';
import { parseChoice } from '../../base/values.ts';
import { requestedExtensions, type CertificateRequest } from '../request.ts';

const COPY_MODES = ['none', 'copy', 'copyall'] as const;

/** A CopyMode is a value of OpenSSL's copy_extensions setting. */
export type CopyMode = (typeof COPY_MODES)[number];

export function parseCopyMode(text: string | undefined): CopyMode {
  return parseChoice(text?.toLowerCase() ?? 'none', COPY_MODES, 'copy_extensions');
}

/**
 * Returns a certificate's own extensions merged with the requested ones. The mode 'copy' adds only those that are
 * missing, and 'copyall' also replaces those that are present.
 */
export function copyExtensions(
  own: readonly Extension[],
  requested: readonly Extension[],
  mode: CopyMode,
): Extension[] {
  const byOid = new Map(own.map((extension) => [extension.oid, extension]));
  for (const extension of mode === 'none' ? [] : requested) {
    if (mode === 'copyall') byOid.delete(extension.oid);
    if (!byOid.has(extension.oid)) byOid.set(extension.oid, extension);
  }
  return [...byOid.values()];
}

/** Returns the extensions that a certificate with none of its own takes from a request. */
export function extensionsFrom(request: CertificateRequest, mode: CopyMode): Extension[] {
  return mode === 'none' ? [] : copyExtensions([], requestedExtensions(request), mode);
}
