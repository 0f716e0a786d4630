import { describeError, readingError, TslError, usageError } from '../../base/errors.ts';
import { enforceBundleLimit } from '../../base/limits.ts';
import { isSameKey } from '../../codecs/der/spki.ts';
import type { Finding } from '../../inspect/builder.ts';
import { examineItems } from '../../inspect/items.ts';
import { sharedPublicKey } from '../../inspect/match.ts';
import { jsonText, reportText } from '../../inspect/text.ts';
import { inputName, isStandardInput, readInput } from '../../io/input.ts';
import { defineCommand, type Context } from '../command.ts';
import { KEY_INPUT } from '../steps/flags.ts';
import { inputPaths } from '../steps/inputs.ts';
import { Passphrases } from '../steps/passphrases.ts';
import { Output } from '../steps/save.ts';

interface ExaminedFile {
  readonly path: string;
  readonly findings: readonly Finding[];
}

export const inspect = defineCommand({
  operands: { '[file...]': 'the inputs (default: standard input)' },
  flags: {
    in: { value: 'file', repeats: true, help: 'an input file; the same as giving the file as an operand' },
    json: { help: 'print a JSON array with one object for each key, certificate or other item' },
    match: { help: 'say only whether all the files hold the same public key, and fail if not' },
    passin: KEY_INPUT.passin,
    keypass: KEY_INPUT.keypass,
  },
  examples: ['inspect key.pem', 'inspect -match key.pem cert.pem', 'inspect -json -passin env:PASS bundle.p12'],

  async run({ in: named = [], json, match, passin, keypass }, context, operands) {
    if (keypass !== undefined && passin === undefined) throw usageError('with -keypass, -passin must open the file');
    const paths = inputPaths(named, operands);
    const passphrases = new Passphrases({ passin, keypass }, context);
    const [files, failures] = await examineFiles(paths, passphrases, context);
    if (!match) failures.push(...files.flatMap(damageIn));
    else if (failures.length === 0) failures.push(...mismatches(files));

    for (const line of failures.flatMap(describeError)) context.warn(line);
    const text = json ? asJson(files) : !match ? asText(files) : failures.length === 0 ? 'The public keys match\n' : '';
    const output = new Output({}, context);
    output.addEncoded(Buffer.from(text), []);
    return output.commit(failures.length > 0 ? 1 : 0);
  },
});

/** Examines each file, and collects the errors so that one unreadable file does not hide the others. */
async function examineFiles(
  paths: readonly string[],
  passphrases: Passphrases,
  context: Context,
): Promise<[ExaminedFile[], TslError[]]> {
  const files: ExaminedFile[] = [];
  const failures: TslError[] = [];
  const now = Date.now();
  for (const path of paths) {
    try {
      // The prompt can be empty, since the unlocker never shows it if a pass phrase was given.
      const unlocker = passphrases.given && passphrases.unlocker('');
      const findings = await examineItems(readInput(path, context, enforceBundleLimit), { unlocker, now });
      files.push({ path, findings });
    } catch (error) {
      failures.push(readingError(inputName(path), error));
    }
  }
  return [files, failures];
}

function damageIn({ path, findings }: ExaminedFile): TslError[] {
  const { length } = findings.filter(({ report }) => report.error !== undefined);
  const items = length === 1 ? 'an item with an error' : `${length} items with errors`;
  return length > 0 ? [new TslError('damaged', `${inputName(path)} has ${items}`)] : [];
}

function mismatches(files: readonly ExaminedFile[]): TslError[] {
  const fileKeys = files.map(({ path, findings }) => ({ name: inputName(path), ...sharedPublicKey(findings) }));
  const first = fileKeys.find((fileKey) => 'key' in fileKey);
  // A single key is an error, so that a script that accidentally drops a file name does not get a match.
  if (fileKeys.length === 1 && first?.count === 1)
    return [usageError(`there is nothing to compare ${first.name} with`, 'name two files or more')];
  return fileKeys.flatMap((fileKey) => {
    if ('reason' in fileKey) {
      const hint = fileKey.isLocked && 'give its pass phrase with -passin, as in -passin env:NAME';
      return new TslError('invalid-key', `no match: ${fileKey.name} ${fileKey.reason}`, hint);
    }
    if (!first || isSameKey(first.key, fileKey.key)) return [];
    return new TslError('invalid-key', `no match: ${fileKey.name} holds another public key than ${first.name}`);
  });
}

function asJson(files: readonly ExaminedFile[]): string {
  const reports = files.flatMap(({ path, findings }) => findings.map(({ report }) => ({ file: path, ...report })));
  return reports.length > 0 ? jsonText(reports) : '';
}

function asText(files: readonly ExaminedFile[]): string {
  const paragraphs = files.flatMap(({ path, findings }) => {
    const name = isStandardInput(path) ? 'standard input' : path;
    const title = (i: number): string => (findings.length > 1 ? `${name}, item ${i + 1} of ${findings.length}` : name);
    return findings.map(({ report }, i) => reportText(title(i), report));
  });
  return paragraphs.join('\n');
}
