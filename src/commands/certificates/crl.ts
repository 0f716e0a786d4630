import { asByteString } from '../../base/byte-string.ts';
import { crypto } from '../../base/deferred.ts';
import { colonHex, quotedBytes } from '../../base/display.ts';
import { orUndefined, TslError } from '../../base/errors.ts';
import { decodeSpki } from '../../codecs/der/spki.ts';
import { digestNamed } from '../../digests/table.ts';
import type { Exact } from '../../reading/exact.ts';
import { decodeCrl, type Crl } from '../../x509/crl.ts';
import { crlNumber } from '../../x509/extensions/values.ts';
import { nameLine, nameText } from '../../x509/names/distinguished-text.ts';
import { nameHash } from '../../x509/names/distinguished.ts';
import { withBadSignature } from '../../x509/signed.ts';
import { serialText } from '../../x509/text/layout.ts';
import { timeText } from '../../x509/time.ts';
import { anyGiven, type Context, type Flags, type Options } from '../command.ts';
import { loadExactCrl } from '../steps/certificates/exact.ts';
import { DATE_STYLES, DIGEST, ITEM_FILES, NAME_OPTIONS, TRUST } from '../steps/certificates/flags.ts';
import { loadCrl } from '../steps/certificates/load.ts';
import { dateStyle, nameStyle } from '../steps/certificates/print.ts';
import { loadStore } from '../steps/certificates/trust.ts';
import { opensslCommand } from '../steps/common.ts';
import { compatOf } from '../steps/compat.ts';
import { PEM_OR_DER } from '../steps/flags.ts';
import { Output } from '../steps/save.ts';

const FIELDS = {
  issuer: { help: "print the issuer's name" },
  hash: { help: "print the hash of the issuer's name" },
  hash_old: { help: "print the hash of the issuer's name, as OpenSSL 0.9.8 computed it" },
  lastupdate: { help: 'print when the CRL was issued' },
  nextupdate: { help: 'print when the next CRL is due' },
  crlnumber: { help: 'print the CRL number' },
  fingerprint: { help: "print the CRL's fingerprint (default digest: SHA-1)" },
} as const satisfies Flags;

type Field = keyof typeof FIELDS;

export const crl = opensslCommand({
  flags: {
    ...ITEM_FILES,
    text: { help: 'print the whole CRL as text' },
    ...FIELDS,
    ...DIGEST,
    ...NAME_OPTIONS,
    dateopt: { value: 'style', choices: DATE_STYLES, help: 'how -lastupdate and -nextupdate print a date' },
    verify: { help: "check the CRL's signature against a trusted certificate; implied by -CAfile and -CApath" },
    ...TRUST,
    badsig: { help: 'corrupt the signature in the output, for tests' },
  },
  refused: {
    'it makes no delta CRLs': ['gendelta', 'key', 'keyform'],
  },
  examples: [
    'crl -in ca.crl -text -noout',
    'crl -in ca.crl -outform DER -out ca.der',
    'crl -in ca.crl -noout -issuer -nextupdate',
    'crl -in ca.crl -noout -CAfile ca.crt',
  ],

  async run(options, context) {
    // As in OpenSSL, individual fields go to standard output regardless of -out.
    const printed = new Output({}, context);
    const output = new Output(options, context, PEM_OR_DER);
    const fields = context.given.map(([name]) => name).filter((name): name is Field => name in FIELDS);
    const names = nameStyle(options, context);
    const dates = dateStyle(options);
    const verifies = anyGiven(options, 'verify', 'CAfile', 'CApath', 'CAstore');
    const list = verifies
      ? await requireTrustedSignature(await loadExactCrl(options, context), options, context)
      : await loadCrl(options, context);

    const written = options.badsig ? decodeCrl(withBadSignature(list.bytes)) : list;
    // A hash is printed without its title if it is the only field.
    const title = (text: string): string => (fields.length === 1 ? '' : text);
    const printers: Record<Field, () => string> = {
      issuer: () => nameLine('issuer=', written.issuer, names),
      hash: () => `${title('issuer name hash=')}${nameHash(written.issuer)}\n`,
      hash_old: () => `${title('issuer name old hash=')}${nameHash(written.issuer, 'old')}\n`,
      lastupdate: () => `lastUpdate=${timeText(written.thisUpdate, dates)}\n`,
      nextupdate: () => `nextUpdate=${written.nextUpdate ? timeText(written.nextUpdate, dates) : 'NONE'}\n`,
      crlnumber: () => numberLine(written),
      fingerprint: () => fingerprintLine(written, options.digest ?? 'sha1'),
    };
    // A flag that is given twice prints once, at its last position.
    for (const field of [...new Set(fields.toReversed())].reverse())
      printed.addUntrustedText(asByteString(printers[field]()));
    if (options.text) {
      const { crlText } = await import('../../x509/text/items.ts');
      for (const chunk of crlText(written, { names, layout: compatOf(context).textLayout }))
        output.addUntrustedText(asByteString(chunk));
    }
    if (!options.noout) output.addItem('crl', 'X509 CRL', written.bytes);
    return printed.commit(0, [output]);
  },
});

/**
 * Returns the CRL if a trusted issuer signed it, and throws otherwise. A CA that has changed its key has several
 * certificates under one name, and any of them may be the signer.
 */
async function requireTrustedSignature(
  list: Exact<Crl>,
  options: Options<typeof TRUST>,
  context: Context,
): Promise<Crl> {
  const issuers = await (await loadStore(options, context)).certificates(list.issuer);
  if (issuers.length === 0) {
    const message = `Error getting CRL issuer certificate: none that is trusted has the subject ${quotedBytes(nameText(list.issuer))}`;
    throw new TslError('invalid-key', message, "name the issuer's own certificate with -CAfile");
  }
  const { isSignedBy } = await import('../../x509/signature-check.ts');
  const keys = issuers.flatMap(({ keyInfo }) => orUndefined(() => decodeSpki(keyInfo)) ?? []);
  // If no issuer has a usable key, decoding again throws the first issuer's error, which explains the failure.
  const candidates = keys.length > 0 ? keys : issuers.map(({ keyInfo }) => decodeSpki(keyInfo));
  const verdicts = await Promise.all(candidates.map((key) => isSignedBy(list, key)));
  if (!verdicts.includes(true))
    throw new TslError('invalid-key', "CRL verify failure: its signature was not made by its issuer's key");
  context.notify('verify OK');
  return list;
}

function numberLine({ extensions }: Crl): string {
  const number = orUndefined(() => crlNumber(extensions));
  return `crlNumber=${number === undefined ? '<NONE>' : `0x${serialText(number)}`}\n`;
}

function fingerprintLine({ bytes }: Crl, digest: string): string {
  const { name, id, legacy } = digestNamed(digest);
  if (legacy) throw new TslError('unsupported', `unsupported digest ${name}`);
  return `${name} Fingerprint=${colonHex(crypto.hash(id, bytes, 'buffer'))}\n`;
}
