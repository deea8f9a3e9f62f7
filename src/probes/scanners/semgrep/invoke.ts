import path from 'node:path';
import type { ProbeContext } from '../../../contract/probe';
import type { TextFile } from '../../../contract/tools';
import { findRefused } from '../rule-files';
import { classifySemgrep, describeProblem, reportedProblems } from './report';
import { nameOf, rulesIn, type RuleSource, type SemgrepRules } from './rules';

type Context = ProbeContext<unknown, SemgrepRules>;

export const OFFLINE = {
  SEMGREP_SEND_METRICS: 'off',
  SEMGREP_ENABLE_VERSION_CHECK: '0',
  PYTHONUTF8: '1',
  PYTHONSAFEPATH: '1',
};
const FLAGS = [
  '--json',
  '--quiet',
  '--metrics=off',
  '--disable-version-check',
  '--no-git-ignore',
  '--no-rewrite-rule-ids',
  '--max-target-bytes=0',
  // A file on which one rule times out is a bundle on which the others will too.
  '--timeout-threshold=1',
];
const NETWORK_VARIABLES = ['HTTPS_PROXY', 'https_proxy', 'NO_PROXY', 'no_proxy', 'REQUESTS_CA_BUNDLE'];
/** Invalid pattern, unreadable YAML, invalid config, unknown language. */
const BAD_RULES_EXITS = [4, 5, 7, 8];

const fileNameOf = (index: number) => `rules-${index}.yml`;

export async function invoke(
  { scratch, runTool }: Context,
  sources: readonly RuleSource[],
  targets: readonly TextFile[],
) {
  const home = await scratch.write(
    sources.flatMap((source, index) =>
      typeof source === 'string' ? [] : [{ path: fileNameOf(index), text: source.text }],
    ),
  );
  const configs = sources.map(
    (source, index) => `--config=${typeof source === 'string' ? source : path.join(home, fileNameOf(index))}`,
  );
  const env = {
    // Its own settings would bring a login with them, and its log quotes source.
    SEMGREP_SETTINGS_FILE: path.join(home, 'settings.yml'),
    SEMGREP_LOG_FILE: path.join(home, 'semgrep.log'),
    TMPDIR: home,
    ...(sources.some((source) => typeof source === 'string') &&
      Object.fromEntries(NETWORK_VARIABLES.map((name) => [name, process.env[name]]))),
  };
  // Without an ignore file, semgrep would apply its default one to the files that were chosen for it.
  const files = [...targets, { path: '.semgrepignore', text: '.semgrepignore\n' }];
  return scratch.withCopies(files, (cwd) => runTool(['scan', ...FLAGS, ...configs, '.'], { cwd, env }));
}

export interface RuleCheck {
  /** Sources that semgrep will not start with, and why. */
  refused: [name: string, cause: string][];
  /** Single rules that it passes over; the others in their file still run. */
  passedOver: [name: string, cause: string][];
}

export async function checkRules(context: Context, local: readonly RuleSource[]): Promise<RuleCheck> {
  const passedOver = new Map<string, [string, string]>();
  const refused = await findRefused(local, async (sources) => {
    const result = await invoke(context, sources, [{ path: 'empty.js', text: '\n' }]);
    const problems = reportedProblems(result);
    const [first] = problems;
    const isRefusal = BAD_RULES_EXITS.includes(result.exitCode) || (result.exitCode === 2 && first !== undefined);
    if (result.ending === 'exited' && isRefusal) {
      const named = (index: number) => first?.spans?.some(({ file }) => path.basename(file) === fileNameOf(index));
      const cause = first
        ? describeProblem(first).replace(/\S*rules-\d+\.yml/g, 'the file')
        : `semgrep exited with code ${result.exitCode}`;
      return { cause, culprit: sources.find((_, index) => named(index)) };
    }
    for (const problem of classifySemgrep(result).errors) {
      const source = sources.find((each) => rulesIn(each).some(({ id }) => id === problem.rule_id));
      if (source && problem.rule_id) passedOver.set(problem.rule_id, [nameOf(source), describeProblem(problem)]);
    }
    return undefined;
  });
  return {
    refused: [...refused].map(([source, cause]) => [nameOf(source), cause]),
    passedOver: [...passedOver.values()],
  };
}
