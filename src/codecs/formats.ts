/** The formats that a key can be written in. */
export type OutputFormat = 'PEM' | 'DER' | 'NET' | 'PVK' | 'MSBLOB' | 'OPENSSH' | 'JWK';

/** The formats that a key can be read from. */
export type Format = OutputFormat | 'P12';
