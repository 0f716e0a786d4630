/** A certificate authority: its settings, its key and its certificate. */
import type { Key } from '../keys/model.ts';
import type { SigningDefaults } from '../operations/signatures/choice.ts';
import { signsWithDigest } from '../operations/signatures/key-types.ts';
import type { Certificate } from '../x509/certificate.ts';
import { signerOf, type SignatureChoice, type Signer } from '../x509/issuing/sign.ts';
import { CaSettings } from './settings.ts';

export interface Authority {
  readonly settings: CaSettings;
  readonly key: Key;
  /** The certificate is absent if the CA is about to sign its own first one. */
  readonly certificate?: Certificate;
  /** A digest that is chosen here overrides the setting default_md. */
  readonly signature: SignatureChoice & SigningDefaults;
}

/** Returns the CA's signer. A key that signs without a digest needs no default_md. */
export function authoritySigner({ settings, key, signature }: Authority): Signer {
  const digest = signsWithDigest(key) ? (signature.digest ?? settings.require('default_md')) : undefined;
  return signerOf(key, { ...signature, digest }, signature);
}
