import type { ArtifactLocation, Log, Notification, ReportingDescriptor, Result } from 'sarif';
import type { Envelope } from '../contract/envelope';
import type { Category, Finding } from '../contract/finding';
import type { ProbeStatus } from '../contract/freshness';
import type { Severity } from '../contract/measures';
import { isInUserFolder, USER_FOLDER } from '../engine/repository/outside';
import { compareText, plainLine } from '../formats/text';
import { isBroken } from './gate';
import { isImageFinding } from './image-finding';
import { distinctWarnings, gapsOf, isAboveInfo } from './tally';

const SCHEMA = 'https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json';

/** Each score lies in the band that code scanning shows under the same name; it takes 0.0 for no risk. */
const RANKS: Record<Severity, { level: Result.level; score: string }> = {
  critical: { level: 'error', score: '9.5' },
  high: { level: 'error', score: '8.0' },
  medium: { level: 'warning', score: '5.5' },
  low: { level: 'note', score: '2.0' },
  info: { level: 'note', score: '0.0' },
};
/** The others are about an image that fails, or about how a team works. */
const SECURITY: readonly Category[] = ['secret', 'code', 'dependency', 'hardening'];

/** Code scanning takes whatever has a score for a vulnerability, which a broken image is not. */
const scoreOf = (finding: Finding) =>
  finding.category === 'breaks' && isImageFinding(finding)
    ? {}
    : { 'security-severity': RANKS[finding.severity].score };

export interface SarifOptions {
  version: string;
  /** Where the gathered folder lies in its checkout: '' or a path that ends in a slash. */
  prefix?: string;
  /** The ref that the findings were compared with. */
  since?: string;
}

/** Even in plain text, SARIF reads `[a](b)` as a link and `{0}` as a placeholder. */
const message = (text: string) => ({
  text: plainLine(text)
    .replace(/\\+[[\]]?|[[\]]/g, (run) => (run.endsWith('\\') ? run : run.replace(/./g, '\\$&')))
    .replace(/[{}]/g, '$&$&'),
});

/** Half of a surrogate pair has no encoding, and `Buffer` replaces it. */
const encodePath = (path: string) => Buffer.from(path).toString().split('/').map(encodeURIComponent).join('/');

const artifact = (path: string, prefix: string): ArtifactLocation =>
  isInUserFolder(path)
    ? { uri: encodePath(path.slice(USER_FOLDER.length + 1)), uriBaseId: 'CODEGENIE_HOME' }
    : { uri: encodePath(prefix + path), uriBaseId: 'SRCROOT' };

/** A rule's author writes the address, and one that is not a URI would make the whole log invalid. */
function helpUri(address: string | null): string | undefined {
  if (address === null || !URL.canParse(address)) return undefined;
  const escape = (character: string) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`;
  return new URL(address).href.replace(/[ "<>[\\\]^`{|}]|%(?![\da-f]{2})|(?<=#.*)#/gi, escape);
}

function describeRule(gravest: Finding): ReportingDescriptor {
  const { rule, probe, severity, category } = gravest;
  const uri = helpUri(gravest.help_url);
  const description = `The rule ${rule} of Codegenie's ${probe} probe.`;
  const isSecurity = isAboveInfo(gravest) && SECURITY.includes(category ?? 'code');
  const tags = [...(isSecurity ? ['security'] : []), probe, ...(category ? [category] : [])];
  return {
    id: plainLine(rule),
    shortDescription: message(rule),
    fullDescription: message(description),
    help: message(`Each result says what is wrong and what to do.${uri ? ` More: ${uri}` : ''}`),
    ...(uri && { helpUri: uri }),
    defaultConfiguration: { level: RANKS[severity].level },
    properties: { tags, ...scoreOf(gravest) },
  };
}

function describeResult(finding: Finding, ruleIndex: number | undefined, prefix: string): Result {
  const { id, rule, severity, range, exception, seen_by, owners, ships_in } = finding;
  const region = {
    startLine: range.start.line,
    startColumn: range.start.column,
    endLine: range.end.line,
    endColumn: range.end.column,
  };
  return {
    ruleId: plainLine(rule),
    ruleIndex,
    level: RANKS[severity].level,
    message: message(finding.message),
    locations: [{ physicalLocation: { artifactLocation: artifact(finding.path, prefix), region } }],
    partialFingerprints: { 'codegenieFindingId/v1': id },
    suppressions: (exception ? [exception] : []).map(({ reason, source, line, expires, approver, task }) => ({
      kind: 'external',
      status: 'accepted',
      justification: plainLine(reason),
      location: { physicalLocation: { artifactLocation: artifact(source, prefix), region: { startLine: line } } },
      properties: { expires, approver, task },
    })),
    properties: { severity, ...scoreOf(finding), seen_by, owners, ships_in },
  };
}

function notifications(envelope: Envelope, statuses: readonly ProbeStatus[]): Notification[] {
  const { troubled, uninstalled } = gapsOf(envelope, statuses);
  const about = (level: Notification.level, { name, state, detail, remedy }: ProbeStatus): Notification => ({
    level,
    message: message(`${name} (${state}): ${detail ?? ''}. ${remedy ?? ''}`),
    properties: { probe: name },
  });
  const levelOf = ({ name }: ProbeStatus) => {
    const entry = envelope.probes[name];
    return entry && isBroken(name, entry) ? 'error' : 'warning';
  };
  return [
    ...troubled.map((status) => about(levelOf(status), status)),
    ...distinctWarnings(envelope.warnings, statuses).map((text): Notification => ({
      level: 'warning',
      message: message(text),
    })),
    ...uninstalled.map((status) => about('note', status)),
  ];
}

/** The findings as a SARIF 2.1.0 log. Like the envelope, it holds no time and no absolute path. */
export function renderSarif(envelope: Envelope, statuses: readonly ProbeStatus[], options: SarifOptions): Log {
  const { version, prefix = '', since } = options;
  // Findings come gravest first, and the last entry for a key wins.
  const gravestByRule = new Map(envelope.findings.toReversed().map((finding) => [plainLine(finding.rule), finding]));
  const rules = [...gravestByRule.values()].map(describeRule).sort((a, b) => compareText(a.id, b.id));
  const indexes = new Map(rules.map(({ id }, index) => [id, index]));
  const reported = notifications(envelope, statuses);
  return {
    $schema: SCHEMA,
    version: '2.1.0',
    runs: [
      {
        tool: { driver: { name: 'Codegenie', version, semanticVersion: version, rules } },
        invocations: [
          {
            executionSuccessful: reported.every(({ level }) => level !== 'error'),
            toolExecutionNotifications: reported,
          },
        ],
        originalUriBaseIds: {
          SRCROOT: { description: message('The root of the checkout.') },
          CODEGENIE_HOME: { description: message("The user's Codegenie folder.") },
        },
        columnKind: 'utf16CodeUnits',
        results: envelope.findings.map((each) => describeResult(each, indexes.get(plainLine(each.rule)), prefix)),
        properties: { commit: envelope.repo.git_commit, ...(since !== undefined && { since }) },
      },
    ],
  };
}
