/** OpenSSL's configuration syntax, as its config(5) describes it. */
import { asByteString, type ByteString } from '../base/byte-string.ts';
import { quotedBytes } from '../base/display.ts';
import { usageError } from '../base/errors.ts';
import { enforceLimit, LIMITS } from '../base/limits.ts';
import { withLocation, Config, DEFAULT_SECTION } from './config.ts';
import { trimmed } from './values.ts';

export interface ConfigFile {
  /** The name is used in messages, and includes its quotes. */
  readonly name: string;
  readonly text: ByteString;
}

/** A ConfigEnvironment gives the parser access to environment variables and included files. */
export interface ConfigEnvironment {
  readonly environment?: (name: string) => ByteString | undefined;
  /**
   * Returns the file at `path`, or the files in it if it is a folder. `folder` is the value of the includedir pragma.
   */
  readonly include?: (path: ByteString, folder?: ByteString) => readonly ConfigFile[];
}

const NAME = String.raw`(?:[\w$!.%&*+,/;?@^~|-]|\\[^])*`;
const SECTION = new RegExp(String.raw`^\[((?:[\w!.%&*+,/;?@^~| \t-]|\\[^])*)\]`);
const ASSIGNMENT = new RegExp(String.raw`^(${NAME})(?:::(${NAME}))?[ \t]*=[ \t]*([^]*)`);
const DIRECTIVE = /^\.(include|pragma)(?:\s*=\s*|\s+)([^]*)/;
/** A literal is an escape or a quoted string, whose closing quote may be missing. */
const LITERAL = /"(?:\\[^]|[^"\\])*"?|'(?:\\[^]|[^'\\])*'?|\\[^]?/.source;
const COMMENT = new RegExp(`${LITERAL}|#`, 'g');
const VALUE_PART = new RegExp(String.raw`${LITERAL}|\$([{(]?)(\w*)(?:::(\w*))?([})]?)`, 'g');
/** With the dollarid pragma, a dollar sign is an ordinary character unless a brace or parenthesis follows it. */
const BRACED_VALUE_PART = new RegExp(String.raw`${LITERAL}|\$([{(])([\w$]*)(?:::([\w$]*))?([})]?)`, 'g');
const BLANK = /[ \t]/;
const ESCAPES = new Map(Object.entries({ n: '\n', r: '\r', t: '\t', b: '\b' }));

export function parseConfig(file: ConfigFile, { environment, include }: ConfigEnvironment = {}): Config {
  const config = new Config(environment);
  let section = DEFAULT_SECTION;
  let includes = 0;
  let expanded = 0;
  const pragmas = new Map<string, ByteString>();

  /** Resolves the quotes, escapes and variables in `text`. `within` is the section for unqualified variables. */
  function expand(text: string, within: string, isSecret = false): ByteString {
    return asByteString(
      text.replace(
        /^(?:on|true)$/.test(pragmas.get('dollarid') ?? '') ? BRACED_VALUE_PART : VALUE_PART,
        (part, open = '', first: string | undefined, second: string | undefined, close: string) => {
          if (part.startsWith('\\')) return ESCAPES.get(part.slice(1)) ?? part.slice(1);
          if (first === undefined) return part.slice(1).replace(new RegExp(`\\\\([^])|${part.charAt(0)}$`, 'g'), '$1');
          if (open && close !== (open === '{' ? '}' : ')')) throw usageError('a variable lacks its closing brace');
          const value = second === undefined ? config.get(within, first) : config.get(first, second);
          if (value === undefined)
            throw usageError(
              `the variable ${isSecret ? 'in the password' : quotedBytes(asByteString(part))} has no value`,
              'a dollar sign itself is written \\$',
            );
          enforceLimit(
            (expanded += value.length),
            LIMITS.configExpansion,
            'characters from the variables of a configuration',
          );
          return open ? value : value + close;
        },
      ),
    );
  }

  /** Applies one line to the configuration, and returns the files that the line includes. */
  function parseLine(line: string, where: string): readonly ConfigFile[] {
    const [, directive, argument = ''] = DIRECTIVE.exec(line) ?? [];
    if (directive === 'include') {
      const files = include?.(expand(argument, section), pragmas.get('includedir')) ?? [];
      enforceLimit((includes += files.length), LIMITS.configIncludes, 'files that a configuration includes');
      return files;
    }
    if (directive) {
      const [name = '', ...value] = argument.split(':');
      pragmas.set(trimmed(name, BLANK), asByteString(trimmed(value.join(':'), BLANK)));
    } else if (line.startsWith('[')) {
      const name = SECTION.exec(line)?.[1];
      if (name === undefined) throw usageError('the name of a section lacks its closing bracket');
      config.add((section = expand(trimmed(name, BLANK), section)));
    } else {
      const [, first, second, value] = ASSIGNMENT.exec(line) ?? [];
      if (first === undefined || value === undefined)
        throw usageError(
          'the equal sign is missing',
          /(?:^|[^\x80-\xff]|\xc2)\xa0/.test(line)
            ? 'the line has a no-break space: retype its spaces'
            : 'a line is [section], or name = value',
        );
      const [within, name] = second === undefined ? [section, first] : [first, second];
      config.add(within, { name: asByteString(name), value: expand(value, within, /password$/i.test(name)), where });
    }
    return [];
  }

  function parseFile({ name, text }: ConfigFile): void {
    for (const [line, number] of logicalLines(text)) {
      const where = `line ${number} of ${name}`;
      withLocation({ where }, () => {
        enforceLimit(line.length, LIMITS.lineLength, 'characters in one line');
        return line ? parseLine(line, where) : [];
      }).forEach(parseFile);
    }
  }

  parseFile(file);
  return config;
}

/**
 * Yields each line with its continuations joined, and its comment and outer spaces removed. The number is that of its
 * last physical line.
 */
function* logicalLines(text: string): Generator<[line: string, number: number]> {
  let pending = '';
  for (const [i, line] of `${text}\n`.split(/\r*\n|\r/).entries()) {
    const continues = line.endsWith('\\') && !line.endsWith('\\\\');
    pending += continues ? line.slice(0, -1) : line;
    if (continues) continue;
    yield [pending.length > LIMITS.lineLength ? pending : trimmed(withoutComment(pending), BLANK), i + 1];
    pending = '';
  }
}

function withoutComment(line: string): string {
  for (const { 0: part, index } of line.matchAll(COMMENT)) if (part === '#') return line.slice(0, index);
  return line;
}
