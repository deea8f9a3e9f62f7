import { sliceOf, type Envelope } from '../../contract/envelope';
import type { Finding } from '../../contract/finding';
import type { AnyProbe } from '../../contract/probe';
import { deriveFindings } from '../findings/annotation';
import { KnownSecrets, redact, type Redacted } from '../redaction';
import { executeProbe, type Execution } from './execute';
import { schedule } from './scheduler';
import type { Workspace } from './workspace';

export interface SpotCheck {
  /** The probes whose findings in the file these replace. */
  probes: string[];
  findings: Finding[];
}

export interface SpotRequest {
  path: string;
  /** Unsaved text, with the editor's line ends, for which no program is started. Without it the file is read. */
  text?: string;
}

/**
 * The findings in one file's text, with the rules, tools and evidence of an earlier gather, so that no other file is
 * scanned again. Undefined for a file that the gather did not list. Nothing is cached or stored.
 */
export async function spotCheck(
  gathered: Workspace,
  envelope: Envelope,
  { path, text }: SpotRequest,
  signal: AbortSignal,
): Promise<Redacted<SpotCheck> | undefined> {
  const { repository, options } = gathered;
  const workspace = gathered.narrowedTo(path, text);
  if (!workspace) return undefined;
  const usable = options.probes.filter(({ name }) => !repository.config.skip.includes(name));
  const local = usable.filter(({ isFileLocal, tool }) => isFileLocal && (text === undefined || !tool));
  const joining = usable.filter((probe) => {
    const slice = sliceOf(envelope, probe);
    return slice !== undefined && probe.joinsFile?.(path, slice);
  });
  const finished = { ...envelope.probes };
  const ran: (Execution & { name: string })[] = [];
  const run = async (probe: AnyProbe, where: Workspace) => {
    const quiet = { baseline: undefined, assessOthers: () => Promise.resolve([]), reportStep: () => undefined };
    const execution = await executeProbe(probe, { ...quiet, workspace: where, finished, focus: path, signal });
    if (execution.entry.state === 'ran') ran.push({ name: probe.name, ...execution });
    return execution.entry;
  };
  await Promise.all(local.map((probe) => run(probe, workspace)));
  // These read the earlier gather's evidence, and each other's as it is now.
  const whole = joining.length > 0 ? workspace.widened() : workspace;
  await schedule(joining, async (probe) => {
    finished[probe.name] = await run(probe, whole);
  });
  ran.sort((a, b) => usable.findIndex(({ name }) => name === a.name) - usable.findIndex(({ name }) => name === b.name));
  const known = new KnownSecrets();
  const secrets = ran.flatMap((result) => result.secrets);
  const source = secrets.length > 0 ? (workspace.repository.get(path)?.text() ?? '') : '';
  for (const { start, end } of secrets) known.learn(source.slice(start, end), path);
  const sightings = ran.flatMap(({ findings }) => findings).filter((finding) => finding.path === path);
  const ranking = { rules: repository.config.rules, today: repository.today };
  const findings = deriveFindings(sightings, options.probes, envelope, ranking);
  return redact({ probes: ran.map(({ name }) => name), findings }, known);
}
