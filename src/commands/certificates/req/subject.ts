/** The subject and the attributes of a new request, taken from the configuration or from answers to its prompts. */
import type { Attribute } from '../../../asn1/modules/common.ts';
import type { Name } from '../../../asn1/modules/x509.ts';
import * as asn from '../../../asn1/schema.ts';
import { asByteString, textOfByteString } from '../../../base/byte-string.ts';
import { printable } from '../../../base/display.ts';
import { usageError } from '../../../base/errors.ts';
import { withLocation, type ConfigEntry } from '../../../config/config.ts';
import { readLine } from '../../../io/input.ts';
import {
  buildName,
  fieldNamed,
  makePart,
  unknownFieldError,
  type Field,
} from '../../../x509/names/distinguished-build.ts';
import type { Context } from '../../command.ts';
import type { ReqRun } from './load.ts';

// Scripts that answer the prompts wait for these exact words.
const NAME_INTRODUCTION = `You are about to be asked to enter information that will be incorporated
into your certificate request.
What you are about to enter is what is called a Distinguished Name or a DN.
There are quite a few fields but you can leave some blank
For some fields there will be a default value,
If you enter '.', the field will be left blank.
-----
`;
const ATTRIBUTES_INTRODUCTION = `
Please enter the following 'extra' attributes
to be sent with your certificate request
`;

/**
 * Returns the subject and the attributes of a new request. It prompts for them unless -subj, -batch or `prompt = no`
 * is set.
 */
export function gatherSubject(run: ReqRun): { subject: Name; attributes: Attribute[] } {
  const { options, context, config, setting, rules } = run;
  if (run.subject) return { subject: run.subject, attributes: [] };
  const fieldsOf = (section: string | undefined, introduction: string): Field[] => {
    if (section === undefined) return [];
    const entries = config.section(section);
    if (setting('prompt') === 'no')
      return entries.map((entry) => withLocation(entry, () => fieldFromEntry(entry, run)));
    if (entries.length > 0 && !options.batch) writePrompt(introduction, context);
    return entries.flatMap((entry) => promptForField(entry, section, run) ?? []);
  };
  const fields = fieldsOf(setting('distinguished_name'), NAME_INTRODUCTION);
  if (fields.length === 0)
    throw usageError('the subject would be empty', 'give it with -subj, as in -subj /CN=example.org');
  const subject = buildName(fields, rules);
  const attributes = fieldsOf(run.makesCertificate ? undefined : setting('attributes'), ATTRIBUTES_INTRODUCTION).map(
    ({ oid, text }) => {
      const { tag, contents } = makePart(oid, text, rules);
      return { oid, values: [asn.encode(asn.anyValue, { tag, contents })] };
    },
  );
  return { subject, attributes };
}

function writePrompt(text: string, context: Context): void {
  context.stderr.write(Buffer.from(textOfByteString(asByteString(text)).replace(/[^\n]+/g, printable)));
}

/** Returns the field that a configuration entry specifies directly, as it does with `prompt = no`. */
function fieldFromEntry({ name, value: text }: ConfigEntry, { config, rules }: ReqRun): Field {
  const field = fieldNamed(name, config.oidNamed);
  if (!field) throw unknownFieldError(name);
  makePart(field.oid, text, rules);
  return { ...field, text };
}

/**
 * Prompts for one field, and returns undefined if it is left out. The entry's value is the prompt, and its section may
 * also have NAME_default, NAME_value, NAME_min and NAME_max.
 */
function promptForField(
  { name, value: question }: ConfigEntry,
  section: string,
  { options, context, config }: ReqRun,
): Field | undefined {
  const field = /_(?:min|max|default|value)$/.test(name) ? undefined : fieldNamed(name, config.oidNamed);
  if (!field) return undefined;
  const [fallback = '', preset, least = '0', most] = ['default', 'value', 'min', 'max'].map((suffix) =>
    config.get(section, `${name}_${suffix}`),
  );
  for (;;) {
    if (!options.batch) writePrompt(`${question} [${fallback}]:${preset === undefined ? '' : `${preset}\n`}`, context);
    const answer = preset ?? (options.batch ? '' : readLine(context.stdin));
    if (answer === undefined) {
      writePrompt('\n', context);
      throw usageError(
        'the input ended before the last question was answered',
        'give the subject with -subj, or add -batch',
      );
    }
    const text = answer || fallback;
    if (text === '' || answer === '.') return undefined;
    const problem =
      text.length < Number(least)
        ? `short, must be at least ${least}`
        : text.length > Number(most)
          ? `long, must be at most ${most ?? ''}`
          : undefined;
    if (!problem) return { ...field, text };
    if (options.batch || preset !== undefined)
      throw usageError(`the value of ${printable(name)} is too ${problem} bytes long`);
    writePrompt(`String too ${problem} bytes long\n`, context);
  }
}
