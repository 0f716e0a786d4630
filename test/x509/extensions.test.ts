import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import type { Extension } from '../../src/asn1/modules/x509.ts';
import { EXTENSION } from '../../src/asn1/oids.ts';
import { decode } from '../../src/asn1/schema.ts';
import { describeError, TslError } from '../../src/base/errors.ts';
import { parseConfig } from '../../src/config/parse.ts';
import { LimitedConfig } from '../../src/config/values.ts';
import { decodeCertificate, encodeCertificateBody } from '../../src/x509/certificate.ts';
import { decodeCrl } from '../../src/x509/crl.ts';
import { generateAsn1 } from '../../src/x509/extensions/asn1-generate.ts';
import { applyExtensions, type BuildContext } from '../../src/x509/extensions/build.ts';
import { keyIdOf } from '../../src/x509/extensions/key-ids.ts';
import { ROWS } from '../../src/x509/extensions/table.ts';
import { extensionsText } from '../../src/x509/extensions/text.ts';
import * as values from '../../src/x509/extensions/values.ts';
import { slashedName } from '../../src/x509/names/distinguished-text.ts';
import { GENERAL_NAME, generalNameText } from '../../src/x509/names/general.ts';
import { parseIp } from '../../src/x509/names/ip.ts';
import { decodeRequest, requestedExtensions } from '../../src/x509/request.ts';
import { encodeSigned } from '../../src/x509/signed.ts';
import type { UnknownStyle } from '../../src/x509/text/options.ts';
import { derOf, needs, openssl, text, tryOpenssl, unless } from '../support/index.ts';
import { sample } from '../support/sample.ts';

const VECTORS = '/usr/lib/python3/dist-packages/cryptography_vectors/x509';
const ROOTS = '/usr/share/ca-certificates/mozilla';

const certificateIn = (pem: string) => decodeCertificate(derOf(pem));
const root = certificateIn(text('root.crt'));
const extension = (oid: string, hex: string): Extension => ({ oid, isCritical: false, value: Buffer.from(hex, 'hex') });
const summary = ({ oid, isCritical, value }: Extension) => `${oid}${isCritical ? '!' : ''} ${value.toString('hex')}`;

const SECTIONS = `
[oids]
mine = 1.2.3.99
[subject]
C = DE
CN = Test
emailAddress = one@example.test
1.emailAddress = two@example.test
[constraints]
CA = yes
pathlen = 0x10
[names]
DNS.1 = a.example
DNS.2 = *.b.example
URI = ldap://host/CN=a,OU=b
IP.0 = ::ffff:1.2.3.4
otherName = 1.3.6.1.5.5.7.8.9;FORMAT:UTF8,UTF8String:j\xc3\xb6rg@example.test
[directory]
C = UK
1.OU = One
2.OU = K\xf6ln
+CN = Joined
[rdn]
CN = a
+OU = b
[purposes]
1 = serverAuth
2 = 1.2.3
[access]
OCSP;URI.0 = http://a/
caIssuers;URI.0 = http://b/a,b
[subtrees]
permitted;DNS.0 = a.example
excluded;IP.0 = 0.0.0.0/0.0.0.0
permitted.dirName = directory
[point]
fullname = URI:http://a/, DNS:b
CRLissuer = dirName:directory
reasons = keyCompromise, CACompromise, AACompromise
[relative]
relativename = rdn
[listed]
fullname = @names
[issuing]
fullname = URI:http://a/
indirectCRL = TRUE
onlyuser = TRUE
onlyCA = FALSE
onlyAA = y
onlysomereasons = superseded, certificateHold
[policy]
policyIdentifier = 1.3.5.8
CPS.1 = "http://a/"
userNotice.1 = @notice
userNotice.2 = @utf8
userNotice.3 = @bmp
CPS.2 = http://b/
[notice]
explicitText = "Text: here"
organization = Org
noticeNumbers = 1, 2, 300
[utf8]
explicitText = UTF8:K\xc3\xb6ln
organization = Org
[bmp]
explicitText = BMP:ab
[members]
a = UTF8:z
b = INT:5
c = IMP:3,SEQUENCE:inner
d = EXP:0,BOOL:TRUE
[inner]
a = NULL
[loop]
a = SEQUENCE:loop
[empty]
`;

