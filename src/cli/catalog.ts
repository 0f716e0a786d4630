/** The catalog of commands. Each command is loaded only when it is run or described. */
import type { Catalog, CatalogEntry } from '../commands/command.ts';

type Rows = Readonly<Record<string, readonly [summary: string, load: CatalogEntry['load']]>>;

// prettier-ignore
const GROUPS: Readonly<Record<string, Rows>> = {
  Keys: {
    dsa: ['convert, print or check a DSA key', async () => (await import('../commands/keys/dsa.ts')).dsa],
    rsa: ['convert, print or check an RSA key', async () => (await import('../commands/keys/rsa.ts')).rsa],
    dsaparam: ['make, print or check DSA parameters', async () => (await import('../commands/keys/dsaparam.ts')).dsaparam],
    gendsa: ['make a DSA key from parameters', async () => (await import('../commands/keys/gendsa.ts')).gendsa],
    genrsa: ['make an RSA key', async () => (await import('../commands/keys/genrsa.ts')).genrsa],
    ec: ['convert, print or check an EC key', async () => (await import('../commands/keys/ec.ts')).ec],
    ecparam: ['make EC parameters or an EC key', async () => (await import('../commands/keys/ecparam.ts')).ecparam],
    pkey: ['convert, print or check a key of any type', async () => (await import('../commands/keys/pkey.ts')).pkey],
    genpkey: ['make a key or parameters of any type', async () => (await import('../commands/keys/genpkey.ts')).genpkey],
    pkeyparam: ['print or check parameters of any type', async () => (await import('../commands/keys/pkeyparam.ts')).pkeyparam],
    dhparam: ['make, print or check Diffie-Hellman parameters', async () => (await import('../commands/keys/dhparam.ts')).dhparam],
    pkcs8: ['convert a private key to or from PKCS#8', async () => (await import('../commands/keys/pkcs8.ts')).pkcs8],
    pkcs12: ['unpack or make a PKCS#12 file', async () => (await import('../commands/keys/pkcs12.ts')).pkcs12],
  },
  Certificates: {
    x509: ['convert, print or sign a certificate', async () => (await import('../commands/certificates/x509.ts')).x509],
    req: ['make or print a request, or a self-signed certificate', async () => (await import('../commands/certificates/req.ts')).req],
    verify: ['check a certificate against trusted ones', async () => (await import('../commands/certificates/verify.ts')).verify],
    ca: ['issue and revoke certificates, and keep their database', async () => (await import('../commands/certificates/ca.ts')).ca],
    crl: ['convert, print or verify a revocation list', async () => (await import('../commands/certificates/crl.ts')).crl],
    ocsp: ['ask a responder whether a certificate is revoked', async () => (await import('../commands/certificates/ocsp.ts')).ocsp],
    s_client: ['connect to a TLS server, and show its certificates', async () => (await import('../commands/certificates/s_client.ts')).sClient],
    pkcs7: ['convert a PKCS#7 file, or print its certificates', async () => (await import('../commands/certificates/pkcs7.ts')).pkcs7],
    crl2pkcs7: ['pack certificates and a CRL as PKCS#7', async () => (await import('../commands/certificates/crl2pkcs7.ts')).crl2pkcs7],
    rehash: ['link certificates by the hashes of their names', async () => (await import('../commands/certificates/rehash.ts')).rehash],
  },
  Data: {
    dgst: ['hash, sign or verify; a digest such as sha256 is a command too', async () => (await import('../commands/data/dgst.ts')).digestCommand()],
    base64: ['encode or decode base64', async () => (await import('../commands/data/enc.ts')).encodingCommand('base64')],
    enc: ['encrypt or decrypt; a cipher such as aes-256-cbc is a command too', async () => (await import('../commands/data/enc.ts')).encodingCommand('enc')],
    pkeyutl: ['sign, verify, encrypt, decrypt or derive with a key', async () => (await import('../commands/data/pkeyutl.ts')).pkeyutl],
    rsautl: ['the older form of pkeyutl, for RSA keys', async () => (await import('../commands/data/rsautl.ts')).rsautl],
    cms: ['sign, verify, encrypt or decrypt a CMS message', async () => (await import('../commands/data/cms.ts')).cms],
    smime: ['the older form of cms, for PKCS#7', async () => (await import('../commands/data/smime.ts')).smime],
    passwd: ['hash a password for /etc/shadow or an htpasswd file', async () => (await import('../commands/data/passwd.ts')).passwd],
    rand: ['print random bytes', async () => (await import('../commands/data/rand.ts')).rand],
    asn1parse: ['print the structure of ASN.1', async () => (await import('../commands/data/asn1parse.ts')).asn1parse],
  },
  Tools: {
    inspect: ['say what a file is, and whether keys and certificates match', async () => (await import('../commands/tools/inspect.ts')).inspect],
    chain: ['put a certificate and its issuers in the order that a server needs', async () => (await import('../commands/tools/chain.ts')).chain],
    batch: ['run many commands in one process', async () => (await import('../commands/tools/batch.ts')).batch],
    completion: ['print a completion script for a shell', async () => (await import('./completion.ts')).completionCommand(CATALOG)],
    help: ['list the commands, or describe one', async () => (await import('./help.ts')).helpCommand(CATALOG)],
    list: ['list the commands and algorithms, for scripts', async () => (await import('../commands/tools/list.ts')).listCommand(CATALOG)],
    version: ['print the version', async () => (await import('../commands/tools/version.ts')).version],
  },
};

export const CATALOG: Catalog = new Map(
  Object.entries(GROUPS).flatMap(([group, rows]) =>
    Object.entries(rows).map(([name, [summary, load]]) => [name, { group, summary, load }] as const),
  ),
);

/** Looks up a command by name. The name of a cipher also counts, as `enc`, and the name of a digest as `dgst`. */
export async function findEntry(name: string): Promise<CatalogEntry | undefined> {
  const known = CATALOG.get(name);
  if (known) return known;
  const cipher = (await import('../ciphers/table.ts')).findDataCipher(name);
  if (cipher) {
    const load: CatalogEntry['load'] = async () =>
      (await import('../commands/data/enc.ts')).encodingCommand('enc', name);
    return { group: 'Data', summary: `enc with ${cipher.name}`, load };
  }
  const digest = (await import('../digests/table.ts')).findDigest(name);
  if (!digest) return undefined;
  const load: CatalogEntry['load'] = async () => (await import('../commands/data/dgst.ts')).digestCommand(name);
  return { group: 'Data', summary: `dgst with ${digest.name}`, load };
}
