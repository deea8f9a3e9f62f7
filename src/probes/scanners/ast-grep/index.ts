import path from 'node:path';
import { z } from 'zod';
import { count, lineNumber, type Severity } from '../../../contract/measures';
import { RAN, scannerOutcome } from '../../../contract/outcome';
import { defineProbe, type ProbeContext } from '../../../contract/probe';
import type { FileScan, IndexedText } from '../../../contract/scanning';
import type { TextFile } from '../../../contract/tools';
import { placeFindings } from '../../../engine/findings/place';
import { rulesChanged } from '../../../engine/freshness/assess';
import { excerpt } from '../../../engine/redaction';
import { toolFailure } from '../../../engine/tools/failure';
import { JAVASCRIPT_DIALECTS, languageOf } from '../../../formats/source/languages';
import { compareText } from '../../../formats/text';
import { rankBundled, ruleFix } from '../code-findings';
import { brokenRules, findRefused, type RuleFile } from '../rule-files';
import { groupByPath, handWrittenFiles, scanResult, underFlatNames, underScannedNames } from '../scanning';
import { classifyAstGrep, refusalCause, type Match } from './report';
import { loadRules, projectFiles, rulesIn, type AstGrepRules } from './rules';

const NAME = 'ast_grep';

const detail = z.strictObject({ rule_id: z.string(), file: z.string(), line: lineNumber, message: z.string() });
const slice = z.strictObject({
  outcome: scannerOutcome,
  rule_pack_version: z.string().nullable(),
  rules_run: count,
  files_scanned: count,
  findings_detail: z.array(detail),
});
type Context = ProbeContext<z.infer<typeof slice>, AstGrepRules>;

const SEVERITY: Record<string, Severity | undefined> = { error: 'high', warning: 'medium', info: 'low' };
const NO_IGNORE_FILES = ['hidden', 'dot', 'exclude', 'global', 'parent', 'vcs'].map((kind) => `--no-ignore=${kind}`);
// The limits above which ast-grep passes over a file without a word.
const isTooLongForTool = ({ text, lines }: IndexedText) =>
  Buffer.byteLength(text) > 3_000_000 && lines.positionAt(text.length).line > 200_000;

async function scan(
  { scratch, runTool, rules }: Context,
  local: readonly RuleFile[],
  dialect: string,
  copies?: readonly TextFile[],
) {
  const project = await scratch.write(projectFiles(rules, local, dialect, copies));
  const args = ['scan', '--config', path.join(project, 'sgconfig.yml'), '--json=stream', ...NO_IGNORE_FILES, '.'];
  return scratch.withCopies(copies ?? [], (cwd) => runTool(args, { cwd }));
}

/** The name and cause of each local file that ast-grep will not load. */
async function refusedFiles(context: Context): Promise<[string, string][]> {
  const local = [...context.rules.utilities, ...context.rules.files.filter(({ isBundled }) => !isBundled)];
  if (local.length === 0) return [];
  return context.remember('refused rules', async () => {
    const refused = await findRefused(local, async (files) => {
      const result = await scan(context, files, 'javascript');
      if (result.ending === 'exited' && result.exitCode === 0) return undefined;
      if (result.ending !== 'exited' || !/^Error: /m.test(result.stderr)) throw toolFailure('ast-grep', result);
      return { cause: refusalCause(result.stderr) };
    });
    return [...refused].map(([{ name }, cause]): [string, string] => [name, cause]);
  });
}

