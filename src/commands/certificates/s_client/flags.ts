import { STARTTLS, type StarttlsProtocol } from '../../../network/starttls.ts';
import { TLS_VERSIONS } from '../../../network/tls-settings.ts';
import type { Flags, Options } from '../../command.ts';
import { NAME_OPTIONS } from '../../steps/certificates/flags.ts';
import { REFUSED_VERIFICATION, VERIFICATION } from '../../steps/certificates/verification.ts';
import { RANDOM_STATE } from '../../steps/common.ts';
import { KEY_INPUT } from '../../steps/flags.ts';

export const DEFAULT_SERVER = { host: 'localhost', port: 4433 };
export const DEFAULT_CLIENT_NAME = 'mail.example.com';
export const STARTTLS_PROTOCOLS = Object.keys(STARTTLS) as StarttlsProtocol[];
export const VERSION_FLAGS = { TLSv1: 'tls1', 'TLSv1.1': 'tls1_1', 'TLSv1.2': 'tls1_2', 'TLSv1.3': 'tls1_3' } as const;

export const FLAGS = {
  connect: { value: 'host:port', help: `the server (default: ${DEFAULT_SERVER.host}:${DEFAULT_SERVER.port})` },
  host: { value: 'host', help: "the server's name or IP address" },
  port: { value: 'port', help: "the server's port" },
  4: { help: 'connect over IPv4 only' },
  6: { help: 'connect over IPv6 only' },
  proxy: { value: 'host:port', help: 'connect through this HTTP proxy' },
  proxy_user: { value: 'name', help: 'the user name for the proxy' },
  proxy_pass: { value: 'source', help: 'the password for the proxy, from a source as for -pass' },
  starttls: { value: 'protocol', choices: STARTTLS_PROTOCOLS, help: 'ask the server to switch to TLS first' },
  name: { value: 'host', help: `the client's own name in SMTP (default: ${DEFAULT_CLIENT_NAME})` },
  servername: { value: 'host', help: 'the server name to send in SNI (default: the host, if it has a dot)' },
  noservername: { help: 'do not send a server name (SNI)' },

  showcerts: { help: 'print every certificate that the server sent, and not only its own' },
  status: { help: 'print the OCSP response that the server staples, without checking it' },
  brief: { help: 'print only a summary, on standard error' },
  quiet: { help: 'do not print the connection report; implies -ign_eof' },
  prexit: { help: 'print the connection report again on exit' },
  ...NAME_OPTIONS,
  ign_eof: { help: 'keep the connection open at the end of standard input' },
  no_ign_eof: { help: 'close the connection at the end of standard input, even after -quiet' },
  'no-interactive': { help: 'read no input, and close the connection after the handshake' },
  nocommands: { help: 'send an input line that starts with Q as data, instead of closing the connection' },
  crlf: { help: 'send each line feed of the input as CR LF' },
  ignore_unexpected_eof: { help: 'exit with 0 even if the server closes the socket without ending TLS' },

  cert: { value: 'file', help: "the client's certificate" },
  certform: { ...KEY_INPUT.inform, help: 'require this certificate format, which is otherwise detected' },
  cert_chain: {
    value: 'file',
    help: "the issuers to send with the client's certificate (default: found among the trusted certificates)",
  },
  key: { value: 'file', help: "the client's private key (default: read from the -cert file)" },
  keyform: { ...KEY_INPUT.inform, help: 'require this key format, which is otherwise detected' },
  pass: KEY_INPUT.passin,
  keypass: KEY_INPUT.keypass,

  tls1_3: { help: 'offer only TLS 1.3' },
  tls1_2: { help: 'offer only TLS 1.2' },
  tls1_1: { help: 'offer only TLS 1.1, which needs -cipher DEFAULT@SECLEVEL=0' },
  tls1: { help: 'offer only TLS 1.0, which needs -cipher DEFAULT@SECLEVEL=0' },
  no_tls1_3: { help: 'do not offer TLS 1.3' },
  no_tls1_2: { help: 'do not offer TLS 1.2' },
  no_tls1_1: { help: 'do not offer TLS 1.1' },
  no_tls1: { help: 'do not offer TLS 1.0' },
  no_ssl3: { help: 'accepted: SSL 3 is never offered' },
  min_protocol: { value: 'version', choices: TLS_VERSIONS, help: 'the oldest version to offer' },
  max_protocol: { value: 'version', choices: TLS_VERSIONS, help: 'the newest version to offer' },
  cipher: { value: 'list', help: "the ciphers for TLS 1.2 and earlier, in OpenSSL's notation" },
  ciphersuites: { value: 'list', help: 'the cipher suites for TLS 1.3, separated by colons' },
  groups: { value: 'list', group: 'groups', help: 'the groups for the key exchange, separated by colons' },
  curves: { value: 'list', group: 'groups', help: 'the same as -groups' },
  sigalgs: { value: 'list', help: 'the signature algorithms to accept, separated by colons' },
  alpn: { value: 'list', help: 'the application protocols to offer, separated by commas' },
  no_ticket: { help: 'ask for no session ticket in TLS 1.2' },
  no_comp: { help: 'accepted: compression is never offered' },
  legacy_server_connect: { help: 'accept a server that lacks secure renegotiation' },
  legacy_renegotiation: { help: 'the same as -legacy_server_connect' },

  verify_return_error: { help: "fail, and send no input, unless the server's chain is valid" },
  verify: {
    value: 'depth',
    help: 'fail if the chain has an error at a greater depth than this; other errors are only shown',
  },
  verify_quiet: { help: "show only errors when verifying the server's chain" },
  ...VERIFICATION,
  CRL: { value: 'file', repeats: true, help: 'the same as -CRLfile' },
  ...RANDOM_STATE,
} as const satisfies Flags;

