/** The flags that commands share. */
import { cipherNames, isCipherName } from '../../ciphers/table.ts';
import { FORMATS, OUTPUT_FORMATS } from '../../codecs/registry.ts';
import type { Flags } from '../command.ts';

const KEY_FORMATS: readonly string[] = [...FORMATS, 'ENGINE'];
export const PEM_OR_DER = ['PEM', 'DER'] as const;

export const KEY_INPUT = {
  in: { value: 'file', help: 'input: a file, a file: URI, or - for standard input (the default)' },
  inform: { value: 'format', choices: KEY_FORMATS, help: 'require this input format, which is otherwise detected' },
  passin: { value: 'source', help: 'input pass phrase: pass:TEXT, env:NAME, file:PATH, fd:NUMBER or stdin' },
  keypass: {
    value: 'source',
    help: "pass phrase of a key in an input keystore or PKCS#12 file, if it is not the file's",
  },
} as const satisfies Flags;

/** Returns the flag -pick for a command that applies it to `what`, such as "the key". */
export function pickFlag(what: string): { readonly pick: { readonly value: 'name'; readonly help: string } } {
  return { pick: { value: 'name', help: `choose ${what} among several, by alias, kid, variable, field or position` } };
}

/** Returns the flags that open a file of keys and choose `what` from it. */
export function keyAccessFlags(what: string): Omit<typeof KEY_INPUT, 'in' | 'inform'> & ReturnType<typeof pickFlag> {
  return { passin: KEY_INPUT.passin, keypass: KEY_INPUT.keypass, ...pickFlag(what) };
}

export const SIGNATURE_FORM = {
  sigform: {
    value: 'form',
    choices: ['der', 'raw'],
    help: 'the encoding of a DSA or ECDSA signature (default: der); raw is r and s concatenated, as in a JWT',
  },
} as const satisfies Flags;

export const CIPHER = {
  cipher: {
    value: 'cipher',
    family: { names: () => cipherNames(), includes: (name: string) => isCipherName(name) },
    help: 'encrypt the private key with the cipher named as a flag: -aes256, -des3, -idea, ...',
  },
} as const satisfies Flags;

export const PRIVATE_OUTPUT = {
  out: { value: 'file', help: 'output file, which may be the input file (default: standard output)' },
  passout: { value: 'source', help: 'output pass phrase: pass:TEXT, env:NAME, file:PATH, fd:NUMBER or stdin' },
  ...CIPHER,
  traditional: { help: "write a private key in its algorithm's own structure, not PKCS#8" },
} as const satisfies Flags;

export const KEY_OUTPUT = {
  ...PRIVATE_OUTPUT,
  outform: { value: 'format', choices: OUTPUT_FORMATS, help: 'output format (default: PEM)' },
} as const satisfies Flags;

export const RAW_ALGORITHM = {
  algorithm: { value: 'name', help: 'the curve of a key that is read with -inform RAW: X25519, Ed25519, P-256, ...' },
} as const satisfies Flags;

export const PRINTING = {
  text: { help: 'print the components of the key or parameters as text' },
  noout: { help: 'do not write the encoded (such as PEM or DER) output' },
} as const satisfies Flags;

/** `dsa`, `rsa`, `ec` and `pkey` have these flags, which say what is written of the key that they read. */
export const KEY_CONVERSION = {
  ...pickFlag('the key'),
  ...KEY_OUTPUT,
  comment: { value: 'text', help: 'the comment of an SSH format, or the kid of a JWK' },
  pubin: { group: 'public input', help: 'read a public key, or take it from a private key, certificate or request' },
  pubout: { group: 'public output', help: 'write the public key only' },
} as const satisfies Flags;

export const PVK_LEVELS = {
  'pvk-strong': { group: 'pvk', help: 'encrypt PVK output with 128-bit RC4 (the default)' },
  'pvk-weak': { group: 'pvk', help: 'encrypt PVK output with 40-bit RC4' },
  'pvk-none': { group: 'pvk', help: 'do not encrypt PVK output' },
} as const satisfies Flags;

export const PEM_OR_DER_FILES = {
  in: KEY_INPUT.in,
  inform: { ...KEY_INPUT.inform, choices: PEM_OR_DER },
  out: KEY_OUTPUT.out,
  outform: { ...KEY_OUTPUT.outform, choices: PEM_OR_DER },
} as const satisfies Flags;

export const PARAMETER_FILES = { ...PEM_OR_DER_FILES, traditional: KEY_OUTPUT.traditional, ...PRINTING } as const;

export const VERBOSE = {
  verbose: { group: 'verbosity', help: 'say what is being generated' },
} as const satisfies Flags;
