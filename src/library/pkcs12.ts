/** Reading and writing PKCS#12 files, also known as .p12 or .pfx. */
import { TslError, usageError } from '../base/errors.ts';
import type { Key } from '../keys/model.ts';
import { readItems } from '../reading/items.ts';
import { keyIn } from '../reading/keys.ts';
import { certificateIn } from '../x509/items.ts';
import { isKeyOf } from '../x509/signature-check.ts';
import {
  bytesOf,
  CHECKED_LATER,
  FLAG,
  PASSPHRASE,
  POSITIVE_COUNT,
  requireOptions,
  TEXT,
  unpooled,
} from './arguments.ts';
import { withPathHint } from './input.ts';
import { requirePrivateKey } from './key-shape.ts';
import { bytesOfPassphrase, unlockerOf } from './passphrase.ts';
import type { Bytes, Certificate, Certificates, Passphrase } from './types.ts';
import { describeCertificate, readDecodedCertificates } from './x509-input.ts';

/** The default is far above OpenSSL's 2048, and below that for PKCS#8, because some importers cap the count. */
const DEFAULT_ITERATIONS = 100_000;

/**
 * Reads the first private key of a PKCS#12 file, if it has one, and all its certificates. The key's own comes first.
 */
export async function readPkcs12(
  input: Bytes,
  options: { readonly passphrase?: Passphrase } = {},
): Promise<{ readonly key: Key | undefined; readonly certificates: Certificate[] }> {
  requireOptions(options, { passphrase: PASSPHRASE });
  const reading = { format: 'P12', unlocker: unlockerOf(options.passphrase) } as const;
  const items = await readItems(bytesOf(input, 'the input'), ['private', 'certificate'], reading).catch(
    withPathHint(input),
  );
  const keyItem = items.find(({ kind }) => kind === 'private');
  const key = keyItem && (await keyIn(keyItem, 'private', reading));
  const certificates = items.filter(({ kind }) => kind === 'certificate').map(certificateIn);
  const own = certificates.find((certificate) => key && isKeyOf(certificate, key));
  const ordered = [...(own ? [own] : []), ...certificates.filter((other) => other !== own)];
  return { key, certificates: ordered.map(describeCertificate) };
}

interface Pkcs12Options {
  readonly key?: Key;
  /** With a key, one of the certificates must be its own. */
  readonly certificates?: Certificates;
  /** The pass phrase is required. Give an empty one for a file that anyone may open. */
  readonly passphrase: Passphrase;
  /** An importer shows this name for the key and its certificate. */
  readonly name?: string;
  /** The default is 100,000 iterations for each of the key, the certificates and the MAC. */
  readonly iterations?: number;
  /** Use 3DES, RC2 and SHA-1, as `pkcs12 -legacy` does, for an importer that lacks AES. */
  readonly legacy?: boolean;
}

/** Writes a key and its certificates as a PKCS#12 file, by default under AES-256 and SHA-256. */
export async function writePkcs12(options: Pkcs12Options): Promise<Uint8Array> {
  requireOptions(options, {
    key: CHECKED_LATER,
    certificates: CHECKED_LATER,
    passphrase: PASSPHRASE,
    name: TEXT,
    iterations: POSITIVE_COUNT,
    legacy: FLAG,
  });
  const { name, iterations = DEFAULT_ITERATIONS } = options;
  const key = options.key === undefined ? undefined : requirePrivateKey(options.key);
  const certificates = await readDecodedCertificates(options.certificates ?? [], 'the option certificates');
  if (!key && certificates.length === 0) throw usageError('there is nothing to write without a key or certificates');
  const own = certificates.find((certificate) => key && isKeyOf(certificate, key));
  if (key && !own && certificates.length > 0)
    throw new TslError('invalid-key', 'no certificate matches the private key');

  const { encodePkcs12, PKCS12_ALGORITHMS } = await import('../codecs/pkcs12/write.ts');
  const algorithms = PKCS12_ALGORITHMS[options.legacy ? 'legacy' : 'modern'];
  const protection = {
    key: { algorithm: algorithms.key, iterations },
    certificates: { algorithm: algorithms.certificates, iterations },
    mac: { digest: algorithms.mac, iterations },
  };
  const others = certificates.filter((other) => other !== own).map(({ bytes }) => ({ bytes }));
  const passphrase = await bytesOfPassphrase(options.passphrase);
  const contents = { key, certificate: own?.bytes, name, others, trustedByJava: !key };
  return unpooled(await encodePkcs12(contents, protection, () => Promise.resolve(passphrase)));
}
