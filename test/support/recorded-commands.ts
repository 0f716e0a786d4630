// Command lines whose output is fixed, and the same in tsl with TSL_COMPAT=3 as in OpenSSL 3.0.
const each = (command, keys, flags) =>
  keys.flatMap((key) => flags.map((flag) => `${command} -in ${key} ${flag}`.trim()));
const pem = (...names) => names.map((name) => `${name}.pem`);
const curves = pem('ec-prime256v1', 'ec-secp256k1', 'ec-secp384r1', 'ec-secp521r1', 'ec-explicit');
const digests = [
  'md5',
  'sha1',
  'sha224',
  'sha256',
  'sha384',
  'sha512',
  'sha512-256',
  'sha3-256',
  'shake128',
  'blake2b512',
  'rmd160',
  'sm3',
];

// prettier-ignore
export const RECORDED = [
  ...each('rsa', pem('rsa', 'rsa-512', 'rsa-1025-e3', 'rsa-3primes', 'rsa-short-d'), [
    '', '-traditional', '-outform DER', '-traditional -outform DER', '-pubout', '-pubout -outform DER',
    '-RSAPublicKey_out', '-text -modulus -check', '-des3 -pubout',
  ]),
  ...each('rsa', pem('rsa-pss', 'rsa-pss-sha256'), ['', '-pubout', '-text -noout', '-RSAPublicKey_out']),
  ...each('rsa', pem('rsa', 'rsa-1025-e3', 'rsa-short-d'), ['-outform MSBLOB', '-outform MSBLOB -pubout', '-outform PVK -pvk-none']),
  'rsa -in odd-rsa-zero-crt.pem -text -noout',
  ...each('dsa', pem('dsa', 'dsa-512', 'dsa-3072', 'dsa-short-y'), ['', '-outform DER', '-pubout', '-text -modulus -noout']),
  ...each('dsa', pem('dsa-1024', 'dsa-short-y'), ['-outform MSBLOB', '-outform MSBLOB -pubout', '-outform PVK -pvk-none']),
  ...each('dsaparam', pem('dsaparam', 'dsaparam-1024'), ['', '-outform DER', '-text']),
  ...each('pkey', [...pem('rsa', 'dsa', 'ed25519', 'ed448', 'x25519'), ...curves], ['-text', '-pubout -text', '-outform DER', '-text_pub -check -noout']),
  ...each('ec', curves, ['-text', '-pubout -conv_form compressed', '-conv_form hybrid', '-no_public', '-param_out', '-param_enc explicit -text', '-param_enc named_curve']),
  ...each('pkcs8', pem('rsa', 'dsa', 'ec-prime256v1', 'ed25519'), ['-topk8 -nocrypt', '-topk8 -nocrypt -outform DER']),
  ...each('pkcs8', ['rsa-pbes2.pem -passin pass:secret'], ['', '-traditional', '-outform DER']),
  ...['P-256', 'secp384r1', 'brainpoolP256r1', 'secp224r1 -outform DER', 'secp521r1 -param_enc explicit -no_seed'].map((name) => `ecparam -text -name ${name}`),
  ...each('pkcs12', ['rsa.p12', 'rsa-1.0.2.p12', 'rsa-java.p12', 'rsa-gnutls.p12', 'rsa-nss.p12'].map((name) => `${name} -passin pass:secret`), [
    '-nodes', '-nocerts -noenc', '-clcerts -nokeys', '-cacerts -nokeys',
  ]),
  ...digests.map((digest) => `${digest} ca.crt`),
  ...['', '-sha256 -c', '-sha1 -r', '-md5 -binary', '-hmac key', '-sha512 -hmac key', '-sha256 -mac HMAC -macopt hexkey:00ff', '-shake256 -xoflen 5'].map((flags) => `dgst ${flags} ca.crt rsa.crt`),
  'dgst -sha256',
  'dgst -sha256 -sign rsa.pem ca.crt',
  'dgst -sign rsa.pem -hex ca.crt',
  'dgst -sha1 -sign rsa-3primes.pem -hex ca.crt',
  ...each('base64', ['rsa.p12', 'rsa.msblob'], ['', '-A']),
  'base64 -d -in rsa.pem',
  'enc -a -in ca.crt',
];