/** Each is the whole of a section of extensions. */
const SETTINGS = [
  ...['CA:TRUE', 'CA:false', 'critical,CA:true, pathlen:0', 'critical, @constraints', 'pathlen : -1'].map(
    (value) => `basicConstraints = ${value}`,
  ),
  ...[...values.KEY_USAGES, values.KEY_USAGES.join(), 'Digital Signature'].map((value) => `keyUsage = ${value}`),
  `nsCertType = ${values.NS_CERT_TYPES.join()}`,
  'extendedKeyUsage = critical, codeSigning, 1.2.3.4, msEFS, TLS Web Client Authentication, mine, anyExtendedKeyUsage',
  'extendedKeyUsage = @purposes\ntlsfeature = status_request, STATUS_REQUEST_V2, 65535',
  'subjectAltName = email:copy, email:a@b, URI:http://a:80/, DNS:a, RID:1.2.3.4, IP:192.168.7.1, IP:13::17, IP:::',
  'subjectAltName = otherName:msUPN;UTF8:a@b, otherName:1.2.3;SEQUENCE:members, otherName:1.2.3;IA5:x, dirName:directory',
  'subjectAltName = otherName:id-on-dnsSRV;IA5:_a.b, otherName:id-on-xmppAddr;UTF8:a, otherName:id-on-NAIRealm;UTF8:a',
  'subjectAltName = critical,@names\nissuerAltName = DNS:first, issuer:copy',
  'subjectAltName = email:move, email:copy',
  'authorityInfoAccess = OCSP;URI:http://a/,caIssuers;email:a@b\nsubjectInfoAccess = @access',
  'nameConstraints = excluded;email:.com, permitted;IP:10.0.0.0/255.0.0.0, permitted;IP:fe80::/ffff::, excluded;RID:1.2',
  'nameConstraints = @subtrees',
  'nameConstraints = excluded;otherName:msUPN;UTF8:a, excluded;otherName:1.2.3;UTF8:a',
  'crlDistributionPoints = URI:http://a/, point, relative, listed, empty\nfreshestCRL = @names',
  'issuingDistributionPoint = critical, @issuing',
  'issuingDistributionPoint = relativename:rdn, onlyCA:TRUE',
  'certificatePolicies = 1.2.4.5, anyPolicy, @policy, ia5org, @policy',
  'policyConstraints = inhibitPolicyMapping:1, requireExplicitPolicy:3\ninhibitAnyPolicy = 0x7fffffffffffffffffffffffffffffffff',
  'policyMappings = 1.2.3:1.2.4, anyPolicy:mine',
  'noCheck = ignored\nct_precert_poison = critical,NULL\nacceptableResponses = basicOCSPResponse',
  'nsComment = "a, b: c"\nnsBaseUrl = a\nnsRevocationUrl = b\nnsCaRevocationUrl = c\nnsRenewalUrl = d\nnsCaPolicyUrl = e\nnsSslServerName = f',
  'proxyCertInfo = critical, language:id-ppl-anyLanguage, pathlen:3, policy:text:AB, policy:hex:43:44',
  'subjectSignTool = a tool\nissuerSignTool = signTool:a, cATool:b, signToolCert:c, cAToolCert:d',
  '1.2.3.4 = critical, DER:01:02:0304\nmine = DER: ff\nbasicConstraints = DER:3000\n1.2.5 = ASN1:SET:members',
  'keyUsage = cRLSign\nnsComment = between\n2.5.29.15 = DER:03020780',
];

const KEY_ID_SETTINGS = ['hash', 'none', '01:02:03:04'].flatMap((subject) =>
  ['none', 'keyid', 'issuer', 'keyid, issuer', 'keyid:always', 'keyid, issuer:always', 'keyid:always,issuer'].flatMap(
    (authority) => [
      `subjectKeyIdentifier = ${subject}\nauthorityKeyIdentifier = ${authority}`,
      `authorityKeyIdentifier = ${authority}\nsubjectKeyIdentifier = ${subject}`,
    ],
  ),
);

const configText = (lines: string) =>
  `oid_section = oids\n[req]\nprompt = no\ndistinguished_name = subject\n${SECTIONS}[wanted]\n${lines}\n`;

