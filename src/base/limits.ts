import { TslError } from './errors.ts';

export const MiB = 2 ** 20;

/** tsl refuses input and work beyond these limits, and names the limit in the error. docs/limits.md lists them. */
export const LIMITS = {
  inputBytes: 16 * MiB,
  bundleBytes: 256 * MiB,
  wholeMessageBytes: 1024 * MiB,
  asn1Depth: 64,
  asn1Elements: 250_000,
  asn1Pieces: 2_000_000,
  integerBits: 32_768,
  rsaFactors: 16,
  kdfIterations: 10_000_000,
  scryptBytes: 256 * MiB,
  argon2Bytes: 256 * MiB,
  bcryptRounds: 2_000,
  cryptRounds: 10_000_000,
  saltBytes: 1_024,
  blocks: 1_000_000,
  damagedBlocks: 100_000,
  wrappings: 32,
  lineLength: MiB,
  configIncludes: 256,
  configExpansion: 16 * MiB,
  configValues: 50_000,
  indexBytes: 128 * MiB,
  lockSeconds: 30,
  messageBytes: 256 * MiB,
  mimeHeaderBytes: MiB,
  signers: 32,
  recipients: 256,
  pathDepth: 100,
  chainSignatures: 10_000,
  nameComparisons: 2 ** 20,
  connectSeconds: 30,
  greetingBytes: 65_536,
  handshakeBytes: MiB,
  ocspBytes: MiB,
  checkedBits: { RSA: 16_384, DSA: 10_000, DH: 10_000 },
  generatedBits: { RSA: [512, 16_384], DSA: [1_024, 10_000], DH: [512, 10_000] },
} as const;

/** Throws if `amount` is above `limit`. `what` names the unit and its subject, such as "bits in one integer". */
export function enforceLimit(amount: number, limit: number, what: string): void {
  if (amount > limit) throw overLimit(limit, what);
}

/** Returns the error for an exceeded limit. `what` names the unit and its subject. */
export function overLimit(limit: number, what: string): TslError {
  return new TslError('limit', `over the limit of ${limit} ${what}`);
}

/** Returns a function that enforces one limit. With a `unit`, the message counts in multiples of it. */
function enforcer(limit: number, what: string, unit = 1): (amount: number) => void {
  return (amount) => {
    enforceLimit(amount / unit, limit / unit, what);
  };
}

export const enforceInputLimit = enforcer(LIMITS.inputBytes, 'MiB for key input', MiB);
export const enforceBundleLimit = enforcer(LIMITS.bundleBytes, 'MiB for a file of certificates or CRLs', MiB);
export const enforceMessageLimit = enforcer(LIMITS.messageBytes, 'MiB for a message or its content', MiB);
export const enforceOcspLimit = enforcer(LIMITS.ocspBytes, 'MiB for an OCSP message', MiB);
export const enforceIndexLimit = enforcer(LIMITS.indexBytes, "MiB in a file of a CA's database", MiB);
export const enforceIterationLimit = enforcer(LIMITS.kdfIterations, 'key derivation iterations in one file');
export const enforceRsaFactorLimit = enforcer(LIMITS.rsaFactors, 'primes in one RSA key');
export const enforceSaltLimit = enforcer(LIMITS.saltBytes, 'bytes of salt');
export const enforceBlockLimit = enforcer(LIMITS.blocks, 'blocks, certificates or CRLs in one input');
export const enforceCandidateLimit = enforcer(LIMITS.damagedBlocks, 'blocks or keys to unwrap in one input');

export function enforceGeneratedBits(algorithm: keyof typeof LIMITS.generatedBits, bits: number): void {
  const [least, most] = LIMITS.generatedBits[algorithm];
  if (Number.isInteger(bits) && bits >= least && bits <= most) return;
  throw new TslError('limit', `tsl generates ${algorithm} at ${least} to ${most} bits, not ${bits}`);
}
