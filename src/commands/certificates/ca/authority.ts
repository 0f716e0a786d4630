/** The CA's key and certificate. */
import type { Key } from '../../../keys/model.ts';
import { signsWithDigest } from '../../../operations/signatures/key-types.ts';
import type { Certificate } from '../../../x509/certificate.ts';
import { requireMatchingKey } from '../../../x509/issuing/issue.ts';
import type { Signer } from '../../../x509/issuing/sign.ts';
import type { Context } from '../../command.ts';
import { signerOf } from '../../steps/certificates/issuing.ts';
import { loadCertificate } from '../../steps/certificates/load.ts';
import { keep } from '../../steps/inputs.ts';
import { loadKey } from '../../steps/load.ts';
import { Passphrases } from '../../steps/passphrases.ts';
import type { CaOptions } from './flags.ts';
import type { CaSettings } from './settings.ts';

/** What every job of a run draws on. */
export interface Authority {
  readonly options: CaOptions;
  readonly settings: CaSettings;
  readonly passphrases: Passphrases;
  readonly key: Key;
  /** With -selfsign there may be none yet. */
  readonly certificate?: Certificate;
}

export async function loadAuthority(options: CaOptions, settings: CaSettings, context: Context): Promise<Authority> {
  const passin = options.key === undefined ? options.passin : `pass:${options.key}`;
  const passphrases = new Passphrases({ passin }, context);
  const keyInput = {
    in: settings.path('private_key', options.keyfile),
    inform: options.keyform,
    engine: options.engine,
  };
  const key = await loadKey(keyInput, 'private', passphrases, context);
  keep(keyInput.in, context);
  if (options.selfsign && options.ss_cert === undefined && !options.gencrl)
    return { options, settings, passphrases, key };

  const path = settings.path('certificate', options.cert);
  const certificate = await loadCertificate({ in: path }, passphrases, context);
  keep(path, context);
  requireMatchingKey(certificate, { key });
  return { options, settings, passphrases, key, certificate };
}

/** EdDSA has no use for a digest, so none need be set. */
export function signerFor({ options: { md, sigopt }, settings, key }: Authority): Signer {
  return signerOf(key, { digest: signsWithDigest(key) ? settings.require('default_md', md) : undefined, sigopt });
}
