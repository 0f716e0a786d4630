import { asn1Listing, nestedBytes } from '../../asn1/text.ts';
import { asByteString, toByteString } from '../../base/byte-string.ts';
import { usageError } from '../../base/errors.ts';
import { parseCount } from '../../base/values.ts';
import { DEFAULT_SECTION } from '../../config/config.ts';
import { readEncoded } from '../../reading/encoded.ts';
import type { Context, Flags, Options } from '../command.ts';
import { opensslCommand } from '../steps/common.ts';
import { KEY_INPUT, PEM_OR_DER } from '../steps/flags.ts';
import { noteRepairs, readProtected } from '../steps/inputs.ts';
import { Output } from '../steps/save.ts';
import { argumentBytes, parseFormat } from '../steps/values.ts';

const INPUT = {
  in: KEY_INPUT.in,
  inform: { ...KEY_INPUT.inform, choices: PEM_OR_DER },
  strictpem: { help: 'require a well-formed PEM block' },
} as const satisfies Flags;

const GENERATION = {
  genstr: { value: 'recipe', help: 'in place of an input, build this value, such as UTF8:text or SEQUENCE:section' },
  genconf: {
    value: 'file',
    help: 'a configuration file with the sections for -genstr; without -genstr, its asn1 setting is the recipe',
  },
} as const satisfies Flags;

export const asn1parse = opensslCommand({
  flags: {
    ...INPUT,
    ...GENERATION,
    strparse: {
      value: 'offset',
      repeats: true,
      help: 'parse the contents of the string at this offset as ASN.1; may be given again',
    },
    offset: { value: 'bytes', help: 'start parsing at this byte offset' },
    length: { value: 'bytes', help: 'parse only this many bytes' },
    i: { help: 'indent by depth' },
    dump: { group: 'dump', help: 'show binary contents as a hex dump' },
    dlimit: { group: 'dump', value: 'bytes', help: 'like -dump, but show at most this many bytes of each value' },
    out: { value: 'file', help: 'write the raw bytes selected by -strparse, -offset and -length to this file' },
    noout: { help: 'do not print the structure' },
  },
  refused: {
    'it uses only its built-in OID names': ['oid'],
    'x509, req, crl and pkey print their structures with -text': ['item'],
  },
  examples: [
    'asn1parse -in key.pem -i',
    'asn1parse -in public.pem -strparse 19',
    'asn1parse -in key.pem -noout -out key.der',
    'asn1parse -genstr UTF8:text -out text.der',
  ],

  async run(options, context) {
    const steps = (options.strparse ?? []).map((step) => parseCount(step, '-strparse', 0));
    const offset = parseCount(options.offset, '-offset', 0) ?? 0;
    const length = parseCount(options.length, '-length') ?? Infinity;
    const dump = options.dump ? Infinity : parseCount(options.dlimit, '-dlimit');

    const getBytes = (options.genstr ?? options.genconf) === undefined ? loadInput : generateInput;
    const whole = steps.reduce(nestedBytes, await getBytes(options, context));
    if (offset >= whole.length)
      throw usageError(`the offset ${offset} is out of range: there are ${whole.length} bytes`);
    const bytes = whole.subarray(offset, offset + length);

    const file = new Output({ out: options.out }, context);
    const printed = new Output({}, context);
    // The bytes may be a private key, so they are treated as a secret.
    if (options.out !== undefined) file.addBytes(toByteString(bytes), { secret: true });
    const { text, faultAt } = options.noout ? { text: '' } : asn1Listing(bytes, { indent: options.i, dump });
    printed.addUntrustedText(asByteString(text));
    const status = await file.commit(faultAt === undefined ? 0 : 1, [printed]);
    if (faultAt !== undefined) context.warn(`The ASN.1 cannot be followed past offset ${faultAt}`);
    return status;
  },
});

async function generateInput({ genstr, genconf }: Options<typeof GENERATION>, context: Context): Promise<Buffer> {
  const config = (await import('../steps/certificates/config.ts')).loadConfig(genconf ?? '', context);
  const recipe = genstr === undefined ? config.get(DEFAULT_SECTION, 'asn1') : argumentBytes(genstr, context);
  if (recipe === undefined)
    throw usageError('the configuration has no asn1 setting', 'start it with asn1 = SEQUENCE:section');
  const { LimitedConfig } = await import('../../config/values.ts');
  return (await import('../../x509/extensions/asn1-generate.ts')).generateAsn1(recipe, new LimitedConfig(config));
}

async function loadInput({ in: path, inform, strictpem }: Options<typeof INPUT>, context: Context): Promise<Buffer> {
  const format = inform === undefined ? undefined : parseFormat(inform, PEM_OR_DER, '-inform');
  // The output may be any part of the input file, so it must never replace that file.
  const input = readProtected(path, context);
  if (format === 'DER' && !strictpem) return input;
  const { bytes, repairs } = await readEncoded(input, strictpem ? 'block' : format ? 'text' : 'any');
  noteRepairs(repairs, path, context);
  return bytes;
}
