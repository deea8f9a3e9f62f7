import { parseImageReference } from '../../formats/container/image-reference';
import { unquote } from '../../formats/container/dockerfile/words';
import { isSecretAssignment } from '../../formats/secrets/values';
import { isShell } from '../../formats/source/shell';
import { compareText } from '../../formats/text';
import type { Files, Remark, Site } from '../files';
import type { Readiness } from '../readiness/need';
import type { ImageFacts } from './facts';
import type { Image } from './image';
import type { Language } from './language';
import { argvOf, runOf, type Launch, type Run } from './run';
import { ancestry, stagesDrawnOn, type BuiltStage } from './stage/evaluate';
import { isUnresolved, variableOf, type Snapshot } from './stage/snapshot';
import { mostPrivileged, type Privilege } from './user';

const MOST_PORTS_OF_A_RANGE = 16;

const RUNS_AS_ROOT: Record<Privilege, boolean | null> = {
  root: true,
  supervises: true,
  drops_root: false,
  unprivileged: false,
  unknown: null,
};

const placeOf = ({ path, line }: Site) => ({ path, line });
const sortedOnce = (names: string[]) => [...new Set(names)].sort(compareText);

/** Null for text that is no image's name, as in a template. */
export function baseReferenceOf({ foundation: { reference } }: BuiltStage): string | null {
  return reference !== null && parseImageReference(reference) ? reference.replace(/@.*/s, '') : null;
}

function describeBaseOf(files: Files, stage: BuiltStage): ImageFacts['base'] {
  const { base } = stage.snapshot;
  const [end] = base?.endOfLife ?? [];
  return {
    reference: baseReferenceOf(stage),
    known: base !== undefined,
    os: base?.os ?? null,
    libc: base?.libc ?? null,
    has_shell: base?.hasShell ?? null,
    end_of_life: end?.date ?? null,
    end_of_life_of: end?.subject ?? null,
    is_past_end_of_life: end ? files.hasPassed(end.date) : null,
    built_by: stage.foundation.builtBy?.path ?? null,
    line: stage.foundation.site.line,
  };
}

/** Only a shell fills variables in. A secret is never moved to where its name no longer gives it away. */
function filledCommand(launch: Launch, snapshot: Snapshot): string[] {
  const fill = (script: string) =>
    script.replace(/'[^']*'|\\.|\$(?:(\w+)|\{(\w+)(?::?-[^{}$]*)?\})/g, (written, bare?: string, braced?: string) => {
      const name = bare ?? braced;
      const value = name === undefined ? null : variableOf(snapshot, name);
      return name === undefined || !value || isSecretAssignment(name, value) ? written : value;
    });
  const argv = argvOf(launch);
  const isScript = (index: number) => /^-\w*c$/.test(argv[index - 1] ?? '') && argv.slice(0, index).some(isShell);
  return argv.map((word, index) => (isScript(index) ? fill(word) : word));
}

function portsIn(written: string): number[] {
  const [, first, last = first] = /^(?:.*:)?(\d{1,5})(?:-(\d{1,5}))?(?:\/\w+)?$/.exec(written) ?? [];
  if (first === undefined) return [];
  const length = Math.min(Math.max(Number(last) - Number(first) + 1, 1), MOST_PORTS_OF_A_RANGE);
  return Array.from({ length }, (_, index) => Number(first) + index);
}

/** A base's ports count only while the Dockerfile and its deployments name none. */
export function portsOf({ stage, runs }: Image): number[] {
  const { ports } = stage.settings;
  const own = ports.filter(({ instruction }) => instruction).flatMap(({ value }) => portsIn(value));
  const named = [...own, ...runs.flatMap(({ container }) => container?.ports ?? [])];
  return [...new Set(named.length > 0 ? named : ports.flatMap(({ value }) => portsIn(value)))].sort((a, b) => a - b);
}

