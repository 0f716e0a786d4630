/** From genpkey's -algorithm and -pkeyopt to what is to be generated. */
import { bitLength } from '../../../base/bigint.ts';
import { listed, quoted } from '../../../base/display.ts';
import { TslError, usageError } from '../../../base/errors.ts';
import { digestNamed, oidOfDigest } from '../../../digests/table.ts';
import { generateEcKey, generateOkpKey } from '../../../generate/curves.ts';
import { dsaSizes, generateDsaKey, generateDsaParameters } from '../../../generate/dsa.ts';
import { generateRsaKey, rsaShape } from '../../../generate/rsa.ts';
import type { Watcher } from '../../../generate/search.ts';
import { ecCurveNamed, findOkpCurve, OKP_CURVE_NAMES } from '../../../keys/curves.ts';
import { PSS_DEFAULTS, type EcParameters, type Key, type Parameters, type RsaKey } from '../../../keys/model.ts';
import { parseInteger, type Settings } from '../values.ts';
import { reencode } from './ec-encoding.ts';

export const ALGORITHMS = ['RSA', 'RSA-PSS', 'DSA', 'EC', ...OKP_CURVE_NAMES];

export interface Recipe {
  /** "RSA key". */
  readonly what: string;
  /** Given where the size is chosen, and the work may last. */
  readonly bits?: number;
  readonly make: (watcher: Watcher) => Promise<Key | Parameters> | Key | Parameters;
}

export function recipeFromParameters(parameters: Parameters): Recipe {
  if (parameters.type === 'ec') return { what: 'EC key', make: () => generateEcKey(parameters) };
  return { what: 'DSA key', bits: bitLength(parameters.p), make: () => generateDsaKey(parameters) };
}

export function recipeFor(algorithm: string, wantsParameters: boolean, settings: Settings): Recipe {
  const name = algorithm
    .toUpperCase()
    .replace(/^RSASSA-PSS$/, 'RSA-PSS')
    .replace(/ENCRYPTION$/, '');
  const okpCurve = findOkpCurve(name);
  if (!okpCurve && !ALGORITHMS.includes(name)) {
    throw new TslError(
      'unsupported',
      `unsupported algorithm ${quoted(algorithm)}`,
      `tsl has ${listed(ALGORITHMS, 'and')}, and with -genparam DH`,
    );
  }
  if (name === 'EC') {
    const parameters = ecParameters(settings);
    return wantsParameters ? { what: 'EC parameters', make: () => parameters } : recipeFromParameters(parameters);
  }
  if (name === 'DSA') {
    if (!wantsParameters)
      throw usageError('a DSA key needs parameters', 'make them with -genparam, then give them with -paramfile');
    // As in OpenSSL, q has 224 bits at every size unless it is set.
    const sizes = dsaSizes(
      settings.takeCount('dsa_paramgen_bits', 'pbits') ?? 2048,
      settings.takeCount('dsa_paramgen_q_bits', 'qbits') ?? 224,
    );
    // OpenSSL derives the primes from a seed with this digest. Ours have a proof in place of a seed.
    const digest = settings.take('dsa_paramgen_md', 'digest');
    if (digest !== undefined) digestNamed(digest);
    return { what: 'DSA parameters', bits: sizes.bits, make: (watcher) => generateDsaParameters(sizes, watcher) };
  }
  if (wantsParameters) throw usageError(`${name} keys have no parameters to generate`);
  return okpCurve ? { what: `${okpCurve} key`, make: () => generateOkpKey(okpCurve) } : rsaRecipe(name, settings);
}

function ecParameters(settings: Settings): EcParameters {
  const curve = settings.take('ec_paramgen_curve', 'group');
  if (curve === undefined) throw usageError('an EC key needs a curve', 'add -pkeyopt ec_paramgen_curve:P-256');
  return reencode({ type: 'ec', curve: ecCurveNamed(curve) }, undefined, settings.take('ec_param_enc', 'encoding'));
}

function rsaRecipe(name: string, settings: Settings): Recipe {
  const exponent = settings.take('rsa_keygen_pubexp', 'e');
  const e = exponent === undefined ? undefined : parseInteger(exponent, 'rsa_keygen_pubexp');
  const shape = rsaShape(
    settings.takeCount('rsa_keygen_bits', 'bits'),
    e,
    settings.takeCount('rsa_keygen_primes', 'primes'),
  );
  const pss = name === 'RSA-PSS' ? pssRestrictions(settings, shape.bits) : undefined;
  return {
    what: `${name} key`,
    bits: shape.bits,
    make: async (watcher) => ({ ...(await generateRsaKey(shape, watcher)), pss }),
  };
}

function pssRestrictions(settings: Settings, bits: number): RsaKey['pss'] {
  const [digest, maskDigest] = [settings.take('rsa_pss_keygen_md'), settings.take('rsa_pss_keygen_mgf1_md')].map(
    (name) => {
      if (name !== undefined) oidOfDigest(digestNamed(name));
      return name === undefined ? undefined : digestNamed(name).name;
    },
  );
  const saltLength = settings.takeCount('rsa_pss_keygen_saltlen', 'saltlen', 0);
  if ((digest ?? maskDigest ?? saltLength) === undefined) return 'unrestricted';
  if ((saltLength ?? 0) > bits / 8) throw usageError('the PSS salt would be longer than the modulus');
  return {
    digest: digest ?? PSS_DEFAULTS.digest,
    maskDigest: maskDigest ?? PSS_DEFAULTS.maskDigest,
    saltLength: saltLength ?? PSS_DEFAULTS.saltLength,
  };
}
