/** The table of the files that people mistake for keys, and that tsl does not read. */
import { TslError, type ErrorCode } from '../base/errors.ts';
import { oneOf, pattern } from './unwrappers/pattern.ts';

interface ForeignFormat {
  readonly label?: RegExp;
  /** The pattern matches the first bytes of the file, as a string with one byte in each character. */
  readonly start?: RegExp;
  readonly what: string;
  readonly hint: string;
  /** The error code defaults to 'not-a-key'. */
  readonly code?: ErrorCode;
}

/** A byte above 127 becomes such a UTF-8 character, whichever code page it was taken to be in. */
const NON_ASCII = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}/;
/** DER has the tag of an INTEGER or an OID near its start, and text has neither. */
const EARLY_TAG = /[^]{0,40}[\x02\x06]/;
const SEQUENCE_HEADER = /0(?:[\0-\x80]|\x81[^]|\x82[^]{2}|\x83[^]{3})/;

const NAME = /[A-Za-z_][\w.]*/;
const VARIABLE = oneOf(
  pattern`\$(?:[Ee]nv:)?${NAME}`, // shells and PowerShell
  /\$\{[^{}\n]+\}/,
  /\$\([^()\n]+\)/, // make, Azure Pipelines and Kubernetes
  /\$?\{\{[^{}\n]+\}\}/, // GitHub Actions, Ansible and Helm
  pattern`%${NAME}%`, // cmd.exe
);
const ASSIGNMENT = /(?:export )?[\w.-]+ ?[=:] ?/;

const CONVERTED: ForeignFormat = {
  what: 'a binary file that went through a conversion to UTF-8, as text',
  hint: "its bytes have been changed, as by PowerShell's > and |: have tsl or openssl write it with -out, or copy it as binary or in base64",
  // The forms are DER with a long length, and the magic numbers of PVK and of Java's keystores.
  start: oneOf(pattern`^0${NON_ASCII}${EARLY_TAG}`, pattern`^\x1e?${NON_ASCII}{2,4}\0\0\0`),
};

/** A token wraps a point in an OCTET STRING. A compressed point in hex is too short for the unwrappers to decode. */
export const BARE_POINT =
  /^(?:\x04\x81?[^])?(?:\x04(?:[^]{56}|[^]{64}|[^]{96}|[^]{128}|[^]{132})|[\x02\x03](?:[^]{32}|[^]{48}|[^]{66}))$|^\s*(?:0x)?(?:0421)?0[23][0-9a-fA-F]{64}\s*$/;

const FOREIGN: readonly ForeignFormat[] = [
  CONVERTED,
  {
    what: 'a binary file that went through a conversion to UTF-16 or ASCII, as text',
    hint: CONVERTED.hint,
    // In ASCII, every byte above 127 has become a question mark.
    start: oneOf(pattern`^\xff\xfe0\0${EARLY_TAG}\0`, pattern`^0\?(?=${EARLY_TAG})(?:[^?]{0,64}\?){32}`),
  },
  {
    // The name is not shown, because a pass phrase may look like one.
    what: 'the name of a variable, and not its value',
    hint: 'nothing expanded it: check the quotes around it, and that this syntax is right for the shell or CI system',
    start: pattern`^\s*${ASSIGNMENT}?["']?\\?${VARIABLE}["']?\s*$`,
  },
  {
    what: 'a Bouncy Castle keystore (BKS or UBER)',
    hint: "convert it to PKCS12 with keytool -importkeystore and Bouncy Castle's provider",
    // A version comes first, and then a salt of 20 bytes and an iteration count.
    start: /^\0\0\0[\0-\x02]\0\0\0\x14[^]{20}\0/,
  },
  {
    what: 'a Bouncy Castle FIPS keystore (BCFKS)',
    hint: "convert it to PKCS12 with keytool -importkeystore and Bouncy Castle's provider",
    // The OID of PBES2 lies one level deeper than in an encrypted PKCS#8 key.
    start: pattern`^${SEQUENCE_HEADER}{3}\x06\x09\x2a\x86\x48\x86\xf7\x0d\x01\x05\x0d`,
  },
  {
    what: "an Android adb public key (adbkey.pub), in adb's own format",
    hint: 'tsl reads the private key beside it, adbkey, and pkey -pubout gives its public key',
    // The record has 524 bytes, and starts with the number of words in the modulus, which is 64.
    start: /^\s{0,8}QAAAA[A-Za-z0-9+/]{694}=|^@\0\0\0[^]{519}\0$/,
  },
  { what: 'a TLS session', hint: 'look for the key file that the server was started with', label: /^SSL ?SESSION/ },
  {
    what: "OpenVPN's static key, which is a shared secret",
    hint: 'only OpenVPN uses it; a private key is between <key> and </key>, or in the file that the line "key" names',
    label: /^OpenVPN ?Static/i,
  },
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
    what: 'a JWK with a trailing comma, which JSON does not allow',
    hint: 'remove the comma before the closing brace or bracket',
    code: 'damaged',
    start: /^(?=[^]*"kty")[^]*,\s*[}\]]/,
  },
  {
    what: 'a JWK in single quotes, where JSON needs double quotes',
    hint: 'write it with json.dumps in Python, or with JSON.stringify in JavaScript',
    code: 'damaged',
    start: /'kty'\s*(?::|=>)|"kty"\s*:\s*'/,
  },
  {
    what: 'a JWK without the double quotes that JSON needs around its names',
    hint: 'a shell may have removed them; in JavaScript, write it with JSON.stringify',
    code: 'damaged',
    start: /[{,]\s*kty\s*:/,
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
    hint: 'tsl pkey -pubin -inform RAW -algorithm P-256 reads it, if that is its curve',
    start: BARE_POINT,
  },
  {
    what: 'a raw key of 32 bytes or so, which does not say what algorithm it is for',
    hint: 'tsl pkey -inform RAW -algorithm X25519 reads it, if that is its curve, and a public key also needs -pubin; an AES or HMAC secret is no private key',
    // The key is hex, or binary with at least one byte that text would not have. The start of some DER is excluded.
    start:
      /^(?!0(?:[^]|\x81[^]|\x82[^]{2})[\x02\x30])(?=[^]*[\0-\x08\x0e-\x1f\x7f-\xff])(?:[^]{32,33}|[^]{48,49}|[^]{56,57}|[^]{64,66})$|^\s*(?:0x)?(?:[0-9a-fA-F]{2}){32,33}\s*$/,
  },
];

/** Returns the error for a binary file that was converted to UTF-8 as if it were text. */
export const utf8ConversionError = (): TslError =>
  new TslError('not-a-key', `the input is ${CONVERTED.what}`, CONVERTED.hint);

/** Returns an error that names the foreign format with this PEM label or these first bytes, if there is one. */
export function diagnoseForeign(sign: 'label' | 'start', text: string | undefined): TslError | undefined {
  const format = text === undefined ? undefined : FOREIGN.find((row) => row[sign]?.test(text));
  return format && new TslError(format.code ?? 'not-a-key', `the input is ${format.what}`, format.hint);
}
