import { version } from '../../package.json';
import { gatherContext } from '../app/gather';
import { prefixInCheckout } from '../app/paths';
import { newSince, resolveRef } from '../app/since';
import { sightingsOf, type Sighting } from '../contract/finding';
import { severityRank, type Severity } from '../contract/measures';
import { partOf, redact, type Redacted } from '../engine/redaction';
import { resolveRoot } from '../engine/repository/inventory';
import type { Gathered } from '../engine/running/gather';
import { plainLine } from '../formats/text';
import { isBroken } from '../report/gate';
import { renderSarif } from '../report/sarif';
import { headline, isAboveInfo, isOpen } from '../report/tally';
import { ExitCode } from './exit-code';
import { closingLines, rememberAnswer } from './replay';
import { findingHeading, summary } from './summary';
import { jsonText, LiveLines, printLines } from './terminal';

export interface GatherFlags {
  format: 'text' | 'json' | 'sarif';
  only?: string[];
  skip?: string[];
  cache: boolean;
  cacheOnly?: boolean;
  runtime?: boolean;
  failOn?: Severity;
  since?: string;
}

const MOST_INTERIM_FINDINGS = 10;

function cacheUse({ cacheOnly, cache }: GatherFlags): 'only' | 'use' | 'off' {
  if (cacheOnly) return 'only';
  return cache ? 'use' : 'off';
}

/** Gathers and stores everything. With `--since`, what it returns holds the new findings alone. */
async function gatherShowingProgress(directory: string, flags: GatherFlags, live: LiveLines, signal: AbortSignal) {
  const { since: ref } = flags;
  const request = { directory, signal, cache: cacheUse(flags) };
  // A wrong ref is told at once, not after the scanners have run.
  if (ref !== undefined) await resolveRef({ ...request, ref });
  let soFar: string[] = [];
  let progressLine = '';
  const result = await gatherContext({
    ...request,
    only: flags.only,
    skip: flags.skip,
    runtime: flags.runtime,
    onProgress({ finished, total, running }) {
      progressLine = plainLine(`Gathering ${finished}/${total}  ${running.join(', ')}`);
      live.show([...soFar, progressLine]);
    },
    onInterim:
      !process.stderr.isTTY || ref !== undefined
        ? undefined
        : ({ envelope: { findings }, statuses }) => {
            const gravest = findings.filter(isOpen).filter(isAboveInfo).slice(0, MOST_INTERIM_FINDINGS);
            soFar = [`So far: ${headline(findings, statuses)}.`, ...gravest.map(findingHeading)];
            live.show([...soFar, progressLine]);
          },
  });
  if (ref === undefined) return result;
  const { gathered } = result;
  live.show([`Comparing with ${plainLine(ref)}`]);
  const { envelope, run } = gathered;
  const skip = Object.keys(envelope.probes).filter((name) => !(name in run.probes));
  const ids = new Set(await newSince({ ...request, ref, envelope, skip }));
  const findings = envelope.findings.filter(({ id }) => ids.has(id));
  // A ref can move while no file does.
  return { ...result, gathered: { ...gathered, envelope: { ...envelope, findings } }, stamp: undefined };
}

/** The gate is about this gather: slices that --only or --skip carried over are not part of it. */
function gate({ envelope, run }: Redacted<Gathered>, failsGate: (sighting: Sighting) => boolean): number {
  const broken = Object.entries(envelope.probes).filter(([name, entry]) => name in run.probes && isBroken(name, entry));
  for (const [name, { cause }] of broken)
    console.error(`codegenie: --fail-on cannot pass without ${name}: ${plainLine(cause ?? '')}`);
  if (broken.length > 0) return ExitCode.unusable;
  const gated = envelope.findings.filter(isOpen).flatMap((finding) => {
    const all = sightingsOf(finding);
    const current = all.filter(({ probe }) => probe in run.probes);
    const isRankedByContext = all.every(({ severity }) => severity !== finding.severity);
    return current.length > 0 && isRankedByContext ? [finding] : current;
  });
  return gated.some(failsGate) ? ExitCode.attention : ExitCode.done;
}

function render(
  gathered: Redacted<Gathered>,
  directory: string,
  { format, since }: GatherFlags,
  failsGate: (sighting: Sighting) => boolean,
): string[] {
  if (format === 'text')
    return summary(gathered, { since, isShown: (finding) => isAboveInfo(finding) || failsGate(finding) });
  if (format === 'json') return [jsonText(partOf(gathered, 'envelope'))];
  const { envelope, statuses } = gathered;
  const prefix = envelope.repo.git_commit === null ? '' : prefixInCheckout(resolveRoot(directory));
  return [jsonText(redact(renderSarif(envelope, statuses, { version, prefix, since })))];
}

export async function gather(directory: string, flags: GatherFlags, signal: AbortSignal): Promise<number> {
  const started = performance.now();
  const live = new LiveLines();
  const { gathered, notices, isStored, stamp } = await gatherShowingProgress(directory, flags, live, signal).finally(
    () => live.clear(),
  );
  const { failOn } = flags;
  const failsGate = ({ severity }: Sighting) => failOn !== undefined && severityRank(severity) >= severityRank(failOn);
  for (const notice of notices) console.error(`codegenie: ${plainLine(notice)}`);
  const lines = render(gathered, directory, flags, failsGate);
  const isText = flags.format === 'text';
  const { probes } = gathered.run;
  const uses = Object.values(probes).map(({ cache }) => cache);
  const isCached = uses.includes('hit') && uses.every((use) => use === 'hit' || use === 'none');
  printLines([...lines, ...(isText ? closingLines((performance.now() - started) / 1000, isStored, isCached) : [])]);
  const exitCode = failOn === undefined ? ExitCode.done : gate(gathered, failsGate);
  if (stamp && flags.cache) {
    const answer = { stamp, directory, lines, isText, exitCode, probes };
    const hidden = redact(answer);
    // As one text, the output can read as holding a secret that its parts did not. It is then not kept at all.
    if (hidden.lines.every((line, index) => line === lines[index])) rememberAnswer(hidden);
  }
  return exitCode;
}
