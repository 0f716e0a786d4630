/** OpenSSL's names for the signature schemes of TLS (RFC 8446 section 4.2.3), and for types of client certificate. */
import type { ServerMessages } from '../../../network/tls-messages.ts';

interface Scheme {
  /** The standard's name is the one that OpenSSL 3.5 shows for the server's own signature. */
  readonly name: string;
  readonly type: string;
  readonly digest?: string;
  /** This name is used in a list of schemes, unless that shows the type and the digest. */
  readonly listed?: string;
}

/** In TLS 1.2 the first byte of a scheme is a digest, and the second a type of key (RFC 5246 section 7.4.1.4.1). */
const DIGESTS = [undefined, 'MD5', 'SHA1', 'SHA224', 'SHA256', 'SHA384', 'SHA512'];
const KEY_TYPES = [undefined, 'RSA', 'DSA', 'ECDSA'];
const CURVES = new Map(Object.entries({ SHA256: 'secp256r1_', SHA384: 'secp384r1_', SHA512: 'secp521r1_' }));

const SCHEMES = new Map<ServerMessages['signatureScheme'], Scheme>([
  ['RSA', { name: 'rsa_pkcs1_md5_sha1', type: 'RSA', digest: 'MD5-SHA1' }],
  ['DSS', { name: 'dsa_sha1', type: 'DSA', digest: 'SHA1' }],
  ['ECDSA', { name: 'ecdsa_sha1', type: 'ECDSA', digest: 'SHA1' }],
  [0x0807, { name: 'ed25519', type: 'ed25519', listed: 'ed25519' }],
  [0x0808, { name: 'ed448', type: 'ed448', listed: 'ed448' }],
]);
for (const [i, bits] of [256, 384, 512].entries()) {
  const digest = `SHA${bits}`;
  const pss = `rsa_pss_pss_sha${bits}`;
  const brainpool = `ecdsa_brainpoolP${bits}r1_sha${bits}`;
  SCHEMES.set(0x0804 + i, { name: `rsa_pss_rsae_sha${bits}`, type: 'RSA-PSS', digest });
  SCHEMES.set(0x0809 + i, { name: pss, type: 'RSA-PSS', digest, listed: pss });
  SCHEMES.set(0x081a + i, { name: brainpool.replace('r1', 'r1tls13'), type: 'ECDSA', digest, listed: brainpool });
}
for (const [i, set] of [44, 65, 87].entries())
  SCHEMES.set(0x0904 + i, { name: `mldsa${set}`, type: `mldsa${set}`, listed: `id-ml-dsa-${set}` });

/** Describes a scheme, unless it is unknown or the server made no signature. */
export function schemeOf(code: ServerMessages['signatureScheme']): Scheme | undefined {
  const [digest, type] = typeof code === 'number' ? [DIGESTS[code >> 8], KEY_TYPES[code & 0xff]] : [];
  if (!digest || !type) return SCHEMES.get(code);
  const detail = type === 'RSA' ? 'pkcs1_' : type === 'ECDSA' ? (CURVES.get(digest) ?? '') : '';
  return { name: `${type}_${detail}${digest}`.toLowerCase(), type, digest };
}

const hexByte = (byte: number): string => `0x${byte.toString(16).toUpperCase().padStart(2, '0')}`;

export function schemeList(codes: readonly number[]): string {
  const nameOf = (code: number): string => {
    const scheme = schemeOf(code);
    if (!scheme) return `${hexByte(code & 0xff)}+${hexByte(code >> 8)}`;
    return scheme.listed ?? [scheme.type, scheme.digest].join('+');
  };
  return codes.map(nameOf).join(':');
}

// prettier-ignore
const CERTIFICATE_TYPES: Partial<Record<number, string>> = {
  1: 'RSA sign', 2: 'DSA sign', 3: 'RSA fixed DH', 4: 'DSS fixed DH', 64: 'ECDSA sign', 65: 'RSA fixed ECDH', 66: 'ECDSA fixed ECDH',
};

export function certificateTypeList(types: readonly number[]): string {
  return types.map((type) => CERTIFICATE_TYPES[type] ?? `UNKNOWN (${type})`).join(', ');
}
