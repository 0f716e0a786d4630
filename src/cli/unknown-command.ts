import { isCipherName } from '../ciphers/table.ts';
import { quoted } from '../display.ts';
import { TslError } from '../errors.ts';
import { closest } from './suggest.ts';

const OPENSSL_ONLY =
  `asn1parse ca ciphers cmp cms crl crl2pkcs7 dh dhparam engine errstr fipsinstall gendh info kdf list mac
  nseq ocsp passwd pkcs7 pkeyparam pkeyutl prime rehash req rsautl s_client s_server s_time sess_id skeyutl smime speed
  spkac srp storeutl ts verify x509`.split(/\s+/);

/** Scripts match the first words, which are OpenSSL's. */
export function unknownCommand(name: string, commands: readonly string[]): TslError {
  // A whole command line in one argument may hold a pass phrase.
  const message = `Invalid command ${quoted(name.replace(/(?<=[\s=:])[^]+/, '...'))}`;
  const overview = 'tsl help lists the commands';
  if (OPENSSL_ONLY.includes(name) || isCipherName(name)) {
    return new TslError('unsupported', `${message}: OpenSSL has it, but tsl does not have it`, overview);
  }
  const suggestion = closest(name, [...commands, 'md5', 'sha1', 'sha256', 'sha512']);
  return new TslError('usage', message, suggestion ? `did you mean ${suggestion}?` : overview);
}