function build(lines: string, context: Partial<BuildContext> = {}) {
  const config = parseConfig({ name: "'test.cnf'", text: configText(lines) });
  const self = { subject: root.subject, subjectKeyInfo: root.keyInfo, issuer: root };
  return applyExtensions([], config.section('wanted'), { config, ...self, ...context });
}

/** Undefined where OpenSSL refuses. */
function issuedByOpenssl(lines: string, flags = '') {
  writeFileSync('test.cnf', configText(lines), 'latin1');
  const { status, stdout } = tryOpenssl(`req -x509 -key ed25519.pem -config test.cnf -extensions wanted ${flags}`);
  return status === 0 ? certificateIn(stdout) : undefined;
}

test('builds the bytes that OpenSSL builds', needs('openssl'), () => {
  const { subject, keyInfo } = issuedByOpenssl('')!;
  for (const setting of sample(SETTINGS, 25)) {
    const lines = `subjectKeyIdentifier = hash\n${setting}`;
    const theirs = issuedByOpenssl(lines);
    assert.ok(theirs, setting);
    const ours = build(lines, { subject, subjectKeyInfo: keyInfo, issuer: theirs, isSelfSigned: true });
    assert.deepEqual(ours.extensions.map(summary), theirs.extensions.map(summary), setting);
    assert.equal(slashedName(ours.subject!), slashedName(theirs.subject), setting);
  }
});

test('chooses key identifiers as OpenSSL does', needs('openssl'), () => {
  const issuers = ['subjectKeyIdentifier = hash', 'subjectKeyIdentifier = none'].map((lines, i) => {
    issuedByOpenssl(lines);
    openssl(`req -x509 -key ec-prime256v1.pem -config test.cnf -extensions wanted -out issuer${i}.crt`);
    return { flags: `-CA issuer${i}.crt -CAkey ec-prime256v1.pem`, issuer: certificateIn(text(`issuer${i}.crt`)) };
  });
  const selfSigned = issuedByOpenssl('', '-set_serial 200')!;
  const self = { ...selfSigned, defaultKeyId: keyIdOf(selfSigned.keyInfo) };
  for (const { flags, issuer } of [{ flags: '-set_serial 200', issuer: self }, ...issuers]) {
    for (const lines of sample(KEY_ID_SETTINGS.slice(0, issuer === self ? undefined : 14), 5)) {
      const theirs = issuedByOpenssl(lines, flags)?.extensions;
      const ours = () => build(lines, { subjectKeyInfo: self.keyInfo, issuer, isSelfSigned: issuer === self });
      if (theirs) assert.deepEqual(ours().extensions.map(summary), theirs.map(summary), `${flags}\n${lines}`);
      else assert.throws(ours, TslError, `${flags}\n${lines}`);
    }
  }
});

// prettier-ignore
const RECIPES = [
  'BOOL:TRUE', 'BOOLEAN:n', 'NULL', 'NULL:', 'INT:0', 'INTEGER:-129', 'INT:0x80', 'INT:-0x8000', 'ENUM:300', 'OID:commonName',
  'OBJECT:2.25.329800735698586629295641978511506172918', 'UTCTIME:300102030405Z', 'GENTIME:20500102030405.5Z',
  'OCT:a, b', 'OCT', 'FORMAT:HEX,OCTETSTRING:00:ff01', 'BITSTR:ab', 'FORM:HEX,BITSTRING:8000', 'FORMAT:BITLIST,BITSTR:1, 5,17',
  'UTF8:', 'utf8string: a:b ', 'IA5:a@b', 'PRINTABLE:a b', 'NUMERIC:1 2', 'VISIBLE:ö', 'GENSTR:abc', 'T61:ö', 'UTF8:ö',
  'FORMAT:UTF8,T61:ö', 'FORMAT:UTF8,BMP:€', 'FORMAT:UTF8,UNIV:😀', 'FORMAT:UTF8, UTF8:😀',
  'SEQUENCE', 'SEQ:empty', 'SEQUENCE:members', 'SET:members', 'IMP:2A,SET:members', 'IMPLICIT:31,INT:1', 'EXP:20000P,NULL',
  'EXPLICIT:0,IMPLICIT:1U,IA5:a', 'EXP:0, EXP:1C, INT:1', 'OCTWRAP,BITWRAP,SEQWRAP,SETWRAP,INT:1', 'IMP:4,OCTWRAP,IMP:5,SEQWRAP,NULL',
];
// prettier-ignore
const BAD_RECIPES = [
  'BOOL:maybe', 'NULL:a', 'INT:', 'INT:1.5', 'OID:nothing', 'UTCTIME:301302030405Z', 'FORMAT:HEX,OCT:abc', 'FORMAT:HEX,INT:1',
  'FORMAT:BITLIST,OCT:1', 'FORMAT:BITLIST,BITSTR:-1', 'FORMAT:HEX,UTF8:00', 'PRINTABLE:a@b', 'NUMERIC:a', 'IA5:ö', 'FORMAT:UTF8,BMP:😀',
  'IMP:1,IMP:2,NULL', 'IMP:1,EXP:2,NULL', 'EXP:1X,NULL', 'EXP:1', 'NULL,NULL', 'STRING:a', 'SEQUENCE:missing', 'SEQUENCE:loop',
];

