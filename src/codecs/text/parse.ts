/**
 * Splits the text formats into their fields, in linear time. Each parser takes any white space, and nothing else that
 * its format lacks: such a text is still in some wrapping. The registry calls these on every input, so what the fields
 * mean is left to the codecs.
 */

/** Values by name, in the order of the file, with their white space. */
export type Fields = ReadonlyMap<string, string>;

export interface XmlKey {
  readonly type: 'rsa' | 'dsa';
  readonly isPrivate: boolean;
  /** Without the empty ones. */
  readonly fields: Fields;
}

export interface PpkFile {
  readonly version: number;
  readonly type: string;
  readonly cipher: string;
  /** All that stands between the colon and the end of its line. */
  readonly comment: string;
  /** Those after the comment. A block of base64 belongs to the field that counts its lines. */
  readonly fields: Fields;
}

/** No format has half as many. */
const MOST_FIELDS = 64;

/** The file from its first word on, a character to a byte, if it opens in this way. */
function textOpening(bytes: Buffer, opening: string): string | undefined {
  const isOpening = bytes.toString('latin1', 0, 1024).trimStart().startsWith(opening);
  return isOpening ? bytes.toString('latin1').trimStart() : undefined;
}

/** False for a field that cannot be added. */
function addField(fields: Map<string, string>, name: string, value: string): boolean {
  return !fields.has(name) && fields.set(name, value).size <= MOST_FIELDS;
}

/** Text, a comment, a declaration or a tag. A DTD and a reference to an entity are none of these. */
const XML_TOKEN =
  /([A-Za-z0-9+/=\s]+)|<!--[^]*?-->|<\?xml\s[\w\s"'=.-]*\?>|<(\/?)(?:[\w.-]+:)?(\w+)(?:\s+[\w:.-]+\s*=\s*(?:"[^"<]*"|'[^'<]*')){0,16}\s*(\/?)>/y;

/** One root, whose children hold only base64. */
export function parseXml(bytes: Buffer): XmlKey | undefined {
  const text = textOpening(bytes, '<');
  if (text === undefined) return undefined;
  const [fields, open] = [new Map<string, string>(), new Array<string>()];
  let [root, value] = ['', ''];
  for (XML_TOKEN.lastIndex = 0; XML_TOKEN.lastIndex < text.length;) {
    const token = XML_TOKEN.exec(text);
    if (!token) return undefined;
    const [, characters = '', closes, name, isEmpty] = token;
    if (open.length === 2) value += characters;
    else if (/\S/.test(characters)) return undefined;
    if (name === undefined) continue;
    if (!closes) {
      const isRoot = open.push(name) === 1;
      if (isRoot ? root !== '' || !/^[RD]SA(?:KeyValue|Parameters)$/.test(name) : open.length > 2) return undefined;
      [root, value] = [root || name, ''];
    }
    if ((closes || isEmpty) && (open.pop() !== name || !addField(fields, name, value))) return undefined;
  }
  return fields.delete(root) && open.length === 0 ? xmlKey(root, fields) : undefined;
}

function xmlKey(root: string, elements: Fields): XmlKey {
  const fields = new Map([...elements].filter(([, value]) => /\S/.test(value)));
  const [type, secrets] = root.startsWith('RSA') ? (['rsa', ['D', 'P', 'Q']] as const) : (['dsa', ['X']] as const);
  return { type, isPrivate: secrets.some((name) => fields.has(name)), fields };
}

/** "Name: value" throughout. `names` finds each name by itself, so the line ends may be lost. */
function splitFields(text: string, names: RegExp): Fields | undefined {
  const fields = new Map<string, string>();
  const [before, ...parts] = text.split(names, 2 * MOST_FIELDS + 3);
  for (let i = 0; i < parts.length; i += 2) if (!addField(fields, parts[i] ?? '', parts[i + 1] ?? '')) return undefined;
  return before === '' ? fields : undefined;
}

const NOT_BASE64 = /[^A-Za-z0-9+/=\s]/;

/** Later versions add fields, which are known by standing first on a line. */
const BIND_NAMES =
  /(Private-key-format|Algorithm|Modulus|(?:Public|Private)Exponent|(?:Prime|Exponent)[12]|Coefficient|PrivateKey|(?:Prime|Subprime|Base|Generator|Private_value|Public_value)\([pqgxy]\)|Key|Bits|Engine|Label|Created|(?:DS|Sync)?(?:Publish|Delete)|Activate|Revoke|Inactive|[A-Z](?<=[\n\v\r][ \t]{0,32}.)\w{1,15}):/;

export function parseBind(bytes: Buffer): Fields | undefined {
  const text = textOpening(bytes, 'Private-key-format:');
  const fields = text === undefined ? undefined : splitFields(text, BIND_NAMES);
  if (!fields) return undefined;
  const [[, version = ''] = [], [name, algorithm = ''] = [], ...others] = fields;
  const hasHeader =
    /^v\d+\.\d+$/.test(version.trim()) && name === 'Algorithm' && /^\d+(?:\s*\([\w?-]*\))?$/.test(algorithm.trim());
  return hasHeader && !others.some(([, value]) => NOT_BASE64.test(value)) ? fields : undefined;
}

const PPK_HEADER = /^PuTTY-User-Key-File-(\d{1,3}):\s*([\w@.-]{1,64}?)\s*Encryption:\s*([\w@.-]{1,64}?)\s*Comment:/;
const PPK_NAMES = /(Public-Lines|Key-Derivation|Argon2-(?:Memory|Passes|Parallelism|Salt)|Private-(?:Lines|MAC|Hash)):/;

export function parsePpk(bytes: Buffer): PpkFile | undefined {
  const text = textOpening(bytes, 'PuTTY-User-Key-File-') ?? '';
  const [header, version, type = '', cipher = ''] = (text && PPK_HEADER.exec(text)) || [];
  // From the end, since the comment may hold these words too.
  const end = text.lastIndexOf('Public-Lines:');
  if (header === undefined || end < 0) return undefined;
  const between = text.slice(header.length, end);
  const [comment = ''] = between.split(/[\r\n]/, 1);
  const fields = splitFields(text.slice(end), PPK_NAMES);
  if (!fields || /\S/.test(between.slice(comment.length))) return undefined;
  const values = [...fields.values()];
  const endsInMac = /^(?:[\da-f]{40}|[\da-f]{64})$/i.test(values.at(-1)?.trim() ?? '');
  if (!endsInMac || values.some((value) => NOT_BASE64.test(value))) return undefined;
  return { version: Number(version), type, cipher, comment, fields };
}