/** What the Dockerfile leaves open. */
export function remarksOn({ stage, runs }: Image): Remark[] {
  const { reference, from, site, builtBy } = stage.foundation;
  const at = ({ path, line }: Site, message: string) => ({ path, line, message });
  const written = from.args[0]?.text ?? '';
  const remarks = stage.settings.ports
    .filter(({ value }) => isUnresolved(value) && !runs.some(({ container }) => container?.ports.length))
    .map((port) => at(port.site, `the port ${port.value} is not known: its variable has no value`));
  if (stage.snapshot.base || builtBy) return remarks;
  if (reference === null && written.includes('$') && !written.includes('{{'))
    return [
      at(site, `the base ${written} is not known: give its argument a default, or a value where it is built`),
      ...remarks,
    ];
  if (baseReferenceOf(stage) === null)
    return [at(site, `the base is not known: ${from.rest.text} reads as a template`), ...remarks];
  return [
    at(site, `the base ${baseReferenceOf(stage) ?? ''} is not known: describe it in .codegenie/bases.yaml`),
    ...remarks,
  ];
}

/** When its deployments each start it differently, the image's own command speaks for it. */
function typicalRun(files: Files, { stage, runs }: Image): Run {
  const [first] = runs;
  const commands = new Set(runs.map(({ start }) => start && argvOf(start).join(' ')));
  const hasOwnCommand = stage.settings.cmd?.instruction ?? stage.settings.entrypoint?.instruction;
  return commands.size > 1 && hasOwnCommand ? runOf(files, stage) : first;
}

export function describeImage(
  files: Files,
  image: Image,
  language: Language | undefined,
  readiness: Readiness,
): ImageFacts {
  const {
    id,
    role,
    stage,
    deployments,
    builds: [build],
  } = image;
  const { start, snapshot } = typicalRun(files, image);
  const {
    run: { user },
    privilege,
  } = mostPrivileged(image);
  const { healthcheck, ports } = stage.settings;
  const containers = deployments.map(({ container }) => container);
  const services = sortedOnce(containers.map(({ service }) => service));
  const command = start?.parts.findLast(({ instruction }) => instruction) ?? start?.parts.at(-1);
  const exposed = ports.find(({ instruction }) => instruction) ?? ports[0];
  const settings = ancestry(stage).flatMap((each) => each.stage.body.filter(({ keyword }) => keyword === 'ENV'));
  const placed = containers.map(({ service, kind, at }) => ({
    name: service,
    kind,
    path: at.path,
    line: at.range.start.line,
  }));
  return {
    id,
    dockerfile: stage.path,
    target: id === stage.path ? null : build.target,
    context: build.context,
    role,
    services,
    language: language?.name ?? null,
    base: describeBaseOf(files, stage),
    runs_as_root: RUNS_AS_ROOT[privilege],
    command: start ? filledCommand(start, snapshot) : null,
    ports: portsOf(image),
    readiness,
    stage_index: stage.stage.index,
    stages_used: stagesDrawnOn(stage).map((each) => each.stage.index),
    user: user && !isUnresolved(user.value) ? user.value : null,
    workdir: snapshot.workdir,
    healthcheck: healthcheck ? healthcheck.value.words.map(({ text }) => text).join(' ') : null,
    is_shell_form: start?.parts.some(({ value }) => value.isShellForm) ?? false,
    env_names: [...new Set(settings.flatMap(({ pairs }) => pairs.map(({ key }) => unquote(key.text, '\\'))))],
    set_at: {
      stage: { path: stage.path, line: stage.stage.from.line },
      user: user ? placeOf(user.site) : null,
      command: command ? placeOf(command.site) : null,
      ports: exposed ? placeOf(exposed.site) : null,
    },
    deployments: [...new Map(placed.map((each) => [JSON.stringify(each), each])).values()],
    depends_on: sortedOnce(containers.flatMap(({ depends_on }) => depends_on)).filter(
      (name) => !services.includes(name),
    ),
  };
}