test('generates ASN.1 as OpenSSL does', needs('openssl'), () => {
  const config = parseConfig({ name: 'sections', text: SECTIONS });
  writeFileSync('sections.cnf', SECTIONS, 'latin1');
  for (const recipe of sample([...RECIPES, ...BAD_RECIPES], 25)) {
    const { status } = tryOpenssl(`asn1parse -genconf sections.cnf -genstr '${recipe}' -noout -out made.der`);
    const ours = () => generateAsn1(Buffer.from(recipe).toString('latin1'), new LimitedConfig(config));
    assert.equal(status === 0, RECIPES.includes(recipe), recipe);
    if (status === 0) assert.equal(ours().toString('hex'), readFileSync('made.der', 'hex'), recipe);
    else assert.throws(ours, TslError, recipe);
  }
});

test('refuses a mistake with its line, and suggests a spelling', () => {
  const cases: [string, RegExp][] = [
    ['subjectAltname = DNS:a', /^line \d+ of 'test.cnf': unknown extension.*\nhint: did you mean subjectAltName\?/],
    ['keyUsage = digitalSignatur', /did you mean digitalSignature/],
    ['extendedKeyUsage = severAuth', /did you mean serverAuth/],
    ['basicConstraints = ca:TRUE', /did you mean CA/],
    ['basicConstraints = CA:True', /neither TRUE nor FALSE/],
    ['basicConstraints = CA:TRUE,', /empty item/],
    ['subjectKeyIdentifier = hsah', /did you mean hash/],
    ['authorityKeyIdentifier = keyid:alwas', /did you mean always/],
    ['subjectAltName = dns:a', /did you mean DNS/],
    ['subjectAltName = a.example', /lacks its type/],
    ['subjectAltName = DNS:', /lacks a value/],
    ['subjectAltName = IP:1.2.3.256', /not an IP address/],
    ['subjectAltName = @missing', /no section 'missing'/],
    ['subjectAltName = @empty', /is empty/],
    ['nameConstraints = permited;DNS:a', /did you mean permitted/],
    ['nameConstraints = permitted;IP:10.0.0.0/8', /255\.255/],
    ['authorityInfoAccess = URI:http://a/', /method of access/],
    ['crlDistributionPoints = constraints', /unknown field of a distribution point/],
    ['issuingDistributionPoint = relativename:directory', /one part of a name/],
    ['certificatePolicies = @empty', /no policyIdentifier/],
    ['tlsfeature = 65536', /unknown TLS feature/],
    ['1.2.3 = text', /DER: or ASN1:/],
    ['1.2.3 = DER:0', /not hexadecimal/],
    ['1.2.3 = ASN1:UTF8Strnig:a', /did you mean UTF8STRING/],
  ];
  for (const [lines, pattern] of cases)
    assert.throws(
      () => build(lines, { isDryRun: true }),
      (error: TslError) => (assert.match(describeError(error).join('\n'), pattern), true),
    );
});

