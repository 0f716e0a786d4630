/** PKCS #11 URIs (RFC 7512). A URI may hold a PIN, so no message repeats its values. */
import { TslError } from '../base/errors.ts';

const ATTRIBUTES = [
  ...['token', 'manufacturer', 'model', 'serial', 'object', 'id', 'type'],
  ...['slot-id', 'slot-description', 'slot-manufacturer'],
  ...['library-manufacturer', 'library-description', 'library-version'],
  // These query attributes belong after the question mark, but libp11 and GnuTLS accept them before it too.
  ...['module-path', 'module-name', 'pin-value', 'pin-source'],
];

/** A Pkcs11Uri maps the names of a URI's attributes to their percent-decoded values. */
export type Pkcs11Uri = ReadonlyMap<string, Buffer>;

function invalid(reason: string): TslError {
  return new TslError('engine', `the PKCS#11 URI ${reason}`, 'an example: pkcs11:token=NAME;object=LABEL');
}

export function parsePkcs11Uri(uri: string): Pkcs11Uri {
  if (!/^pkcs11:/i.test(uri)) throw invalid('must start with pkcs11:');
  const [path = '', ...query] = uri.slice('pkcs11:'.length).split('?');
  const pathParts = path.split(';');
  const attributes = new Map<string, Buffer>();
  for (const part of [...pathParts, ...query.join('?').split('&')].filter(Boolean)) {
    const equals = part.indexOf('=');
    if (equals < 1) throw invalid('has an attribute without a name and a value');
    const name = part.slice(0, equals).replace(/^object-type$/, 'type');
    if (attributes.has(name)) throw invalid(`has ${name} twice`);
    if (ATTRIBUTES.includes(name)) attributes.set(name, percentDecode(part.slice(equals + 1)));
    // By section 2.5, an unknown attribute in the path matches nothing, and one in the query is ignored.
    else if (pathParts.includes(part))
      throw invalid(`has an unknown attribute${/^[a-z-]{1,24}$/.test(name) ? `, ${name}` : ''}`);
  }
  return attributes;
}

function percentDecode(value: string): Buffer {
  if (/%(?![0-9a-f]{2})/i.test(value)) throw invalid('has a % without two hex digits');
  const bytes = Buffer.from(value).toString('latin1');
  return Buffer.from(
    bytes.replace(/%(..)/g, (_, hex: string) => String.fromCharCode(parseInt(hex, 16))),
    'latin1',
  );
}
