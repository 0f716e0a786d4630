/** The -sign operation of cms and smime. */
import { oidNamed } from '../../../asn1/objects.ts';
import { CONTENT_TYPE } from '../../../asn1/oids.ts';
import { quoted } from '../../../base/display.ts';
import { usageError } from '../../../base/errors.ts';
import { Settings } from '../../../base/values.ts';
import { signMessage, type MessageSigner, type SignOptions } from '../../../cms/sign.ts';
import { multipartMessage } from '../../../cms/smime.ts';
import { encodeMessage } from '../../../cms/write.ts';
import type { Digest } from '../../../digests/table.ts';
import { optionalDigest, signatureScheme } from '../../../operations/signatures/choice.ts';
import { loadCertificateAt, loadCertificates } from '../../steps/certificates/load.ts';
import { compatOf } from '../../steps/compat.ts';
import { loadKeyAt } from '../../steps/load.ts';
import { loadCertfile, loadContent, type CmsRun } from './load.ts';
import { isStreamed, mailHeaders, outputFormat, save, styleOf } from './save.ts';
import { stage, STATUS } from './stages.ts';

interface SignerFlags {
  signer?: string;
  inkey?: string;
  readonly keyopt: string[];
}

/**
 * Groups the flags by signer. A -signer and an -inkey form a pair in either order, and repeating either flag starts the
 * next signer.
 */
function signerFlags({ context }: CmsRun): (SignerFlags & { signer: string })[] {
  const all: SignerFlags[] = [];
  for (const [name, value = ''] of context.given) {
    const last = all.at(-1);
    if (name === 'keyopt') {
      if (!last) throw usageError('No key specified', '-keyopt goes after the -signer that it is for');
      last.keyopt.push(value);
    } else if (name === 'signer' || name === 'inkey') {
      if (last && last[name] === undefined) last[name] = value;
      else all.push({ [name]: value, keyopt: [] });
    }
  }
  if (all.length === 0) throw usageError('No signer certificate specified', 'name it with -signer');
  return all.map(({ signer, ...rest }) => {
    if (signer === undefined) throw usageError('Illegal -inkey without -signer');
    return { signer, ...rest };
  });
}

async function loadSigner(
  { signer, inkey = signer, keyopt }: SignerFlags & { signer: string },
  digest: Digest | undefined,
  run: CmsRun,
): Promise<MessageSigner> {
  const status = run.command === 'cms' ? STATUS.files : STATUS.making;
  const certificate = await stage(status, () => loadCertificateAt(signer, run, inkey));
  const key = await stage(status, () => loadKeyAt(inkey, 'private', run));
  const scheme = await stage(STATUS.making, () =>
    signatureScheme(key, digest, new Settings('-keyopt', keyopt), compatOf(run.context)),
  );
  return { certificate, key, scheme, contentDigest: digest };
}

export async function sign(run: CmsRun): Promise<number> {
  const { options, command } = run;
  const flags = signerFlags(run);
  const format = outputFormat(run);
  const typeName = options.econtent_type ?? CONTENT_TYPE.data;
  const contentType = oidNamed(typeName);
  if (contentType === undefined) throw usageError(`Invalid OID ${quoted(typeName)}`);
  const digest = await stage(STATUS.flags, () => optionalDigest(options.md));
  const others = await loadCertfile(run, loadCertificates);
  const signers: MessageSigner[] = [];
  for (const each of flags) signers.push(await loadSigner(each, digest, run));
  const content = await loadContent(run);

  const isMultipart = format === 'SMIME' && !options.nodetach;
  const signing: SignOptions = {
    signers,
    certificates: [...others, ...(options.nocerts ? [] : signers.map(({ certificate }) => certificate))],
    contentType,
    // OpenSSL's cms embeds the content when it streams, but its smime does not.
    isDetached: isMultipart || !(options.nodetach ?? (command === 'cms' && isStreamed(run))),
    byKeyId: options.keyid ?? false,
    attributes: options.noattr
      ? undefined
      : { now: options.no_signing_time ? undefined : Date.now(), hasCapabilities: !options.nosmimecap },
    isPkcs7: command === 'smime',
  };
  const message = await stage(STATUS.making, () => signMessage(content, signing));
  const parts = isMultipart
    ? multipartMessage(content, message.frame, message.digests, styleOf(run))
    : encodeMessage(message, format, styleOf(run), isStreamed(run));
  return save([...mailHeaders(run), ...parts], run);
}
