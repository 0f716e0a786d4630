/** DSA parameters, and OpenSSL's traditional structures for DSA keys. */
import { DSA_PARAMETERS, DSA_PRIVATE_KEY, DSA_PUBLIC_KEY } from '../../asn1/modules/keys.ts';
import * as asn from '../../asn1/schema.ts';
import { TslError } from '../../base/errors.ts';
import type { DsaKey, DsaParameters, Private } from '../../keys/model.ts';

export function decodeDsaParameters(der: Buffer | undefined): DsaParameters {
  if (der) return { type: 'dsa', ...asn.decode(DSA_PARAMETERS, der) };
  const hint = 'such a key inherits them from the certificate that issued it';
  throw new TslError('unsupported', 'the DSA key comes without its parameters p, q and g', hint);
}

export function encodeDsaParameters(parameters: DsaParameters): Buffer {
  return asn.encode(DSA_PARAMETERS, parameters);
}

export function decodeDsaPublicKey(der: Buffer): DsaKey {
  return { type: 'dsa', ...asn.decode(DSA_PUBLIC_KEY, der) };
}

export function decodeDsaPrivateKey(der: Buffer): DsaKey {
  const { p, q, g, y, x } = asn.decode(DSA_PRIVATE_KEY, der);
  return { type: 'dsa', p, q, g, y, secret: { x } };
}

export function encodeDsaPrivateKey({ p, q, g, y, secret: { x } }: Private<DsaKey>): Buffer {
  return asn.encode(DSA_PRIVATE_KEY, { version: 0n, p, q, g, y, x });
}
