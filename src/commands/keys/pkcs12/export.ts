/** Building a PKCS#12 file or a Java keystore from a key and its certificates, with `pkcs12 -export`. */
import { TslError, usageError } from '../../../base/errors.ts';
import { parseChoice, parseCount } from '../../../base/values.ts';
import type { EncryptionOptions } from '../../../ciphers/password/pbe.ts';
import { findPbes1 } from '../../../ciphers/password/pbes1.ts';
import { encodePkcs12, PKCS12_ALGORITHMS, type Pkcs12Protection } from '../../../codecs/pkcs12/write.ts';
import { inputName, isStandardInput, readInput } from '../../../io/input.ts';
import { memorySource } from '../../../io/memory.ts';
import { isPrivate } from '../../../keys/model.ts';
import type { Exact } from '../../../reading/exact.ts';
import type { Certificate } from '../../../x509/certificate.ts';
import { describeFailure } from '../../../x509/path/failures.ts';
import { isKeyOf } from '../../../x509/signature-check.ts';
import type { Context } from '../../command.ts';
import { loadCertificates, type StoredCertificate } from '../../steps/certificates/load.ts';
import { compatOf, OPENSSL_ITERATIONS } from '../../steps/compat.ts';
import { keyFormsOf } from '../../steps/keys/forms.ts';
import { loadKeyAt, type Loader } from '../../steps/load.ts';
import { Passphrases } from '../../steps/passphrases.ts';
import { Output } from '../../steps/save.ts';
import { EXPORT, type Pkcs12Options } from './flags.ts';
import { carryOverEntries } from './stores.ts';

export async function exportPkcs12(options: Pkcs12Options, context: Context): Promise<number> {
  const { nokeys, nocerts, inkey, certfile } = options;
  if (options.noout ?? (nokeys && nocerts))
    throw usageError('there is nothing to export without keys and certificates');
  if (nokeys && options.pick !== undefined) throw usageError('there is no key for -pick');
  if (options.jdktrust !== undefined) parseChoice(options.jdktrust, EXPORT.jdktrust.choices, '-jdktrust');
  // The registry takes JCEKS as a name for JKS, which holds only for reading.
  const format = parseChoice(
    options.outform?.toUpperCase().replace(/^PKCS12$/, 'P12') ?? 'P12',
    EXPORT.outform.choices,
    '-outform',
  );
  const jks = format === 'JKS' ? await import('./jks.ts') : undefined;
  jks?.requireJksFlags(options);
  const protection = chooseProtection(options, compatOf(context).pkcs12SaltLength);
  const output = new Output({ out: options.out }, context);
  const passphrases = new Passphrases({ ...options, passout: options.password ?? options.passout }, context);

  // The key and the certificates may both come from standard input, which can be read only once.
  let stdin: Buffer | undefined;
  const contextFor = (path: string | undefined): Context =>
    isStandardInput(path) ? { ...context, stdin: memorySource((stdin ??= readInput(path, context))) } : context;
  const keyPath = inkey ?? options.in;
  const key = nokeys
    ? undefined
    : await loadKeyAt(keyPath, 'private', { options, context: contextFor(keyPath), passphrases });
  const load = <T>(loader: Loader<T[]>): Promise<T[]> | T[] =>
    nocerts ? [] : loader({ in: options.in }, contextFor(options.in), passphrases);
  const toVerify =
    options.chain && (await load((await import('../../steps/certificates/exact.ts')).loadExactCertificates));
  const given: readonly StoredCertificate[] = toVerify || (await load(loadCertificates));
  const extra =
    nocerts || certfile === undefined
      ? []
      : await loadCertificates({ in: certfile }, contextFor(certfile), passphrases);

  const certificate = key && given.find((candidate) => isKeyOf(candidate, key));
  if (key && !nocerts && !certificate) {
    throw new TslError(
      'invalid-key',
      `no certificate in ${inputName(options.in)} matches the private key`,
      "give the key's own certificate with -in",
    );
  }
  // The other entries of a keystore or a JWK set have nothing to do with the key.
  const rest = given.filter((other) => other !== certificate && (!certificate || other.entry === certificate.entry));
  const issuers = toVerify ? await loadIssuers(toVerify, certificate, options, context) : [];
  const others = [
    ...rest,
    ...issuers.filter(({ bytes }) => !rest.some((other) => other.bytes.equals(bytes))),
    ...extra,
  ].map(({ bytes }) => bytes);
  const contents = {
    key: key && isPrivate(key) ? key : undefined,
    forms: keyFormsOf(context),
    certificate: certificate?.bytes,
    name: options.name ?? certificate?.entry,
    others: carryOverEntries(others, options, context).map((other, i) => ({
      ...other,
      name: options.caname?.[i] ?? other.name,
    })),
    trustedByJava: options.jdktrust !== undefined,
    cspName: options.CSP,
    localKeySet: options.LMK,
    keyUse: options.keyex ? 'exchange' : options.keysig ? 'signature' : undefined,
  } as const;
  const passphrase = (): Promise<Buffer> => passphrases.output('Enter Export Password:', { mayBeEmpty: true });
  output.addText('', { secret: true });
  const encoded = jks
    ? jks.encodeJks(contents, options, passphrase, context)
    : encodePkcs12(contents, protection, passphrase);
  output.addEncoded(await encoded, [
    // A new keystore need not have all the entries of the one that was read, so it must not replace that.
    ...(jks ? [] : ['pkcs12' as const]),
    ...(key ? ['private' as const] : []),
    ...[...given, ...extra].map(() => 'certificate' as const),
  ]);
  passphrases.warnIfUnused();
  return output.commit();
}

