import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

const forbid = (regex, message) => ({ regex, message });
const folders = (...names) => `^(\\.\\./)+(${names.join('|')})(/|$)`;

const EDITOR = forbid('^vscode$', 'Only the extension knows the editor.');
const PROCESSES = forbid('^(execa|(node:)?child_process)$', "Programs are started by the engine's runner.");
const FRONT_ENDS = forbid(folders('cli', 'extension', 'mcp', 'app'), 'Nothing depends on a front end.');
const PROBES = forbid(folders('probes'), 'This part must not know how a probe works.');
const CONTEXT = forbid(folders('report'), 'Questions over a context come after it is gathered.');
const WRITER = forbid('/engine/store/', 'A probe writes nothing itself.');
const PROBE_INTERNALS = forbid(
  '^\\.\\.?/(.*/)?(?<!formats/container/)(dockerfile|shell-usage|image-contents|runtime-trace|service-topology|adrs|conventions|external-docs|ast-grep|semgrep|gitleaks|(?<!formats/)coverage)/',
  "Import another probe's index, not its internals.",
);

/** What each part must not know. The same table is in docs/architecture.md. */
const BORDERS = {
  'src/formats/**': [
    forbid('^(node:|fs$|path$|os$)', 'Formats are pure: text in, data out.'),
    forbid(folders('engine'), 'Formats are pure.'),
    EDITOR,
    PROCESSES,
    FRONT_ENDS,
    PROBES,
    CONTEXT,
  ],
  'src/engine/**': [EDITOR, PROCESSES, FRONT_ENDS, PROBES, CONTEXT],
  'src/engine/tools/runner.ts': [EDITOR, FRONT_ENDS, PROBES, CONTEXT],
  'src/probes/**': [EDITOR, PROCESSES, FRONT_ENDS, CONTEXT, WRITER, PROBE_INTERNALS],
  'src/report/**': [EDITOR, PROCESSES, FRONT_ENDS, PROBE_INTERNALS],
  'src/app/**': [EDITOR, PROCESSES, PROBE_INTERNALS],
  'src/cli/**': [EDITOR, PROCESSES, PROBES],
  'src/mcp/**': [EDITOR, PROCESSES, PROBES],
  'src/extension/**': [
    PROBES,
    {
      ...forbid(folders('engine', 'app'), 'The engine runs in the worker; the extension host imports only its types.'),
      allowTypeImports: true,
    },
  ],
  'src/extension/worker/**': [EDITOR, PROBES],
};

export default typescript.config(
  { ignores: ['dist/', 'test-results/', '.vscode-test/'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: 'error', 'prefer-const': 'error' } },
  { files: ['test/**'], languageOptions: { globals: globals.mocha } },
  {
    files: ['src/**/*.ts'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
    },
  },
  ...Object.entries(BORDERS).map(([files, patterns]) => ({
    files: [files],
    rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns }] },
  })),
);