function describe(
  source: IndexedText,
  matches: Match[],
  rules: Map<string, ReturnType<typeof rulesIn>[number]>,
): FileScan<z.infer<typeof detail>> {
  if (isTooLongForTool(source))
    return { isUnscanned: true, warnings: ["not scanned, longer than ast-grep's limit of 200000 lines"] };
  const found = matches
    // ast-grep adds notes of its own about unused suppressions, which may be meant for rules that did not run here.
    .flatMap((match) => {
      const rule = rules.get(match.ruleId);
      const message = excerpt(match.message, 0, 500) || `The rule ${match.ruleId} matched.`;
      return rule
        ? [
            {
              match: { ...match, file: source.path, message },
              rule,
              span: source.lines.spanOfBytes(match.range.byteOffset),
            },
          ]
        : [];
    })
    .sort((a, b) => a.span.start - b.span.start || a.span.end - b.span.end || compareText(a.rule.id, b.rule.id));
  const drafts = found.map(({ match, rule, span }) => {
    const severity = rule.metadata.severity ?? SEVERITY[match.severity] ?? 'info';
    const draft = {
      rule: rule.id,
      severity,
      message: match.message,
      span,
      topic: rule.metadata.topic,
      helpUrl: rule.url,
      fix: ruleFix(
        rule.id,
        match.replacement,
        source.lines.spanOfBytes(match.replacementOffsets ?? match.range.byteOffset),
      ),
    };
    return rule.isBundled ? rankBundled(draft, source) : draft;
  });
  return {
    details: found.map(({ match }) => ({
      rule_id: match.ruleId,
      file: source.path,
      line: match.range.start.line + 1,
      message: match.message,
    })),
    findings: found.length > 0 ? placeFindings(NAME, source, drafts) : [],
    raw: found.map(({ match, span }) => ({
      ...match,
      replacement: undefined,
      text: excerpt(source.text.slice(span.start, span.end)),
    })),
  };
}

const FLAVOURS: Partial<Record<NodeJS.Platform, string[]>> = { linux: ['-gnu', '-musl'], win32: ['-msvc'] };
const platformPackages = (FLAVOURS[process.platform] ?? ['']).map(
  (flavour) => `@ast-grep/cli-${process.platform}-${process.arch}${flavour}/ast-grep`,
);

export const astGrep = defineProbe({
  name: NAME,
  layer: 'G',
  description: "Risky code by its shape, from the bundled rules plus the repository's and your own.",
  category: 'code',
  isScanner: true,
  heaviness: 'medium',
  languages: ['javascript', 'typescript', 'python', 'go', 'java'],
  cache: 'per-file',
  isFileLocal: true,
  slice,
  tool: {
    name: 'ast-grep',
    versionArgs: ['--version'],
    bundled: platformPackages,
    install: 'Reinstall Codegenie for this platform.',
  },
  rules: loadRules,
  inputs: (repository, { languages }) =>
    handWrittenFiles(repository).filter((file) => languages.has(languageOf(file.path))),
  freshness: rulesChanged,
  emptySlice: (outcome) => ({ outcome, rule_pack_version: null, rules_run: 0, files_scanned: 0, findings_detail: [] }),
  async run(context) {
    const { rules, scanFiles } = context;
    const refused = new Map(await refusedFiles(context));
    const isUsable = ({ name }: RuleFile) => !refused.has(name);
    const usable = [...rules.utilities, ...rules.files].filter((file) => isUsable(file) && !file.isBundled);
    const byId = new Map(rulesIn(rules.files.filter(isUsable)).map((rule) => [rule.id, rule]));
    const dialectOf = ({ path }: TextFile) =>
      JAVASCRIPT_DIALECTS.find((dialect) => dialect === languageOf(path)) ?? 'javascript';
    const scanBatch = async (batch: IndexedText[]) => {
      // Only local rules can name paths.
      const copies = usable.length > 0 ? underScannedNames(batch) : underFlatNames(batch);
      const matches: Match[][] = [];
      for (const dialect of new Set(copies.map(dialectOf))) {
        const inDialect = copies.filter((copy) => dialectOf(copy) === dialect);
        matches.push(classifyAstGrep(await scan(context, usable, dialect, inDialect)));
      }
      const matchesIn = groupByPath(matches.flat(), ({ file }) => file);
      return batch.map((source, index) => describe(source, matchesIn(copies[index]?.path ?? ''), byId));
    };
    const scanned = await scanFiles(scanBatch, { mayMatch: rules.prefilter.mayMatch });
    return {
      ...scanResult(scanned, [...rules.problems, ...[...refused].map(([name, cause]) => brokenRules(name, cause))]),
      raw: scanned.raw,
      slice: {
        outcome: RAN,
        rule_pack_version: rules.version,
        rules_run: byId.size,
        files_scanned: scanned.filesScanned,
        findings_detail: scanned.details,
      },
    };
  },
});
