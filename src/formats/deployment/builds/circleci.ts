import { groupBy } from '../../text/lists';
import { BuildLog } from './build-log';
import { fillIn, withVariables } from './templates';
import { pathFrom, TOP, UNKNOWN, type WrittenBuild } from './written';
import { readPlacedYaml, type YamlNode } from './yaml-node';

const MOST_CALLS = 64;
const PARAMETER = /<<\s{0,3}((?:pipeline|parameters)\.[\w.-]+)\s{0,3}>>/g;

/** A step, or a workflow's job: a name alone, or a name with its settings. */
const callsIn = (list: YamlNode) =>
  list
    .items()
    .flatMap((item): [string, YamlNode][] => (item.text === undefined ? item.entries() : [[item.text, item]]));

/** The command that the Docker orb's `build` step and `publish` job run. */
function orbScript(settings: YamlNode, isPushed: boolean): string {
  const given = (name: string, fallback: string) => settings.at(name).text ?? fallback;
  const file = `${given('path', '.')}/${given('dockerfile', 'Dockerfile')}`;
  const options = `${given('extra_build_args', '')} ${isPushed ? '--push' : ''}`.replaceAll('\n', ' ');
  return `docker build ${options} -f "${file}" -t "${given('image', UNKNOWN)}" "${given('docker-context', '.')}"`;
}

function readSteps(log: BuildLog, label: string, job: YamlNode, given: YamlNode): void {
  const fill = (text: string) =>
    fillIn(text, PARAMETER, (reference) => {
      const name = reference.replace(/^parameters\./, '');
      const value = given.at(name).text ?? job.at('parameters', name, 'default').text;
      return value?.includes('<<') || given.at('matrix', 'parameters', name).exists ? UNKNOWN : value;
    });
  const home = job.at('working_directory').text ?? '~/project';
  const steps = callsIn(job.at('steps'));
  // The job starts at the top of the repository, unless it checks that out elsewhere.
  const checkout = steps.find(([name]) => name === 'checkout')?.[1].at('path').text ?? home;
  const folderOf = (written: string) => {
    const path = written.startsWith('~') ? written : pathFrom(home, written);
    return `${path}/`.startsWith(`${checkout}/`) ? TOP + path.slice(checkout.length) : UNKNOWN;
  };
  for (const [name, step] of steps) {
    const command = step.at('command').exists ? step.at('command') : step;
    const environment = [job, step].flatMap((each) => each.at('environment').textEntries());
    const place = {
      label,
      folder: folderOf(fill(step.at('working_directory').text ?? '.')),
      variables: withVariables(new Map(), environment, fill),
    };
    if (name === 'run' || name === 'deploy')
      log.addScript(fill(command.text ?? ''), { ...place, ...command.scriptLines });
    if (name === 'docker/build') log.addScript(fill(orbScript(step, false)), { ...place, line: step.line });
    if (name === 'docker/push') log.addPush(step.at('image').texts().map(fill));
  }
}

export function readCircleCiBuilds(_path: string, text: string): WrittenBuild[] {
  const [top] = readPlacedYaml(text);
  if (!top) return [];
  const jobs = [...top.at('jobs').entries(), ...top.at('commands').entries()];
  const calls = [
    ...top
      .at('workflows')
      .entries()
      .flatMap(([, workflow]) => callsIn(workflow.at('jobs'))),
    ...jobs.flatMap(([, job]) => callsIn(job.at('steps'))),
  ];
  const callsOf = groupBy(calls, ([name]) => name);
  const log = new BuildLog();
  for (const [label, job] of jobs) {
    const settings = callsOf.get(label)?.map(([, given]) => given) ?? [job.at('')];
    for (const given of settings.slice(0, MOST_CALLS)) readSteps(log, label, job, given);
  }
  for (const [label, settings] of callsOf.get('docker/publish') ?? []) {
    const script = orbScript(settings, settings.at('deploy').text !== 'false').replace(PARAMETER, UNKNOWN);
    log.addScript(script, { label, folder: TOP, line: settings.line });
  }
  return log.finish();
}
