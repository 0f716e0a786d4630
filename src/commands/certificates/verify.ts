import { asByteString, textOfByteString } from '../../base/byte-string.ts';
import { shown } from '../../base/display.ts';
import { describeError, ignoreTslError, TslError } from '../../base/errors.ts';
import { Unlocker } from '../../ciphers/password/unlocker.ts';
import { decodeExact, type Exact } from '../../reading/exact.ts';
import { readItems } from '../../reading/items.ts';
import type { Certificate } from '../../x509/certificate.ts';
import { certificateIn } from '../../x509/items.ts';
import { nameText, type NameStyle } from '../../x509/names/distinguished-text.ts';
import { FAULTS, unsupportedCause } from '../../x509/path/failures.ts';
import { looksSelfSigned, mayHaveIssued } from '../../x509/path/issuer-match.ts';
import { verifyCertificate, type VerifyOptions, type VerifyResult } from '../../x509/path/validate.ts';
import type { Context } from '../command.ts';
import { FIRST_CERTIFICATE } from '../steps/certificates/exact.ts';
import { NAME_OPTIONS } from '../steps/certificates/flags.ts';
import { nameStyle } from '../steps/certificates/print.ts';
import { loadVerifyOptions, REFUSED_VERIFICATION, VERIFICATION } from '../steps/certificates/verification.ts';
import { opensslCommand } from '../steps/common.ts';
import { loader } from '../steps/load.ts';
import { Output } from '../steps/save.ts';
import { argumentBytes } from '../steps/values.ts';

/** OpenSSL exits with this status when a certificate fails, as opposed to when the command line is wrong. */
const REJECTED = 2;

export const verify = opensslCommand({
  operands: { '[file...]': 'the files to verify; the first certificate in each is checked (default: standard input)' },
  flags: {
    ...VERIFICATION,
    show_chain: { help: 'print the chain of a certificate that passes' },
    ...NAME_OPTIONS,
    verbose: { help: 'accepted: every failure is always printed' },
  },
  refused: REFUSED_VERIFICATION,
  examples: [
    'verify -CAfile ca.pem certificate.pem',
    'verify -trusted root.pem -untrusted chain.pem -purpose sslserver -verify_hostname example.org certificate.pem',
    'verify -CAfile ca.pem -crl_check -CRLfile ca.crl certificate.pem',
  ],

  async run(options, context, files) {
    const output = new Output({}, context);
    const names = nameStyle(options, context);
    const verifyOptions = await loadVerifyOptions(options, context);
    let status = 0;
    for (const file of files.length > 0 ? files : [undefined]) {
      const result = await verifyFile(file, verifyOptions, names, context);
      const chain = result && options.show_chain ? chainText(result, names) : '';
      if (result) output.addUntrustedText(asByteString(`${argumentBytes(file ?? 'stdin', context)}: OK\n${chain}`));
      else status = REJECTED;
    }
    return output.commit(status);
  },
});

/** Returns the certificate to verify, and the contents of its whole file. */
async function loadTarget(file: string | undefined, context: Context): Promise<[Exact<Certificate>, Buffer]> {
  let fileBytes: Buffer = Buffer.alloc(0);
  const read: typeof FIRST_CERTIFICATE.read = (bytes, options) => FIRST_CERTIFICATE.read((fileBytes = bytes), options);
  const load = loader({ ...FIRST_CERTIFICATE, read }, ([item]) => decodeExact(item, certificateIn));
  return [await load({ in: file }, context), fileBytes];
}

/**
 * Reports whether the chain lacks an intermediate CA that the file itself holds, as a server's full-chain file does.
 */
async function holdsMissingIssuer(bytes: Buffer, { chain, failures }: VerifyResult): Promise<boolean> {
  const top = chain.at(-1);
  if (!top || !failures.some(({ fault }) => fault === 'noIssuer')) return false;
  const others = (await readItems(bytes, ['certificate'], { unlocker: new Unlocker() })).slice(1).map(certificateIn);
  return others.some((other) => mayHaveIssued(other, top) && !looksSelfSigned(other));
}

/** Verifies the first certificate of a file. If it fails, the reasons are printed and the result is undefined. */
async function verifyFile(
  file: string | undefined,
  verifyOptions: VerifyOptions,
  names: NameStyle,
  context: Context,
): Promise<VerifyResult | undefined> {
  try {
    const [certificate, bytes] = await loadTarget(file, context);
    const result = await verifyCertificate(certificate, verifyOptions);
    if (result.failures.length === 0) return result;
    for (const { fault, depth, certificate } of result.failures) {
      textOfByteString(nameText(certificate.subject, names)).split('\n').forEach(context.warn);
      context.warn(`error ${FAULTS[fault][0]} at ${depth} depth lookup: ${FAULTS[fault][1]}`);
    }
    context.warn(`error ${shown(file ?? 'stdin')}: verification failed`);
    for (const cause of result.failures.map(unsupportedCause)) if (cause) context.warn(`hint: ${cause}`);
    if (await holdsMissingIssuer(bytes, result).catch(ignoreTslError))
      context.warn(
        `hint: only the first certificate of a file is checked, and the missing issuer is further down; add -untrusted ${shown(file ?? 'FILE')}`,
      );
  } catch (error) {
    if (!(error instanceof TslError)) throw error;
    describeError(error).forEach(context.warn);
  }
  return undefined;
}

function chainText({ chain, untrustedCount }: VerifyResult, names: NameStyle): string {
  const lines = chain.map(
    ({ subject }, depth) =>
      `depth=${depth}: ${nameText(subject, names)}${depth < untrustedCount ? ' (untrusted)' : ''}\n`,
  );
  return `Chain:\n${lines.join('')}`;
}
