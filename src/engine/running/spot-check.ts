import type { Envelope } from '../../contract/envelope';
import type { Finding } from '../../contract/finding';
import { deriveFindings } from '../findings/annotation';
import { KnownSecrets, redact, type Redacted } from '../redaction';
import { executeProbe } from './execute';
import type { Workspace } from './workspace';

export interface SpotCheck {
  /** The probes whose findings in the file these replace. */
  probes: string[];
  findings: Finding[];
}

export interface SpotRequest {
  path: string;
  /** Unsaved text, with `\n` line ends, for which no program is started. Without it the file is read. */
  text?: string;
}

/**
 * The findings in one file's text, with the rules, tools and evidence of an earlier gather, so that the cost does not
 * grow with the repository. Undefined for a file that the gather did not list. Nothing is cached or stored.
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
  const wanted = options.probes.filter(
    ({ name, isFileLocal, tool }) =>
      isFileLocal && (text === undefined || !tool) && !repository.config.skip.includes(name),
  );
  const surroundings = {
    workspace,
    finished: {},
    baseline: undefined,
    assessOthers: () => Promise.resolve([]),
    reportStep: () => undefined,
    signal,
  };
  const results = await Promise.all(
    wanted.map(async (probe) => ({ name: probe.name, ...(await executeProbe(probe, surroundings)) })),
  );
  const ran = results.filter(({ entry }) => entry.state === 'ran');
  const known = new KnownSecrets();
  const secrets = ran.flatMap((result) => result.secrets);
  const source = secrets.length > 0 ? (workspace.repository.get(path)?.text() ?? '') : '';
  for (const { start, end } of secrets) known.learn(source.slice(start, end), path);
  const sightings = ran.flatMap(({ findings }) => findings);
  const ranking = { rules: repository.config.rules, today: repository.today };
  const findings = deriveFindings(sightings, options.probes, envelope, ranking);
  return redact({ probes: ran.map(({ name }) => name), findings }, known);
}
