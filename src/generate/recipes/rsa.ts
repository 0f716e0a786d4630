/** The settings of new RSA and RSA-PSS keys. */
import { usageError } from '../../base/errors.ts';
import { parseInteger, Settings } from '../../base/values.ts';
import { digestNamed, oidOfDigest } from '../../digests/table.ts';
import { PSS_DEFAULTS, type RsaKey } from '../../keys/model.ts';
import { generateRsaKey, rsaOptions } from '../rsa.ts';
import type { KeyGenerator, Recipe } from './recipe.ts';

export const RSA_GENERATOR: KeyGenerator = {
  algorithms: ['RSA', 'RSA-PSS'],
  key: rsaRecipe,
  sizeOption: 'bits',
  async sizedKey(algorithm, { bits }) {
    const key = await generateRsaKey(rsaOptions(bits));
    return algorithm === 'RSA-PSS' ? { ...key, pss: 'unrestricted' } : key;
  },
};

function rsaRecipe(name: string, settings: Settings): Recipe<RsaKey> {
  const exponent = settings.take('rsa_keygen_pubexp', 'e');
  const e = exponent === undefined ? undefined : parseInteger(exponent, 'rsa_keygen_pubexp');
  const options = rsaOptions(
    settings.takeCount('rsa_keygen_bits', 'bits'),
    e,
    settings.takeCount('rsa_keygen_primes', 'primes'),
  );
  const pss = name === 'RSA-PSS' ? pssRestrictions(settings, options.bits) : undefined;
  return {
    what: `${name} key`,
    bits: options.bits,
    make: async (listener) => ({ ...(await generateRsaKey(options, listener)), pss }),
  };
}

function pssRestrictions(settings: Settings, bits: number): RsaKey['pss'] {
  const [digest, maskDigest] = [
    settings.take('rsa_pss_keygen_md', 'digest'),
    settings.take('rsa_pss_keygen_mgf1_md', 'mgf1-digest'),
  ].map((name) => {
    if (name !== undefined) oidOfDigest(digestNamed(name));
    return name === undefined ? undefined : digestNamed(name).name;
  });
  const saltLength = settings.takeCount('rsa_pss_keygen_saltlen', 'saltlen', 0);
  if ((digest ?? maskDigest ?? saltLength) === undefined) return 'unrestricted';
  if ((saltLength ?? 0) > bits / 8) throw usageError('the PSS salt would be longer than the modulus');
  return {
    digest: digest ?? PSS_DEFAULTS.digest,
    maskDigest: maskDigest ?? PSS_DEFAULTS.maskDigest,
    saltLength: saltLength ?? PSS_DEFAULTS.saltLength,
  };
}
