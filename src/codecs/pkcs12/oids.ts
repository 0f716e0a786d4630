export const CONTENT = { data: '1.2.840.113549.1.7.1', encryptedData: '1.2.840.113549.1.7.6' } as const;

/** RFC 7292 section 4.2. */
export const BAG = {
  key: '1.2.840.113549.1.12.10.1.1',
  shroudedKey: '1.2.840.113549.1.12.10.1.2',
  certificate: '1.2.840.113549.1.12.10.1.3',
  crl: '1.2.840.113549.1.12.10.1.4',
  secret: '1.2.840.113549.1.12.10.1.5',
  safeContents: '1.2.840.113549.1.12.10.1.6',
} as const;

export const X509_CERTIFICATE = '1.2.840.113549.1.9.22.1';

export const ATTRIBUTE = {
  friendlyName: '1.2.840.113549.1.9.20',
  localKeyId: '1.2.840.113549.1.9.21',
  cspName: '1.3.6.1.4.1.311.17.1',
  localKeySet: '1.3.6.1.4.1.311.17.2',
  keyUsage: '2.5.29.15',
  javaTrustedUsage: '2.16.840.1.113894.746875.1.1',
} as const;

export const ANY_EXTENDED_KEY_USAGE = '2.5.29.37.0';