test('a trial needs no key, and a later extension replaces an earlier one', () => {
  const nothing = { subject: undefined, subjectKeyInfo: undefined, issuer: undefined };
  const needy = ['subjectKeyIdentifier = hash', 'authorityKeyIdentifier = keyid:always', 'subjectAltName = email:copy'];
  for (const lines of [...needy, 'issuerAltName = issuer:copy']) {
    build(lines, { ...nothing, isDryRun: true });
    assert.throws(() => build(lines, nothing), /there is no/);
  }
  const config = parseConfig({ name: 'c', text: 'basicConstraints = CA:FALSE\nsubjectKeyIdentifier = none' });
  const existing = [EXTENSION.basicConstraints, EXTENSION.subjectKeyIdentifier, '1.2'].map((oid) =>
    extension(oid, '00'),
  );
  const replaced = applyExtensions(existing, config.section('default'), { config }).extensions;
  assert.deepEqual(replaced.map(summary), ['1.2 00', '2.5.29.19 3000']);
});

test('takes the two spellings that only the manual has', () => {
  const [names, points] = build(
    'subjectAltName = @a\ncrlDistributionPoints = b\n[a]\nsubjectAltName = URI:a,b\n[b]\nCRLIssuer = DNS:c',
  ).extensions;
  assert.deepEqual(values.subjectAltNames([names]), [{ kind: 'uri', text: 'a,b' }]);
  assert.deepEqual(values.crlDistributionPoints([points])?.[0].crlIssuer, [{ kind: 'dns', text: 'c' }]);
});

test('a short configuration cannot stand for a vast value', () => {
  const doubling = Array.from({ length: 40 }, (_, i) => `[s${i}]\na = SEQ:s${i + 1}\nb = SEQ:s${i + 1}\n`).join('');
  for (const value of [
    `SEQ:s0\n${doubling}[s40]`,
    'SEQ:loop',
    'FORMAT:BITLIST,BITSTR:99999999999',
    `${'EXP:0,'.repeat(99)}NULL`,
  ])
    assert.throws(() => build(`1.2.3 = ASN1:${value}`), { code: 'limit' });
});

/** What OpenSSL prints but cannot build from its usual syntax, and some odd values. */
const SAMPLES = Object.entries({
  '2.5.29.16': ['3022800f32303230303130323033303430355a810f32303330303130323033303430355a', '3003800141'],
  '2.5.29.17': [
    '3000',
    '3080820161a2800401610401620000a3020500a50aa0030c0161a1030c01620000',
    '300482026100',
    '30058203610062',
    '3005870301020300',
    '3010a40e300c310a300806035504031e0161',
    '300ea00c06022a03a0060c0461006200',
  ],
  '2.5.29.14': ['0400'],
  '2.5.29.15': ['030100', '0303000001', '030207ff'],
  '2.5.29.20': ['0211008000000000000000000000000000000f', '02107fffffffffffffffffffffffffffffff', '0201ff'],
  '2.5.29.21': ['0a0107', '0a010a'],
  '2.5.29.23': ['06072a8648ce380202'],
  '2.5.29.24': ['180f32303230303130323033303430355a', '180141'],
  '2.5.29.27': ['020105'],
  '2.5.29.28': ['3000', '3003830100'],
  '2.5.29.29': ['3003820161'],
  '2.5.29.30': ['3004a000a100', '300fa00d300b8703010203800101810102'],
  '2.5.29.32': ['3000', '300e300c06012a3007300506012b0500', '3007300506012a3000'],
  '2.5.29.35': ['3000', '30028000', '30038201ff', '3003820100', '3002a100'],
  '1.3.6.1.5.5.7.1.1': ['3000'],
  '1.3.6.1.5.5.7.1.7': [
    '30453018040300010130110302000a300b030304ac10030403c0a808301c04020002301603050020010db8300a030201fe030400fe8001030100300b04030003403004030204a0',
    '30083006040200010500',
    '3010300e04020001300803060001020304ff',
  ],
  '1.3.6.1.5.5.7.1.8': ['3013a00d300b0201053006020107020109a1020500'],
  '1.3.6.1.5.5.7.48.1.2': ['', '0403010203', 'ab'.repeat(80)],
  '1.3.6.1.5.5.7.48.1.3': ['301da003160161a103020105a211180f32303230303130323033303430355a'],
  '1.3.6.1.5.5.7.48.1.6': ['180f32303230303130323033303430355a'],
  '1.3.6.1.5.5.7.48.1.7': ['3018300c310a300806035504030c01613008300606012a860161', '30023000'],
  '1.3.6.1.4.1.11129.2.4.5': [
    `043700350033${'00'.repeat(33)}0000016b2c3d4e5f0001aa04030003010203`,
    '040700050003010203',
  ],
  '1.3.101.1.4.1': ['300d02010030083006020101040161'],
  '1.3.36.8.3.3': [
    '303e82016130393037a003820162a10d300b06035504031601750c01743021301fa005300306012a30060c01610c0162300806012a0603550403130131040100',
    '300a30083006300430023000',
    '300a30083006a10230003000',
  ],
}).flatMap(([oid, list]) => list.map((hex) => extension(oid, hex)));

