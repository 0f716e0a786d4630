/**
 * Parsers that split the text formats into their fields, in linear time. Each parser accepts any white space, but
 * rejects anything else that is foreign to its format, because such text still needs unwrapping. The registry calls the
 * parsers on every input, so interpreting the fields is left to the codecs.
 */

/** Fields maps each name to its value, in the order of the file. The values keep their white space. */
export type Fields = ReadonlyMap<string, string>;

export interface XmlKey {
  readonly type: 'rsa' | 'dsa';
  readonly isPrivate: boolean;
  /** Empty elements are left out of the fields. */
  readonly fields: Fields;
}

export interface PpkFile {
  readonly version: number;
  readonly type: string;
  readonly cipher: string;
  /** The comment is everything between the colon and the end of its line. */
  readonly comment: string;
  /** The fields are those after the comment. A block of base64 belongs to the field that counts its lines. */
  readonly fields: Fields;
}

/** A file is limited to this many fields, which is more than twice as many as any format has. */
const MAX_FIELDS = 64;

/**
 * Returns the file as a string of one character per byte, without leading white space. Returns undefined unless that
 * text starts with `prefix`.
 */
function textStartingWith(bytes: Buffer, prefix: string): string | undefined {
  const hasPrefix = bytes.toString('latin1', 0, 1024).trimStart().startsWith(prefix);
  return hasPrefix ? bytes.toString('latin1').trimStart() : undefined;
}

/** Adds a field, and returns false if it is a duplicate or exceeds the limit. */
function addField(fields: Map<string, string>, name: string, value: string): boolean {
  return !fields.has(name) && fields.set(name, value).size <= MAX_FIELDS;
}

/** A token is text, a comment, the XML declaration or a tag. DTDs and entity references do not match. */
const XML_TOKEN =
  /([A-Za-z0-9+/=\s]+)|<!--[^]*?-->|<\?xml\s[\w\s"'=.-]*\?>|<(\/?)(?:[\w.-]+:)?(\w+)(?:\s+[\w:.-]+\s*=\s*(?:"[^"<]*"|'[^'<]*')){0,16}\s*(\/?)>/y;

/** Parses an XML key, which is one root element whose children hold only base64. Returns undefined for other input. */
export function parseXml(bytes: Buffer): XmlKey | undefined {
  const text = textStartingWith(bytes, '<');
  if (text === undefined) return undefined;
  const fields = new Map<string, string>();
  const open = new Array<string>();
  let root = '';
  let value = '';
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

/**
 * Splits text that consists only of "Name: value" fields. The pattern `names` finds each name wherever it is, so the
 * text may have lost its line ends.
 */
function splitFields(text: string, names: RegExp): Fields | undefined {
  const fields = new Map<string, string>();
  const [before, ...parts] = text.split(names, 2 * MAX_FIELDS + 3);
  for (let i = 0; i < parts.length; i += 2) if (!addField(fields, parts[i] ?? '', parts[i + 1] ?? '')) return undefined;
  return before === '' ? fields : undefined;
}

const NOT_BASE64 = /[^A-Za-z0-9+/=\s]/;

/**
 * The pattern matches BIND's field names. Later versions add fields, so it also matches an unknown name at the start of
 * a line.
 */
const BIND_NAMES =
  /(Private-key-format|Algorithm|Modulus|(?:Public|Private)Exponent|(?:Prime|Exponent)[12]|Coefficient|PrivateKey|(?:Prime|Subprime|Base|Generator|Private_value|Public_value)\([pqgxy]\)|Key|Bits|Engine|Label|Created|(?:DS|Sync)?(?:Publish|Delete)|Activate|Revoke|Inactive|[A-Z](?<=[\n\v\r][ \t]{0,32}.)\w{1,15}):/;

/** Parses a BIND .private file, or returns undefined for other input. */
export function parseBind(bytes: Buffer): Fields | undefined {
  const text = textStartingWith(bytes, 'Private-key-format:');
  const fields = text === undefined ? undefined : splitFields(text, BIND_NAMES);
  if (!fields) return undefined;
  const [[, version = ''] = [], [name, algorithm = ''] = [], ...others] = fields;
  const hasHeader =
    /^v\d+\.\d+$/.test(version.trim()) && name === 'Algorithm' && /^\d+(?:\s*\([\w?-]*\))?$/.test(algorithm.trim());
  return hasHeader && !others.some(([, value]) => NOT_BASE64.test(value)) ? fields : undefined;
}

const PPK_HEADER = /^PuTTY-User-Key-File-(\d{1,3}):\s*([\w@.-]{1,64}?)\s*Encryption:\s*([\w@.-]{1,64}?)\s*Comment:/;
const PPK_NAMES = /(Public-Lines|Key-Derivation|Argon2-(?:Memory|Passes|Parallelism|Salt)|Private-(?:Lines|MAC|Hash)):/;

/** Parses a PuTTY key file, or returns undefined for other input. */
export function parsePpk(bytes: Buffer): PpkFile | undefined {
  const text = textStartingWith(bytes, 'PuTTY-User-Key-File-') ?? '';
  const [header, version, type = '', cipher = ''] = (text && PPK_HEADER.exec(text)) || [];
  // The search starts from the end, since the comment may contain these words too.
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
