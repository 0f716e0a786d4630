import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

/** The folders of src/, each of which may import only from those before it. */
const LAYERS = [
  'base',
  'asn1',
  'math',
  'keys',
  'digests',
  'ciphers',
  'codecs',
  'reading',
  'config',
  'operations',
  'x509',
  'ca',
  'cms',
  'ocsp',
  'inspect',
  'network',
  'io',
  'passphrase',
  'generate',
  'engines',
  'commands',
  'cli',
  'library',
];
/** These layers touch no file, socket, terminal or process. */
const PURE = LAYERS.slice(LAYERS.indexOf('asn1'), LAYERS.indexOf('network'));

/** These can open a connection. Only src/network may use the modules, and nothing uses the globals. */
const SOCKET_MODULES = '^(node:)?(net|tls|dgram|dns|http|https|http2|quic|inspector)(/|$)';
const SOCKET_GLOBALS = ['fetch', 'WebSocket', 'EventSource'];

const layerRules = LAYERS.map((layer, index) => {
  const above = LAYERS.slice(index + 1).map((name) => `(^|/)${name}/`);
  const outside =
    '^(?!\\.|node:crypto$|node:buffer$|node:url$|asn1js$|pkijs$|node-forge/|@noble/hashes/|bcrypt-pbkdf$|@noble/curves/|@noble/post-quantum/|tweetnacl$)';
  const mayConnect = layer === 'network';
  const banned = [...above, ...(PURE.includes(layer) ? [outside] : mayConnect ? [] : [SOCKET_MODULES])];
  const message = `src/${layer} may not depend on this: see docs/architecture.md`;
  return {
    files: [`src/${layer}/**`],
    rules: {
      'no-restricted-imports': ['error', { patterns: banned.map((regex) => ({ regex, message })) }],
      'no-restricted-syntax': [
        'error',
        {
          selector: 'VariableDeclarator[id.type="ArrayPattern"][init.type="ArrayExpression"]',
          message: 'Declare each variable by itself.',
        },
        ...banned.map((regex) => ({
          selector: `ImportExpression[source.value=/${regex.replaceAll('/', '\\x2f')}/]`,
          message,
        })),
        {
          selector: `CallExpression > Literal[value=/${SOCKET_MODULES.replace('(node:)?', 'node:').replaceAll('/', '\\x2f')}/]`,
          message: 'Import a module for sockets by name, so that the rule on layers sees it.',
        },
      ],
      'no-restricted-globals': ['error', 'console', ...SOCKET_GLOBALS, ...(PURE.includes(layer) ? ['process'] : [])],
      'no-restricted-properties': ['error', { object: 'process', property: 'exit' }],
    },
  };
});

export default defineConfig(
  { ignores: ['dist/'] },
  js.configs.recommended,
  { files: ['test/**/*.ts'], extends: [tseslint.configs.recommended] },
  {
    files: ['**/*.cjs'],
    languageOptions: {
      sourceType: 'commonjs',
      globals: { process: 'readonly', Buffer: 'readonly', __dirname: 'readonly' },
    },
  },
  {
    files: ['{src,scripts,bench}/**/*.ts'],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/switch-exhaustiveness-check': 'error',
      // Binary formats have control characters in their magic numbers.
      'no-control-regex': 'off',
    },
  },
  ...layerRules,
);