const samples = () => [...SAMPLES, ...SETTINGS.flatMap((lines) => build(lines).extensions)];

/** One certificate carries them all, with a marker after each. */
function assertPrintsLikeOpenssl(extensions: readonly Extension[], style: UnknownStyle = 'default') {
  const marker = extension(EXTENSION.crlNumber, '02045a5a5a5a');
  const body = { ...root, extensions: extensions.flatMap((one) => [one, marker]) };
  writeFileSync('all.der', encodeSigned({ ...root, signedBytes: encodeCertificateBody(body, root.algorithm) }));
  const rest = 'header version serial signame validity subject issuer pubkey sigdump aux'.replace(/\w+/g, 'no_$&,');
  openssl(`x509 -inform DER -in all.der -noout -text -certopt ${rest.replaceAll(' ', '')}ext_${style} -out all.txt`);
  const theirs = text('all.txt').split(extensionsText(undefined, [marker], 12));
  const differences = extensions.flatMap((one, i) => {
    const ours =
      i === 0
        ? extensionsText('X509v3 extensions', [one], 8, { unknown: style })
        : extensionsText(undefined, [one], 12, { unknown: style });
    return ours === theirs[i] ? [] : [{ input: summary(one), ours, theirs: theirs[i] }];
  });
  assert.deepEqual(differences.slice(0, 3), []);
}

test('prints every extension of the table as OpenSSL does', needs('openssl'), () => {
  const all = [
    ...samples(),
    ...build('subjectKeyIdentifier = hash\nauthorityKeyIdentifier = keyid,issuer:always').extensions,
  ];
  const empty = [...ROWS.keys(), '1.2.3'].flatMap((oid) => ['', '3000', '0500'].map((hex) => extension(oid, hex)));
  for (const style of ['default', 'error', 'parse', 'dump'] as const)
    assertPrintsLikeOpenssl([...all, ...empty], style);
});

test('finds the same damaged extensions malformed as OpenSSL, and prints the rest alike', needs('openssl'), () => {
  let state = 1;
  const below = (limit: number) => (state = (state * 48_271) % 0x7fff_ffff) % limit;
  const damage = (one: Extension): Extension => {
    const value = Buffer.from(one.value);
    const at = below(value.length || 1);
    value[at] = [value[at] ^ (1 << below(8)), below(32), 0, below(256)][below(4)];
    return { ...one, value };
  };
  const damaged = samples().flatMap((one) =>
    Array.from({ length: Math.min(150, 4 * one.value.length) }, () => damage(one)),
  );
  assertPrintsLikeOpenssl(damaged, 'error');
});

function extensionsIn(bytes: Buffer): readonly Extension[] {
  const readers = [
    (element) => decodeCertificate(element).extensions,
    (element) => [decodeCrl(element)].flatMap((crl) => [crl, ...crl.revoked]).flatMap((part) => part.extensions),
    (element) => requestedExtensions(decodeRequest(element)),
  ];
  return readers.flatMap((reader) => {
    try {
      return reader(bytes);
    } catch (error) {
      assert.ok(error instanceof TslError);
      return [];
    }
  });
}

