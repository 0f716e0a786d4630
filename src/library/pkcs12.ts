/** Reading and writing PKCS#12 files, also known as .p12 or .pfx, and writing Java keystores. */
import { quoted } from '../base/display.ts';
import { TslError, usageError } from '../base/errors.ts';
import { parseChoice } from '../base/values.ts';
import { encodePkcs8 } from '../codecs/der/pkcs8.ts';
import type { NewEntry } from '../codecs/java/write.ts';
import type { Key, Private } from '../keys/model.ts';
import { readItems } from '../reading/items.ts';
import { keyIn } from '../reading/keys.ts';
import type { Certificate as DecodedCertificate } from '../x509/certificate.ts';
import { certificateIn } from '../x509/items.ts';
import { readableName } from '../x509/names/readable.ts';
import { chainForKeystore } from '../x509/path/order.ts';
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
import { privateKeyOf, withHiddenSecret } from './key-input.ts';
import { bytesOfPassphrase, unlockerOf } from './passphrase.ts';
import type { Abortable, Bytes, Certificate, Certificates, KeyInput, Passphrase } from './types.ts';
import { describeCertificate, readDecodedCertificates } from './x509-input.ts';

/** The default is far above OpenSSL's 2048, and below that for PKCS#8, because some importers cap the count. */
const DEFAULT_ITERATIONS = 100_000;

/**
 * Reads the first private key of a PKCS#12 file, if it has one, and all its certificates. The key's own comes first.
 */
export async function readPkcs12(
  input: Bytes,
  options: Abortable & {
    readonly passphrase?: Passphrase;
    /** This opens the key, if its pass phrase is not the file's. */
    readonly keyPassphrase?: Passphrase;
  } = {},
): Promise<{ readonly key: Key | undefined; readonly certificates: Certificate[] }> {
  requireOptions(options, { passphrase: PASSPHRASE, keyPassphrase: PASSPHRASE });
  const reading = { format: 'P12', unlocker: unlockerOf(options.passphrase, options.keyPassphrase) } as const;
  const items = await readItems(bytesOf(input, 'the input'), ['private', 'certificate'], reading).catch(
    withPathHint(input),
  );
  const keyItem = items.find(({ kind }) => kind === 'private');
  const key = keyItem && (await keyIn(keyItem, 'private', reading));
  const certificates = items.filter(({ kind }) => kind === 'certificate').map(certificateIn);
  const own = certificates.find((certificate) => key && isKeyOf(certificate, key));
  const ordered = [...(own ? [own] : []), ...certificates.filter((other) => other !== own)];
  return { key: withHiddenSecret(key), certificates: ordered.map(describeCertificate) };
}

interface Pkcs12Options extends Abortable {
  /** The default is P12. JKS is Java's old keystore, whose protection is fixed and weak. */
  readonly format?: 'P12' | 'JKS';
  readonly key?: KeyInput;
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
    format: TEXT,
    key: CHECKED_LATER,
    certificates: CHECKED_LATER,
    passphrase: PASSPHRASE,
    name: TEXT,
    iterations: POSITIVE_COUNT,
    legacy: FLAG,
  });
  const { name, iterations = DEFAULT_ITERATIONS } = options;
  const key = options.key === undefined ? undefined : await privateKeyOf(options.key);
  const certificates = await readDecodedCertificates(options.certificates ?? [], 'the option certificates');
  if (!key && certificates.length === 0) throw usageError('there is nothing to write without a key or certificates');
  const own = certificates.find((certificate) => key && isKeyOf(certificate, key));
  if (key && !own && certificates.length > 0)
    throw new TslError('invalid-key', 'no certificate matches the private key');
  if (parseChoice(options.format ?? 'P12', ['P12', 'JKS'], 'format') === 'JKS') {
    const refused = options.legacy ? 'legacy' : options.iterations && 'iterations';
    if (refused) throw usageError(`the JKS format cannot honour the option ${refused}`);
    const entries = key
      ? [await keyEntry(key, own, certificates, name)]
      : certificates.map(({ bytes }) => ({ defaultAlias: name, certificates: [bytes] }));
    const { encodeKeystore } = await import('../codecs/java/write.ts');
    return unpooled(await encodeKeystore(entries, Date.now(), () => bytesOfPassphrase(options.passphrase)));
  }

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

async function keyEntry(
  key: Private,
  own: DecodedCertificate | undefined,
  certificates: readonly DecodedCertificate[],
  alias: string | undefined,
): Promise<NewEntry> {
  if (!own) throw usageError("the JKS format needs the key's certificate");
  const { chain, unrelated } = await chainForKeystore(own, certificates, Date.now());
  const [stray] = unrelated;
  if (stray) throw usageError(`the certificate ${quoted(readableName(stray.subject))} is not in the key's chain`);
  return { alias, key: encodePkcs8(key), certificates: chain.map(({ bytes }) => bytes) };
}
