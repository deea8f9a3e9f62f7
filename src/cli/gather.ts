import { gatherContext } from '../codegenie';
import { headline, isAboveInfo } from '../context/tally';
import type { ProbeEntry } from '../engine/envelope';
import { sightingsOf, type Sighting } from '../engine/findings';
import { partOf } from '../engine/redaction';
import { scannerOutcome, severityRank, type Severity } from '../engine/unions';
import { plainLine } from '../formats/text';
import { ExitCode } from './exit-code';
import { findingHeading, summary } from './summary';
import { LiveLines, printJson, printLines } from './terminal';

export interface GatherFlags {
  format: 'text' | 'json';
  only?: string[];
  skip?: string[];
  cache: boolean;
  cacheOnly?: boolean;
  runtime?: boolean;
  failOn?: Severity;
}

const MOST_INTERIM_FINDINGS = 10;

/**
 * A tool that is merely absent was never part of the gate. A scanner that is there and does not work was.
 * grype without its database is not: installing it for other uses must not break a gate.
 */
function isBroken({ state, slice, layer }: ProbeEntry): boolean {
  const outcome = scannerOutcome.safeParse((slice as { outcome?: unknown }).outcome).data;
  return state === 'failed' || (layer === 'G' && outcome?.kind === 'skipped' && outcome.reason === 'tool_unhealthy');
}

export async function gather(directory: string, flags: GatherFlags, signal: AbortSignal): Promise<number> {
  const started = performance.now();
  const live = new LiveLines();
  let soFar: string[] = [];
  let progressLine = '';
  const { gathered, notices } = await gatherContext({
    directory,
    signal,
    only: flags.only,
    skip: flags.skip,
    runtime: flags.runtime,
    cache: flags.cacheOnly ? 'only' : flags.cache ? 'use' : 'off',
    onProgress({ finished, total, running }) {
      progressLine = `Gathering ${finished}/${total}  ${running.join(', ')}`;
      live.show([...soFar, progressLine]);
    },
    onInterim: !process.stderr.isTTY
      ? undefined
      : ({ envelope: { findings }, statuses }) => {
          soFar = [
            `So far: ${headline(findings, statuses)}.`,
            ...findings.filter(isAboveInfo).slice(0, MOST_INTERIM_FINDINGS).map(findingHeading),
          ];
          live.show([...soFar, progressLine]);
        },
  }).finally(() => live.clear());

  const { envelope, run } = gathered;
  const { failOn } = flags;
  const failsGate = ({ severity }: Sighting) => failOn !== undefined && severityRank(severity) >= severityRank(failOn);
  for (const notice of notices) console.error(`codegenie: ${plainLine(notice)}`);
  if (flags.format === 'json') printJson(partOf(gathered, 'envelope'));
  else
    printLines(
      summary(gathered, (performance.now() - started) / 1000, (finding) => isAboveInfo(finding) || failsGate(finding)),
    );

  if (failOn === undefined) return ExitCode.done;
  // The gate is about this gather: slices that --only or --skip carried over are not part of it.
  const broken = Object.entries(envelope.probes).filter(([name, entry]) => name in run.probes && isBroken(entry));
  for (const [name, { cause }] of broken)
    console.error(`codegenie: --fail-on cannot pass without ${name}: ${plainLine(cause ?? '')}`);
  if (broken.length > 0) return ExitCode.unusable;
  const gated = envelope.findings
    .filter(({ exception }) => exception === null)
    .flatMap((finding) => {
      const all = sightingsOf(finding);
      const current = all.filter(({ probe }) => probe in run.probes);
      const isRankedByContext = all.every(({ severity }) => severity !== finding.severity);
      return current.length > 0 && isRankedByContext ? [finding] : current;
    });
  return gated.some(failsGate) ? ExitCode.attention : ExitCode.done;
}
