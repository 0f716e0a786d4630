/** An OutputFormat is a format that a key can be written in. */
export type OutputFormat = 'PEM' | 'DER' | 'NET' | 'PVK' | 'MSBLOB' | 'OPENSSH' | 'JWK' | 'XML';

/** A Format is any format that can be read. */
export type Format = OutputFormat | 'P12' | 'JKS' | 'BIND' | 'PPK' | 'SMIME';
