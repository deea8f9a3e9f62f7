import type { ComposeService } from '../../../formats/deployment/compose/service';
import { readEnvFile } from '../../../formats/deployment/compose/variables';
import type { WrittenCommand } from '../../../formats/deployment/written';
import { compareText } from '../../../formats/text';
import { resolveWithin } from '../../../formats/text/slash-path';
import { containerCommand } from '../commands';
import type { Container, ContainerCheck } from '../container';
import { withUnknownParts } from '../image-names';
import { textOf, type Texts } from '../texts';
import type { ComposeRun } from './projects';

const MOST_PORTS_OF_A_RANGE = 16;
const CONTAINER_PORTS = /(?:^|:)(?<first>\d{1,5})(?:-(?<last>\d{1,5}))?(?:\/\w+)?$/;

type Screen = (name: string, value: string) => string;

/** Null when there is no build, or its Dockerfile is remote, inline or outside the repository. */
export function buildOf({ build, folder, extends: unread }: ComposeService, screen: Screen): Container['build'] {
  if (!build) return null;
  const { context = folder, dockerfile: written = 'Dockerfile', target = '' } = build;
  const dockerfile = context === null || written === null ? null : resolveWithin(context, written);
  if (context === null || dockerfile === null) return null;
  const hasUnknownTarget = target.includes('${') || (build.target === undefined && unread !== undefined);
  const args = [...build.args].sort(([a], [b]) => compareText(a, b));
  return {
    dockerfile,
    context,
    target: hasUnknownTarget || target === '' ? null : target,
    has_unknown_target: hasUnknownTarget,
    args: Object.fromEntries(args.map(([name, value]) => [name, value && screen(name, value)])),
    named_contexts: Object.fromEntries(build.namedContexts),
    at: build.at,
  };
}

function containerPorts(port: string): number[] {
  const { first, last = first } = CONTAINER_PORTS.exec(port)?.groups ?? {};
  const length = Math.min(Number(last) - Number(first) + 1, MOST_PORTS_OF_A_RANGE);
  return Array.from({ length }, (_, index) => Number(first) + index);
}

function healthcheckOf({ healthTest, isHealthcheckDisabled }: ComposeService): ContainerCheck[] {
  const [form, ...words] = healthTest?.argv ?? [];
  if (!healthTest || isHealthcheckDisabled || form === 'NONE' || words.length === 0) return [];
  const isShellForm = form === 'CMD-SHELL';
  // Further words only become the script's parameters.
  const argv = isShellForm ? words.slice(0, 1) : words;
  return [{ ...containerCommand({ ...healthTest, argv }), kind: 'healthcheck', is_shell_form: isShellForm }];
}

const hooks = (kind: 'postStart' | 'preStop', commands: WrittenCommand[]): ContainerCheck[] =>
  commands.map((command) => ({ ...containerCommand(command), kind, is_shell_form: false }));

/** The engine takes an empty command for none, and an entrypoint of one empty word for no entrypoint. */
function commandsOf({ entrypoint, command }: ComposeService): Pick<Container, 'entrypoint' | 'args'> {
  const isCleared = entrypoint?.argv.length === 1 && entrypoint.argv[0] === '';
  return {
    entrypoint: entrypoint ? containerCommand({ ...entrypoint, argv: isCleared ? [] : entrypoint.argv }) : null,
    args: command?.argv.length ? containerCommand(command) : null,
  };
}

/** The last line of a key that was pasted without quotes reads as a name and `=`. */
const isVariable = ([name, value]: [string, string]) => !/[a-z]/.test(name) || !/^=?$/.test(value);

function variablesOf({ variables, envFiles }: ComposeService, texts: Texts) {
  const contents = envFiles.map((path) => (path === null ? undefined : textOf(texts, path)));
  const names = contents.flatMap((text) => [...readEnvFile(text ?? '')].filter(isVariable).map(([name]) => name));
  return {
    variables: [...new Set([...variables, ...names])].sort(compareText),
    ...(contents.includes(undefined) && { has_unread_variables: true as const }),
  };
}

export function composeContainer(service: ComposeService, run: ComposeRun, texts: Texts, screen: Screen): Container {
  const { name, user, workdir = '' } = service;
  const build = buildOf(service, screen);
  const image = service.image ?? (service.build && `${run.name}-${name}`.toLowerCase());
  const images = [image ?? [], service.build?.tags ?? []].flat().filter(Boolean);
  const isUserUnknown = user?.value.includes('${') ?? false;
  const isBuildUnread = service.build !== undefined && build === null;
  return {
    service: name,
    kind: 'compose',
    at: service.at,
    is_auxiliary: run.services.some(({ awaits }) => awaits.includes(name)),
    profiles: service.profiles,
    images: [...new Set(images.map(withUnknownParts))],
    build,
    ...commandsOf(service),
    checks: [...healthcheckOf(service), ...hooks('postStart', service.postStart), ...hooks('preStop', service.preStop)],
    replaces_healthcheck: Boolean(service.isHealthcheckDisabled) || Boolean(service.healthTest?.argv.length),
    user: user?.value ? user : null,
    run_as_non_root: null,
    workdir: workdir === '' ? null : workdir,
    mounts: service.mounts.map(({ target, source }) => ({ target, ...(source && { source }), is_source: false })),
    ...variablesOf(service, texts),
    has_unread_settings: service.isPartial || isBuildUnread || isUserUnknown || workdir.includes('${'),
    ports: [...new Set([...service.ports, ...service.exposed].flatMap(containerPorts))],
    depends_on: [...new Set(service.dependsOn)].sort(compareText),
  };
}

/** Tells a mounted folder of source from one that only holds a container's data, which the repository lacks. */
export function markSourceMounts(containers: Container[], paths: readonly string[]): Container[] {
  const holdsFiles = new Map<string, boolean>([['.', true]]);
  const isSource = (source: string) => {
    const prefix = `${source}/`;
    const answer =
      holdsFiles.get(source) ?? paths.some((path) => path.startsWith(prefix) && !/\/\.(git)?(keep|ignore)$/.test(path));
    holdsFiles.set(source, answer);
    return answer;
  };
  return containers.map((container) => ({
    ...container,
    mounts: container.mounts.map((mount) => ({
      ...mount,
      is_source: mount.source !== undefined && isSource(mount.source),
    })),
  }));
}