export type ClientOptions = Options<typeof FLAGS>;

// prettier-ignore
export const REFUSED = {
  ...REFUSED_VERIFICATION,
  'it speaks only TLS over TCP': [
    'ssl2', 'ssl3', 'dtls', 'dtls1', 'dtls1_2', 'quic', 'sctp', 'timeout', 'mtu', 'use_srtp', 'unix', 'bind', 'tfo', 'xmpphost',
  ],
  'it does not trace the handshake, or reveal its secrets': [
    'debug', 'msg', 'msgfile', 'state', 'trace', 'tlsextdebug', 'security_debug', 'security_debug_verbose', 'keylogfile',
    'keymatexport', 'keymatexportlen',
  ],
  'it resumes no sessions': ['reconnect', 'sess_in', 'sess_out', 'early_data', 'no_resumption_on_reneg'],
  'it authenticates only by certificates and their chains': [
    'psk', 'psk_identity', 'psk_session', 'srpuser', 'srppass', 'srp_lateuser', 'srp_moregroups', 'srp_strength',
    'dane_tlsa_domain', 'dane_tlsa_rrdata', 'dane_ee_no_namechecks', 'ct', 'noct', 'ctlogfile', 'enable_server_rpk',
    'enable_client_rpk', 'enable_pha',
  ],
  'it has one trust store, from -CAfile and -CApath, and one client certificate': [
    'verifyCAfile', 'verifyCApath', 'verifyCAstore', 'chainCAfile', 'chainCApath', 'chainCAstore', 'requestCAfile',
    'build_chain', 'xkey', 'xcert', 'xchain', 'xchain_build', 'xcertform', 'xkeyform', 'ssl_client_engine',
  ],
  "it leaves that detail of TLS to Node": [
    'ssl_config', 'maxfraglen', 'max_send_frag', 'split_send_frag', 'max_pipelines', 'read_buf', 'fallback_scsv', 'nbio',
    'nbio_test', 'async', 'ktls', 'adv', 'serverinfo', 'nextprotoneg', 'bugs', 'comp', 'no_tx_cert_comp', 'no_rx_cert_comp',
    'serverpref', 'client_renegotiation', 'no_renegotiation', 'no_legacy_server_connect', 'allow_no_dhe_kex',
    'prefer_no_dhe_kex', 'prioritize_chacha', 'strict', 'client_sigalgs', 'named_curve', 'record_padding',
    'debug_broken_protocol', 'no_middlebox', 'no_etm', 'no_ems',
  ],
};
