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
  'inspect',
  'io',
  'passphrase',
  'generate',
  'engines',
  'commands',
  'cli',
  'library',
];
/** These know nothing of files, terminals, the process or flags. */
const PURE = LAYERS.slice(LAYERS.indexOf('asn1'), LAYERS.indexOf('io'));

const layerRules = LAYERS.map((layer, index) => {
  const above = LAYERS.slice(index + 1).map((name) => `(^|/)${name}/`);
  const outside =
    '^(?!\\.|node:crypto$|node:buffer$|node:url$|asn1js$|pkijs$|node-forge/|@noble/hashes/|bcrypt-pbkdf$|@noble/curves/|@noble/post-quantum/|tweetnacl$)';
  const banned = PURE.includes(layer) ? [...above, outside] : above;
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
      ],
      'no-restricted-globals': ['error', 'console', ...(PURE.includes(layer) ? ['process'] : [])],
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
