/** Loading the responder that the flags describe: its index, its CAs, and its certificate and key. */
import { quoted } from '../../../base/display.ts';
import { TslError, usageError } from '../../../base/errors.ts';
import { parseCount } from '../../../base/values.ts';
import { Index } from '../../../ca/index-file.ts';
import { readRecord } from '../../../io/database.ts';
import type { OcspRequest, OcspResponse } from '../../../ocsp/messages.ts';
import { respond, type Responder } from '../../../ocsp/responder.ts';
import { plainText } from '../../../reading/unwrappers/characters.ts';
import { signerOf } from '../../../x509/issuing/sign.ts';
import { isKeyOf } from '../../../x509/signature-check.ts';
import { DAY } from '../../../x509/time.ts';
import type { Context } from '../../command.ts';
import { loadExactCertificate, loadExactCertificates } from '../../steps/certificates/exact.ts';
import { compatOf } from '../../steps/compat.ts';
import { forbidOverwrite } from '../../steps/inputs.ts';
import { loadKey } from '../../steps/load.ts';
import { Passphrases } from '../../steps/passphrases.ts';
import type { OcspOptions } from './flags.ts';

const MINUTE = 60_000;

export async function answerFromIndex(
  request: OcspRequest,
  options: OcspOptions,
  context: Context,
): Promise<OcspResponse> {
  const { index, CA, rsigner, rkey = rsigner, rother } = options;
  if (index === undefined || CA === undefined || rsigner === undefined)
    throw usageError('Responder mode requires certificate, key, and CA', 'give -CA, -rsigner and -rkey with -index');
  const lifetime = lifetimeOf(options);
  const passphrases = new Passphrases({ passin: options.passin }, context);
  const certificate = await loadExactCertificate({ in: rsigner }, context, passphrases);
  const issuers = await loadExactCertificates({ in: CA }, context, passphrases);
  const others = rother === undefined ? [] : await loadExactCertificates({ in: rother }, context, passphrases);
  const key = await loadKey({ in: rkey }, 'private', context, passphrases);
  for (const path of [index, rkey]) forbidOverwrite(path, context);
  if (!isKeyOf(certificate, key))
    throw new TslError('invalid-key', 'private key does not match certificate', '-rkey must be the key of -rsigner');
  const responder: Responder = {
    // Answers go by serial number alone, so subjects need not be unique.
    index: new Index({ name: quoted(index), text: plainText(readRecord(index, context)) }, false),
    issuers,
    signer: { certificate, ...signerOf(key, { digest: options.rmd, sigopt: options.rsigopt }, compatOf(context)) },
    included: options.resp_no_certs ? [] : [certificate, ...others],
    isNamedByKey: options.resp_key_id,
    lifetime,
    spoilsSignature: options.badsig,
  };
  return respond(request, responder, context.warn);
}

function lifetimeOf({ ndays, nmin }: OcspOptions): number | undefined {
  if (ndays === undefined && nmin === undefined) return undefined;
  return (parseCount(ndays, '-ndays') ?? 0) * DAY + (parseCount(nmin, '-nmin') ?? 0) * MINUTE;
}
