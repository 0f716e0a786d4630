/** The table of the files that people mistake for keys, and that tsl does not read. */
import type { ErrorCode } from '../base/errors.ts';

/** A file is identified by its PEM label, or by its first bytes as a string with one byte in each character. */
export type Signs = Partial<Record<'label' | 'start', string>>;

interface ForeignFormat extends Partial<Record<keyof Signs, RegExp>> {
  readonly what: string;
  readonly hint: string;
  /** The error code defaults to 'not-a-key'. */
  readonly code?: ErrorCode;
}

export const CONVERTED: ForeignFormat = {
  what: 'a binary file that went through a conversion to UTF-8, as text',
  hint: 'its bytes have been changed: copy it again as binary, or in base64',
  start: /^(?:0|\x1e)(?:\xef\xbf\xbd|\xc2[\x80-\x84]|\xc3\xb1|\xe2\x80\x9a|\xe2\x82\xac)/,
};

/** A token wraps a point in an OCTET STRING. A compressed point in hex is too short for the unwrappers to decode. */
export const BARE_POINT =
  /^(?:\x04\x81?[^])?(?:\x04(?:[^]{56}|[^]{64}|[^]{96}|[^]{128}|[^]{132})|[\x02\x03](?:[^]{32}|[^]{48}|[^]{66}))$|^\s*(?:0x)?(?:0421)?0[23][0-9a-fA-F]{64}\s*$/;

export const FOREIGN: readonly ForeignFormat[] = [
  CONVERTED,
  { what: 'a TLS session', hint: 'look for the key file that the server was started with', label: /^SSL ?SESSION/ },
  {
    what: 'a key that is sealed to a TPM',
    hint: 'only that chip can use it, as through the tpm2 provider of OpenSSL',
    label: /^TSS2? /,
    start: /^0[^]{1,3}\x06\x06\x67\x81\x05\x0a\x01/,
  },
  {
    what: 'a cosign (sigstore) key',
    hint: 'only cosign opens it; cosign public-key --key FILE gives its public key',
    label: /COSIGN|SIGSTORE/,
  },
  {
    what: 'a Windows CNG key blob',
    hint: 'export it again as PKCS#8 (Pkcs8PrivateBlob) or as a .pfx file',
    start: /^(?:RSA[123]|EC[SKD][1-6PV]|D[SH]P[BV]|DP[BV]2)[^]{2}\0\0/,
  },
  {
    what: 'an OpenPGP (PGP) key or message',
    hint: 'gpg reads it; gpg --export-ssh-key gives a public key that tsl reads',
    label: /^PGP/,
    start: /^(?:[\x95\x99][^]{2}|[\x94\x98][^]|[\xc5\xc6][^]{1,2})\x04/,
  },
  {
    what: 'an encrypted ssh.com private key',
    hint: 'only puttygen opens it: puttygen FILE -O private-openssh -o key.pem',
    start: /^\?o\xf9\xeb[^]{0,128}\x083des-cbc/,
  },
  {
    what: 'an ssh.com private key',
    hint: 'convert it with: ssh-keygen -i -f FILE; if it is encrypted, with: puttygen FILE -O private-openssh -o key.pem',
    label: /^SSH2 ENCRYPTED/,
    start: /^\?o\xf9\xeb/,
  },
  {
    what: 'a PuTTY key with lines that are missing or changed',
    hint: 'copy it again, whole, from where it came from',
    code: 'damaged',
    start: /PuTTY-User-Key-File/,
  },
  {
    what: 'an XML or BIND key that is not well-formed',
    hint: 'copy it again, whole; tsl takes no DTD and no entities of its own from a document',
    code: 'damaged',
    start: /<(?:\w+:)?[RD]SAKeyValue|^Private-key-format:/,
  },
  {
    what: 'a JWK that is malformed',
    hint: 'copy it again, whole',
    code: 'damaged',
    start: /^(?=[^]*"kty")(?=[^]*\{)[^]*\}/,
  },
  { what: 'a JWK that is cut short', hint: 'copy it again, whole', code: 'truncated', start: /"kty"/ },
  {
    what: 'an HTML page',
    hint: 'a download probably returned an error or a login page: check the URL and the credentials',
    start: /<!doctype html|<html|<head>|<body/i,
  },
  {
    what: 'an XML document',
    hint: 'if it came from a download, it is probably an error reply',
    start: /^\s{0,64}<\?xml/,
  },
  {
    what: 'a Git LFS pointer',
    hint: 'fetch the file itself with: git lfs pull',
    start: /^\s{0,8}version https:\/\/git-lfs/,
  },
  { what: 'an Ansible vault', hint: 'open it with: ansible-vault view FILE', start: /^\s{0,8}\$ANSIBLE_VAULT;/ },
  { what: 'a zip or gzip archive', hint: 'unpack it first', start: /^(?:PK\x03\x04|\x1f\x8b\x08)/ },
  { what: 'a file encrypted with openssl enc', hint: 'decrypt it first', start: /^Salted__/ },
  {
    what: 'a bare EC point, which does not say what curve it is on',
    hint: 'export the public key as PEM, or put its x and y in a JWK that names the curve',
    start: BARE_POINT,
  },
  {
    what: 'a raw key of 32 bytes or so, which does not say what algorithm it is for',
    hint: 'put it in a JWK that names its curve; an AES or HMAC secret is no private key',
    // The key is hex, or binary with at least one byte that text would not have. The start of some DER is excluded.
    start:
      /^(?!0(?:[^]|\x81[^]|\x82[^]{2})[\x02\x30])(?=[^]*[\0-\x08\x0e-\x1f\x7f-\xff])(?:[^]{32,33}|[^]{48,49}|[^]{56,57}|[^]{64,66})$|^\s*(?:0x)?(?:[0-9a-fA-F]{2}){32,33}\s*$/,
  },
];
