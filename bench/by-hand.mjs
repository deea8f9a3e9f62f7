// The scanners as someone would run them without Codegenie: on the working tree, with the same rules, one after another.
import { spawnSync } from 'node:child_process';
import { writeFileSync, mkdirSync } from 'node:fs';
import path from 'node:path';
import { bundledRules } from '../scripts/generated-files.mjs';
import { root } from '../scripts/prepare.mjs';
import { JAVASCRIPT_DIALECTS } from '../src/formats/source/languages';
import { PATTERNS } from '../src/probes/scanners/ripgrep-curated';

const jsonLines = (text) =>
  text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
const relative = (file) => file.replace(/^\.\//, '');

/** Each scanner's command, how to read what it found, and how to read the same from Codegenie's slice. */
export function scanners(work, programs) {
  const rules = path.join(work, 'by-hand', 'rules');
  mkdirSync(rules, { recursive: true });
  // One run serves all dialects, which needs an id for each.
  for (const rule of bundledRules('ast-grep')) {
    for (const language of rule.language === 'javascript' ? JAVASCRIPT_DIALECTS : [rule.language]) {
      const id = `${rule.id}--${language}`;
      writeFileSync(path.join(rules, `${id}.yml`), JSON.stringify({ ...rule, id, language }));
    }
  }
  const config = path.join(rules, '..', 'sgconfig.yml');
  writeFileSync(config, 'ruleDirs: [rules]');
  const notOurs = ['!.git', '!.codegenie/context'];
  return {
    ripgrep_curated: {
      command: [
        programs.rg,
        '--json',
        '--hidden',
        '--max-count=100',
        ...notOurs.map((glob) => `--glob=${glob}`),
        ...PATTERNS.flatMap((pattern) => ['-e', pattern]),
        '.',
      ],
      theirs: (out) =>
        jsonLines(out).flatMap(({ type, data }) =>
          type === 'match' ? [[relative(data.path.text), data.line_number]] : [],
        ),
      ours: ({ file, line }) => [file, line],
    },
    ast_grep: {
      command: [
        programs['ast-grep'],
        'scan',
        '--config',
        config,
        '--json=stream',
        '--no-ignore=hidden',
        ...notOurs.map((glob) => `--globs=${glob}`),
        '.',
      ],
      theirs: (out) =>
        jsonLines(out).map(({ file, range, ruleId }) => [
          relative(file),
          range.start.line + 1,
          ruleId.replace(/--\w+$/, ''),
        ]),
      ours: ({ file, line, rule_id }) => [file, line, rule_id],
    },
    semgrep: {
      command: [
        programs.semgrep,
        'scan',
        '--json',
        '--quiet',
        '--metrics=off',
        '--disable-version-check',
        '--no-rewrite-rule-ids',
        `--config=${path.join(root, 'rules/semgrep')}`,
        '.',
      ],
      theirs: (out) => JSON.parse(out).results.map(({ path: file, start, check_id }) => [file, start.line, check_id]),
      ours: ({ path: file, line, check_id }) => [file, line, check_id],
    },
    gitleaks: {
      command: [
        programs.gitleaks,
        'dir',
        '.',
        '--report-format=json',
        '--report-path=-',
        '--exit-code=0',
        '--no-banner',
      ],
      theirs: (out) => JSON.parse(out).map(({ File, StartLine, RuleID }) => [File, StartLine, RuleID]),
      ours: ({ file, line, rule_id }) => [file, line, rule_id],
    },
  };
}

/** Wall time in milliseconds, and what was printed. */
export function timed([program, ...args], options) {
  const started = performance.now();
  const { status, stdout, stderr, error } = spawnSync(program, args, {
    ...options,
    encoding: 'utf8',
    maxBuffer: 2 ** 30,
  });
  const ms = performance.now() - started;
  if (error || status > 1 || status === null)
    throw new Error(`${path.basename(program)} failed: ${error?.message ?? stderr}`);
  return { ms, stdout };
}

/** "412 of 412, and 0 that it lacks" */
export function compareFindings({ theirs, ours }, output, { findings_detail }) {
  const [expected, actual] = [theirs(output), findings_detail.map(ours)].map((all) => new Set(all.map(String)));
  const missing = [...expected].filter((each) => !actual.has(each));
  const extra = [...actual].filter((each) => !expected.has(each));
  const files = [...new Set(missing.map((each) => each.replace(/,\d+(,[^,]*)?$/, '')))];
  const where =
    files.length > 0 ? ` (missing in ${files.slice(0, 5).join(', ')}${files.length > 5 ? ' and more' : ''})` : '';
  return `${expected.size - missing.length} of ${expected.size}, ${extra.length} more${where}`;
}