/**
 * Chooses the encryption and the MAC. The default iteration count is OpenSSL's regardless of TSL_COMPAT, because
 * importers limit it.
 */
function chooseProtection(options: Pkcs12Options, pbes2SaltLength: number): Pkcs12Protection {
  const { nomac } = options;
  const defaults = PKCS12_ALGORITHMS[options.legacy ? 'legacy' : 'modern'];
  const iterations = parseCount(options.iter, '-iter') ?? OPENSSL_ITERATIONS;
  // A later -iter overrides -noiter and -nomaciter. The keys of `options` are in command-line order.
  const comesAfterIter = (flag: 'noiter' | 'nomaciter'): boolean =>
    Object.keys(options).indexOf(flag) > Object.keys(options).indexOf('iter');
  const scheme = (algorithm: string): EncryptionOptions | undefined =>
    algorithm === 'NONE'
      ? undefined
      : {
          algorithm,
          iterations: comesAfterIter('noiter') ? 1 : iterations,
          saltLength: findPbes1(algorithm) ? undefined : pbes2SaltLength,
        };
  const forCertificates = options.descert ? 'PBE-SHA1-3DES' : nomac ? 'NONE' : defaults.certificates;
  return {
    key: scheme(options.keypbe ?? defaults.key),
    certificates: scheme(options.certpbe ?? forCertificates),
    mac: nomac
      ? undefined
      : {
          digest: options.macalg ?? defaults.mac,
          iterations: comesAfterIter('nomaciter') ? 1 : iterations,
          saltLength: parseCount(options.macsaltlen, '-macsaltlen'),
          pbmac1Digest: options.pbmac1_pbkdf2 && (options.pbmac1_pbkdf2_md ?? 'sha256'),
        },
  };
}

/**
 * Returns the verified issuers for -chain. The chain starts at the key's own certificate, or else at the first one
 * given.
 */
async function loadIssuers(
  given: readonly Exact<Certificate>[],
  own: Certificate | undefined,
  options: Pkcs12Options,
  context: Context,
): Promise<readonly Certificate[]> {
  const certificate = given.find((candidate) => candidate === own) ?? given[0];
  if (!certificate) throw usageError('with -chain, there must be a certificate');
  const { loadVerifyOptions } = await import('../../steps/certificates/verification.ts');
  const { requireValidChain } = await import('../../../x509/path/validate.ts');
  const flags = { ...options, untrusted: options.untrusted === undefined ? [] : [options.untrusted] };
  const verifyOptions = await loadVerifyOptions(flags, context);
  const untrusted = options.untrusted === undefined ? given.filter((other) => other !== own) : verifyOptions.untrusted;
  const hint = 'name the root with -CAfile, or give the chain unchecked with -certfile';
  const chain = await requireValidChain(
    certificate,
    { ...verifyOptions, untrusted },
    (failure) => new TslError('invalid-key', `Error getting chain: ${describeFailure(failure)}`, hint),
  );
  return chain.slice(1);
}
