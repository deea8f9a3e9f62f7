import { z } from 'zod';
import type { Draft } from '../../../contract/finding';
import { count, lineNumber } from '../../../contract/measures';
import { RAN, scannerOutcome } from '../../../contract/outcome';
import type { Span } from '../../../contract/positions';
import { defineProbe, type ProbeContext } from '../../../contract/probe';
import type { FileScan, IndexedText } from '../../../contract/scanning';
import { placeFindings } from '../../../engine/findings/place';
import { rulesChanged } from '../../../engine/freshness/assess';
import { fingerprintOf, markerFor } from '../../../engine/redaction';
import { lastLine } from '../../../engine/tools/failure';
import { findSecretCandidates } from '../../../formats/secrets/detect';
import { isLikelySecret, isPlaceholder, looksRandom } from '../../../formats/secrets/values';
import { compareText } from '../../../formats/text';
import { rankSecret, SECRET_HELP } from '../../ranking';
import { brokenRules } from '../rule-files';
import { groupByPath, scanResult, textFiles } from '../scanning';
import { classifyGitleaks, locateLeak, type Leak } from './report';
import { CONFIG_FILE, loadRules, writeConfigs, type GitleaksRules } from './rules';

const NAME = 'gitleaks';

const detail = z.strictObject({
  rule_id: z.string(),
  file: z.string(),
  line: lineNumber,
  description: z.string(),
  match_fingerprint: z.string(),
});

/** Rules that go by context, or whose match is often public by design. */
const GUESSES =
  /^(generic-api-key|curl-auth-(header|user)|jwt(-base64)?|gcp-api-key|algolia-api-key|mapbox-api-token|kubernetes-secret-yaml|hashicorp-tf-password)$|-(client|api|user-api)-id$|-pub-key$/;

async function invoke(
  { scratch, runTool, rules }: ProbeContext<unknown, GitleaksRules>,
  configs: GitleaksRules['configs'],
  sources: readonly IndexedText[],
) {
  const config = await writeConfigs(scratch, configs);
  const ignoreFolder = await scratch.write([{ path: '.gitleaksignore', text: rules.ignoreList }]);
  const flags = [
    '--report-format=json',
    '--report-path=-',
    '--exit-code=0',
    '--no-banner',
    '--no-color',
    '--log-level=error',
  ];
  return scratch.withCopies(sources, (cwd) =>
    runTool(['dir', '.', `--config=${config}`, `--gitleaks-ignore-path=${ignoreFolder}`, ...flags], { cwd }),
  );
}

const isPlainWords = ({ RuleID, Secret }: Leak) =>
  /^(generic-api-key|curl-auth-(header|user))$/.test(RuleID) && !looksRandom(Secret);

/** The slice keeps all that gitleaks reports. A finding needs more: a value that is neither made up nor plain words. */
function draftOf(leak: Leak, span: Span, source: IndexedText): Draft[] {
  const { RuleID: rule, Secret } = leak;
  if (
    rule === 'private-key'
      ? !findSecretCandidates(Secret).some((match) => match.rule === rule)
      : Secret !== '' && isPlaceholder(Secret)
  )
    return [];
  if (isPlainWords(leak)) return [];
  const isGuess = GUESSES.test(rule) || /^[sr]k_test_/.test(Secret);
  // The generic rule fires on any name that merely contains "key" or "password".
  const isFarFetched = rule === 'generic-api-key' && !isLikelySecret(/[\w.-]+/.exec(leak.Match)?.[0] ?? '', Secret);
  const usual = isGuess ? 'medium' : 'high';
  const severity = isFarFetched ? 'info' : usual;
  const message = `This ${isGuess ? 'may be' : 'looks like'} a secret, by the gitleaks rule ${rule}. Revoke it, then load the new one from the environment or a secret store.`;
  return [rankSecret({ rule, severity, message, span, topic: 'secret', helpUrl: SECRET_HELP }, source)];
}

function describe(source: IndexedText, leaks: Leak[]): FileScan<z.infer<typeof detail>> {
  if (leaks.length === 0) return {};
  const found = leaks
    .map((leak) => ({ leak, span: locateLeak(source.lines, leak) }))
    .sort(
      (a, b) =>
        a.span.start - b.span.start ||
        compareText(a.leak.RuleID, b.leak.RuleID) ||
        compareText(a.leak.Match, b.leak.Match),
    );
  // One secret can be reported twice, as written and decoded.
  const distinct = found.filter(
    ({ leak, span }, index) =>
      found[index - 1]?.span.start !== span.start || found[index - 1]?.leak.RuleID !== leak.RuleID,
  );
  const reported = distinct.flatMap(({ leak, span }) => draftOf(leak, span, source));
  return {
    details: found.map(({ leak }) => ({
      rule_id: leak.RuleID,
      file: source.path,
      line: Math.max(leak.StartLine, 1),
      description: leak.Description,
      match_fingerprint: fingerprintOf(leak.Secret),
    })),
    findings: placeFindings(NAME, source, reported),
    raw: found.map(({ leak }) => ({ ...leak, Match: markerFor(leak.Secret), Secret: markerFor(leak.Secret) })),
    secrets: found.filter(({ leak }) => leak.Secret !== '' && !isPlainWords(leak)).map(({ span }) => span),
  };
}

export const gitleaks = defineProbe({
  name: NAME,
  version: '2',
  layer: 'G',
  description: "Secrets in the working tree, by gitleaks' rules or the repository's .gitleaks.toml.",
  category: 'secret',
  isScanner: true,
  heaviness: 'heavy',
  timeoutSeconds: 180,
  cache: 'per-file',
  slice: z.strictObject({
    outcome: scannerOutcome,
    rule_pack_version: z.string().nullable(),
    files_scanned: count,
    findings_detail: z.array(detail),
  }),
  tool: {
    name: 'gitleaks',
    versionArgs: ['version'],
    minVersion: '8.22.1',
    install:
      'Install or update it with "brew install gitleaks" or "go install github.com/zricethezav/gitleaks/v8@latest", or set codegenie.gitleaksPath.',
  },
  rules: loadRules,
  inputs: textFiles,
  freshness: rulesChanged,
  emptySlice: (outcome) => ({ outcome, rule_pack_version: null, files_scanned: 0, findings_detail: [] }),
  async run(context) {
    const { rules, scanFiles, remember } = context;
    const checkConfig = async () => {
      const result = await invoke(context, rules.configs, []);
      if (result.ending === 'exited' && result.exitCode === 0) return [];
      // It is the config's fault only if the default rules do load.
      classifyGitleaks(await invoke(context, [], []));
      const cause = /^panic: (.*)/m.exec(result.stderr)?.[1] ?? result.stderr;
      return [brokenRules(CONFIG_FILE, lastLine(cause).replace(/^\S+ FTL /, ''))];
    };
    const refusals = rules.configs.length > 0 ? await remember('config check', checkConfig) : [];
    const scanned = await scanFiles(async (batch) => {
      const leaksIn = groupByPath(
        classifyGitleaks(await invoke(context, refusals.length > 0 ? [] : rules.configs, batch)),
        ({ File }) => File,
      );
      return batch.map((source) => describe(source, leaksIn(source.path)));
    });
    return {
      ...scanResult(scanned, [...rules.problems, ...refusals]),
      raw: scanned.raw,
      slice: {
        outcome: RAN,
        rule_pack_version: rules.version,
        files_scanned: scanned.filesScanned,
        findings_detail: scanned.details,
      },
    };
  },
});
