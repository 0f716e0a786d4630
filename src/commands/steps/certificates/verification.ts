/** The flags that control the validation of a certificate's path. Every command that validates one has them. */
import { quoted } from '../../../base/display.ts';
import { usageError } from '../../../base/errors.ts';
import { LIMITS } from '../../../base/limits.ts';
import { parseChoice, parseSigned } from '../../../base/values.ts';
import type { Exact } from '../../../reading/exact.ts';
import type { Certificate } from '../../../x509/certificate.ts';
import type { Crl } from '../../../x509/crl.ts';
import { parseIp } from '../../../x509/names/ip.ts';
import { PURPOSES } from '../../../x509/path/purposes.ts';
import type { VerifyOptions } from '../../../x509/path/validate.ts';
import type { Context, Flags, Options } from '../../command.ts';
import { PEM_OR_DER } from '../flags.ts';
import { optionalArgumentBytes } from '../values.ts';
import { loadExactCertificates, loadExactCrls } from './exact.ts';
import { TRUST } from './flags.ts';
import { loadStore } from './trust.ts';

const PURPOSE_NAMES = PURPOSES.map(({ name }) => name);

export const VERIFICATION = {
  ...TRUST,
  trusted: { value: 'file', repeats: true, help: 'trust only the certificates in this file, and not the default ones' },
  untrusted: { value: 'file', repeats: true, help: 'untrusted intermediate certificates for building the chain' },
  partial_chain: { help: 'let the chain end at any trusted certificate, and not only at a self-signed one' },
  purpose: { value: 'name', choices: PURPOSE_NAMES, help: 'the purpose that the certificate must be valid for' },
  verify_hostname: { value: 'host', help: 'require the certificate to match this host name' },
  verify_ip: { value: 'address', help: 'require the certificate to match this IP address' },
  verify_email: { value: 'address', help: 'require the certificate to match this e-mail address' },
  verify_depth: {
    value: 'count',
    help: `the maximum number of intermediate CAs in the chain (default and limit: ${LIMITS.pathDepth})`,
  },
  auth_level: {
    value: 'level',
    help: 'the minimum security level of keys and digests: 1 is 80 bits, 2 is 112, 3 is 128',
  },
  attime: { value: 'seconds', help: 'check validity periods as of this time, in seconds since 1970' },
  no_check_time: { help: 'do not check validity periods' },
  check_ss_sig: { help: "check the root certificate's self-signature" },
  x509_strict: { help: 'also require the certificates in the chain to conform strictly to RFC 5280' },
  dsa_inherit: { help: "let a DSA key without parameters inherit its issuer's, which OpenSSL 3 does not allow" },
  crl_check: { help: 'check the leaf certificate for revocation, and require a CRL for it' },
  crl_check_all: { help: 'check every certificate in the chain for revocation, and require a CRL for each' },
  CRLfile: { value: 'file', repeats: true, help: 'a file of CRLs for -crl_check and -crl_check_all' },
  CRLform: { value: 'format', choices: PEM_OR_DER, help: 'require this CRL format, which is otherwise detected' },
  trusted_first: { help: 'accepted: a trusted issuer always comes first' },
  no_alt_chains: { help: 'accepted: only one chain is ever tried' },
  issuer_checks: { help: 'accepted: this flag has no effect in OpenSSL either' },
} as const satisfies Flags;

/** tsl refuses these verification flags of OpenSSL, each for the reason under which it is listed. */
export const REFUSED_VERIFICATION = {
  'it takes no certificate policy settings from the user': [
    'policy',
    'policy_check',
    'explicit_policy',
    'inhibit_any',
    'inhibit_map',
    'policy_print',
  ],
  'it accepts no proxy certificates': ['allow_proxy_certs'],
  'it uses only complete CRLs from the issuer': ['use_deltas', 'extended_crl'],
  'it connects to no address that a certificate names': ['crl_download'],
  'it never accepts a critical extension that it does not understand': ['ignore_critical'],
  'it has no named verification profiles, Suite B modes or signature verification options': [
    'verify_name',
    'suiteB_128',
    'suiteB_128_only',
    'suiteB_192',
    'vfyopt',
  ],
};

/** Parses a number. Returns undefined if it is absent or negative, since OpenSSL then keeps its default. */
function parseUnlessNegative(text: string | undefined, flag: string): number | undefined {
  const number = text === undefined ? -1 : parseSigned(text, flag);
  return number < 0 ? undefined : number;
}

/** Converts the value of -attime, if it is given, to milliseconds since 1970. */
export function parseAttime(text: string | undefined): number | undefined {
  return text === undefined ? undefined : 1000 * parseSigned(text, '-attime');
}

/** Converts the flags into options for path validation, and loads the certificates and CRLs that they name. */
export async function loadVerifyOptions(
  options: Options<typeof VERIFICATION>,
  context: Context,
): Promise<VerifyOptions> {
  const { verify_hostname: host, verify_email: email, verify_ip: address, attime } = options;
  const ip = address === undefined ? undefined : parseIp(address);
  if (address !== undefined && !ip)
    throw usageError(`the value of -verify_ip must be an IP address, not ${quoted(address)}`);
  const purpose = options.purpose === undefined ? undefined : parseChoice(options.purpose, PURPOSE_NAMES, '-purpose');

  const untrusted: Exact<Certificate>[][] = [];
  const crls: Exact<Crl>[][] = [];
  for (const path of options.untrusted ?? []) untrusted.push(await loadExactCertificates({ in: path }, context));
  for (const path of options.CRLfile ?? [])
    crls.push(await loadExactCrls({ in: path, inform: options.CRLform }, context));
  return {
    store: await loadStore(options, context, crls.flat()),
    untrusted: untrusted.flat(),
    depth: Math.min(parseUnlessNegative(options.verify_depth, '-verify_depth') ?? Infinity, LIMITS.pathDepth),
    allowsPartialChain: options.partial_chain,
    purpose: PURPOSES.find(({ name }) => name === purpose),
    now: parseAttime(attime) ?? (options.no_check_time ? undefined : Date.now()),
    host: optionalArgumentBytes(host, context),
    email: optionalArgumentBytes(email, context),
    ip,
    level: parseUnlessNegative(options.auth_level, '-auth_level'),
    revocation: options.crl_check_all ? 'all' : options.crl_check && 'first',
    isStrict: options.x509_strict,
    checksAnchor: options.check_ss_sig,
    inheritsDsaParameters: options.dsa_inherit,
  };
}