for (const [folder, name, least] of [
  [VECTORS, 'python3-cryptography-vectors', 800],
  [ROOTS, 'ca-certificates', 100],
] as const) {
  const skip = needs('openssl').skip || unless(existsSync(folder), name).skip;
  test(`prints every extension in ${name} as OpenSSL does`, { skip }, () => {
    const files = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((file) =>
      /\.(pem|der|cr[tl]|csr)$/.test(file),
    );
    const found = files.flatMap((file) => {
      const bytes = readFileSync(join(folder, file));
      const blocks = bytes.toString('latin1').match(/-----BEGIN[^]*?-----END.*/g);
      return (blocks?.map(derOf) ?? [bytes]).flatMap(extensionsIn);
    });
    const distinct = [...new Map(found.map((one) => [summary(one), one])).values()];
    assert.ok(distinct.length >= least, String(distinct.length));
    assertPrintsLikeOpenssl(distinct);
  });
}

test('the readers give plain data', () => {
  const { extensions } = build(`basicConstraints = CA:TRUE, pathlen:2
    keyUsage = keyCertSign, decipherOnly
    nsCertType = sslCA
    extendedKeyUsage = serverAuth
    subjectKeyIdentifier = hash
    authorityKeyIdentifier = issuer:always
    nameConstraints = excluded;IP:10.0.0.0/255.0.0.0
    authorityInfoAccess = OCSP;URI:http://a/
    issuingDistributionPoint = @issuing
    crlNumber = ASN1:INT:7
    CRLReason = ASN1:ENUM:8`);
  assert.deepEqual(values.basicConstraints(extensions), { isCa: true, pathLength: 2n });
  assert.deepEqual(values.keyUsage(extensions), new Set(['keyCertSign', 'decipherOnly']));
  assert.deepEqual(values.nsCertType(extensions), new Set(['sslCA']));
  assert.deepEqual(values.extendedKeyUsage(extensions), ['1.3.6.1.5.5.7.3.1']);
  assert.deepEqual(values.subjectKeyId(extensions), keyIdOf(root.keyInfo));
  assert.deepEqual(values.authorityKeyId(extensions), {
    keyId: undefined,
    issuer: [{ kind: 'directory', name: root.issuer }],
    serial: root.serial,
  });
  assert.deepEqual(values.nameConstraints(extensions), {
    permitted: undefined,
    excluded: [
      { base: { kind: 'ip', bytes: Buffer.of(10, 0, 0, 0, 255, 0, 0, 0) }, minimum: undefined, maximum: undefined },
    ],
  });
  assert.deepEqual(values.authorityInfoAccess(extensions)?.[0].location, { kind: 'uri', text: 'http://a/' });
  assert.deepEqual(
    values.issuingDistributionPoint(extensions)?.onlyReasons,
    new Set(['superseded', 'certificateHold']),
  );
  assert.deepEqual([values.crlNumber(extensions), values.crlReason(extensions)], [7n, 8n]);
  assert.equal(values.subjectAltNames(extensions), undefined);
  assert.equal(generalNameText(decode(GENERAL_NAME, Buffer.from('8203610062', 'hex'))), 'DNS:a.b');
});

test('the readers throw for what is malformed or occurs twice', () => {
  const constraints = (...list: string[]) =>
    values.basicConstraints(list.map((hex) => extension(EXTENSION.basicConstraints, hex)));
  assert.throws(() => constraints('3000', '3000'), /occurs twice/);
  for (const hex of [
    '',
    '1000',
    '30030201ff',
    '300402020001',
    '30040102ffff',
    '30060201010101ff',
    '30020500',
    '30800101ff',
  ])
    assert.throws(() => constraints(hex), /basicConstraints is malformed/, hex);
});

test('parses IP addresses strictly', () => {
  const good = {
    '1.2.3.4': '01020304',
    '::': '0'.repeat(32),
    '1::': '0001'.padEnd(32, '0'),
    '::A:1.2.3.4': 'a01020304'.padStart(32, '0'),
  };
  for (const [address, hex] of Object.entries(good)) assert.equal(parseIp(address)?.toString('hex'), hex);
  for (const address of [
    '',
    '1.2.3',
    '1.2.3.4.5',
    ':',
    ':::',
    '1::2::3',
    '1:2:3:4:5:6:7',
    '1:2:3:4::5:6:7:8',
    '1.2.3.4::',
    '12345::',
  ])
    assert.equal(parseIp(address), undefined, address);
});
