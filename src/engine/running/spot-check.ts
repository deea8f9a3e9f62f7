import type { Envelope } from '../../contract/envelope';
import type { Finding, Sighting } from '../../contract/finding';
import type { AnyProbe } from '../../contract/probe';
import { deriveFindings } from '../findings/annotation';
import { KnownSecrets, redact, type Redacted } from '../redaction';
import { executeProbe, type Execution, type Surroundings } from './execute';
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

/** Runs a probe outside a gather, on the evidence that it is given. Nothing is stored. */
export const runAside = (
  probe: AnyProbe,
  surroundings: Pick<Surroundings, 'workspace' | 'finished' | 'focus' | 'signal'>,
): Promise<Execution> =>
  executeProbe(probe, {
    baseline: undefined,
    assessOthers: () => Promise.resolve([]),
    reportStep: () => undefined,
    ...surroundings,
  });

/** Undefined for a file that the gather did not list. Teaches `known` the file's secrets. */
async function checkAlone(gathered: Workspace, { path, text }: SpotRequest, known: KnownSecrets, signal: AbortSignal) {
  const { repository, options } = gathered;
  const workspace = gathered.narrowedTo(path, text);
  if (!workspace) return undefined;
  const local = options.probes.filter(
    ({ name, isFileLocal, tool }) =>
      isFileLocal && !repository.config.skip.includes(name) && (text === undefined || !tool),
  );
  const executions = await Promise.all(
    local.map(async (probe) => ({ name: probe.name, ...(await runAside(probe, { workspace, finished: {}, signal })) })),
  );
  const ran = executions.filter(({ entry }) => entry.state === 'ran');
  const secrets = ran.flatMap((result) => result.secrets);
  const source = secrets.length > 0 ? (workspace.repository.get(path)?.text() ?? '') : '';
  for (const { start, end } of secrets) known.learn(source.slice(start, end), path);
  return ran;
}

function asGathered({ repository, options }: Workspace, envelope: Envelope, sightings: Sighting[]): Finding[] {
  return deriveFindings(sightings, options.probes, envelope, {
    rules: repository.config.rules,
    today: repository.today,
  });
}

/**
 * The findings that rest on one file's text alone, with the rules, tools and evidence of an earlier gather, so that no
 * other file is read. Undefined for a file that the gather did not list.
 */
export async function spotCheck(
  gathered: Workspace,
  envelope: Envelope,
  request: SpotRequest,
  signal: AbortSignal,
): Promise<Redacted<SpotCheck> | undefined> {
  const known = new KnownSecrets();
  const ran = await checkAlone(gathered, request, known, signal);
  if (!ran) return undefined;
  const sightings = ran.flatMap(({ findings }) => findings).filter(({ path }) => path === request.path);
  return redact({ probes: ran.map(({ name }) => name), findings: asGathered(gathered, envelope, sightings) }, known);
}

/** What `runAside` saw in an edited repository, as a gather would show it, without the secrets of the files concerned. */
export async function findingsAside(
  gathered: Workspace,
  envelope: Envelope,
  { edited, sightings }: { edited: Workspace; sightings: Sighting[] },
  signal: AbortSignal,
): Promise<Redacted<Finding[]>> {
  const known = new KnownSecrets();
  for (const path of new Set(sightings.map((each) => each.path)))
    await checkAlone(gathered, { path, text: edited.repository.get(path)?.text() }, known, signal);
  return redact(asGathered(gathered, envelope, sightings), known);
}
