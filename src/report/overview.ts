import { sliceOf, type Envelope } from '../contract/envelope';
import type { Interim } from '../engine/running/gather';
import { listSome } from '../formats/text';
import { adrs } from '../probes/knowledge/adrs';
import { conventions } from '../probes/knowledge/conventions';
import { exceptions } from '../probes/knowledge/exceptions';
import { repoNotes } from '../probes/knowledge/notes';
import { repoConfig } from '../probes/knowledge/repo-config';
import { skillsIndex } from '../probes/knowledge/skills';
import { ownership } from '../probes/operations/ownership';
import { serviceTopology } from '../probes/operations/service-topology';
import { slo } from '../probes/operations/slo';
import { testCoverageMapping } from '../probes/scanners/coverage';
import { briefImage } from './container-facts';
import { countByRule, orAbsent } from './finding-list';
import { imagesOf } from './images';
import { distinctWarnings, gapsOf, headline, isAboveInfo, isOpen, placeOf } from './tally';

/** What an answer cannot be relied on for; undefined when there is nothing of the kind. */
export function caveats({ envelope, statuses, pending }: Interim) {
  return orAbsent([
    ...(pending.length > 0 ? [`Still running, so ask again for their results: ${pending.join(', ')}`] : []),
    ...gapsOf(envelope, statuses).troubled.map(({ name, state, detail }) => `${name} (${state}): ${detail ?? ''}`),
  ]);
}

/** The state of every probe's evidence. */
export function freshnessFacts({ envelope, statuses, pending }: Interim) {
  const inState = (wanted: string) => statuses.filter(({ state }) => state === wanted);
  const explained = (wanted: string) =>
    inState(wanted).map(({ name, detail, remedy }) => ({ probe: name, why: detail, remedy: remedy ?? undefined }));
  return {
    commit: envelope.repo.git_commit,
    still_running: orAbsent(pending),
    stale: explained('stale'),
    failed: explained('failed'),
    skipped: explained('skipped'),
    fresh: inState('fresh').map(({ name }) => name),
    warnings: orAbsent(distinctWarnings(envelope.warnings, statuses)),
  };
}

/** Several Compose files and manifests often declare one service. */
function serviceLines(envelope: Envelope): string[] {
  const needs = new Map<string, Set<string>>();
  for (const { name, depends_on } of sliceOf(envelope, serviceTopology)?.services ?? [])
    needs.set(name, new Set([...(needs.get(name) ?? []), ...depends_on]));
  return [...needs].map(([name, others]) => (others.size > 0 ? `${name} -> ${listSome([...others], 8)}` : name));
}

/** The rules and people of a repository, a short line each. */
function knowledge(envelope: Envelope) {
  const isInForce = ({ status }: { status: string }) => !['rejected', 'deprecated', 'superseded'].includes(status);
  const failingFirst = (a: { kind: string }, b: { kind: string }) =>
    Number(b.kind === 'fail') - Number(a.kind === 'fail');
  const lists = {
    services: serviceLines(envelope),
    objectives: sliceOf(envelope, slo)?.objectives.map(({ name, target_percent }) => `${name}: ${target_percent}%`),
    owners: [...new Set(sliceOf(envelope, ownership)?.rules.flatMap(({ owners }) => owners))],
    conventions: sliceOf(envelope, conventions)
      ?.results.toSorted(failingFirst)
      .map(({ rule_id, kind, description }) => `${rule_id} (${kind}): ${description}`),
    latest_decisions: sliceOf(envelope, adrs)
      ?.adrs.filter(isInForce)
      .map(({ short_title, status, path }) => `${path} (${status}): ${short_title}`)
      .reverse(),
    exceptions: sliceOf(envelope, exceptions)?.active.map(({ expires, reason }) => `until ${expires}: ${reason}`),
    notes: sliceOf(envelope, repoNotes)?.files.map(({ path, title }) => `${path}: ${title}`),
    agent_instructions: sliceOf(envelope, repoConfig)?.files.map(({ path }) => path),
    skills: sliceOf(envelope, skillsIndex)?.skills.map(({ path }) => path),
  };
  return Object.fromEntries(Object.entries(lists).filter(([, list]) => list?.length));
}

/** What a newcomer should know first. One noisy rule takes one row, so that it cannot hide the others. */
export function overview(context: Interim) {
  const { envelope, statuses } = context;
  const risks = countByRule(envelope.findings.filter(isOpen).filter(isAboveInfo));
  const { uninstalled, idle, leftOut } = gapsOf(envelope, statuses);
  return {
    name: envelope.repo.name,
    commit: envelope.repo.git_commit,
    findings: headline(envelope.findings, statuses),
    caveats: caveats(context),
    top_risks: risks.map(({ first, count }) => ({
      severity: first.severity,
      rule: first.rule,
      count,
      first_at: placeOf(first),
      message: first.message,
    })),
    images: imagesOf(envelope).map(briefImage),
    ...knowledge(envelope),
    files_with_coverage: sliceOf(envelope, testCoverageMapping)?.files_seen,
    not_checked: [...uninstalled, ...idle, ...leftOut].map(({ name }) => name).join(', ') || undefined,
  };
}
