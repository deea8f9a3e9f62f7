import { sliceOf, type Envelope } from '../../contract/envelope';
import { excerpt } from '../../engine/redaction';
import { isShell, programName, simpleCommands } from '../../formats/source/shell';
import { listSome, plural } from '../../formats/text';
import { certificate } from '../../probes/container/certificate';
import { stageLineage, startCommands, type DockerfileFacts } from '../../probes/container/dockerfile';
import { shellUsage } from '../../probes/container/shell-usage';
import { ADVICE, isSystemPackageManager, knownReplacement, programNeed, type Need, type Place } from './need';

/** Packages that give the running service no program or library, or that are told of elsewhere. */
const NOT_A_PROGRAM =
  /^(ca-certificates.*|tzdata|locales.*|fonts?-.*|ttf-.*|.*-(dev|devel|headers|data|doc|fonts)|build-(essential|base)|gcc|g\+\+|gcc-c\+\+|c?make|pkg-?conf(ig)?|auto(conf|make)|libtool|gnupg2?|gpg|dirmngr|apt-.*|lsb-release|software-properties-common|shadow(-utils)?)$/;
const IS_LIBRARY = /^(lib(?!reoffice|cap2?-bin)|zlib|gcompat$)|-libs?$/;
const INSTALLS = /^(install|add|install_packages)$/;
const REMOVES = /^(del|purge|remove)$/;
const OPTION_WITH_VALUE = /^(-[otX]|--(virtual|repository|root|installroot|releasever|target-release))$/;

/** The packages that a command installs or removes. */
function packagesOf([program = '', ...args]: string[], verbs: RegExp): string[] {
  if (!isSystemPackageManager(program)) return [];
  const verb = args.findIndex((arg) => verbs.test(arg));
  if (verb === -1 && !verbs.test(programName(program))) return [];
  return args
    .filter((arg, index) => index > verb && !OPTION_WITH_VALUE.test(args[index - 1] ?? '') && args[index - 1] !== '>')
    .flatMap((arg) => /^\.?[a-z\d][\w.+-]*(?=$|[=~@:]|[<>]=)/i.exec(arg)?.[0] ?? []);
}

function packageNeed(name: string, seenAt: Place): Need {
  const what = `package ${name}`;
  if (isShell(name)) return { kind: 'shell', what, seenAt, replacement: ADVICE.script };
  if (IS_LIBRARY.test(name)) return { kind: 'shared_library', what, seenAt, replacement: ADVICE.library };
  return { kind: 'binary', what, seenAt, replacement: knownReplacement(name) ?? ADVICE.package };
}

/** Long lists of packages are often kept in an ARG or ENV. */
function withDefaults(command: string, facts: DockerfileFacts): string {
  const values = new Map([
    ...[...facts.global_args, ...stageLineage(facts).flatMap(({ args }) => args)].flatMap((arg) =>
      arg.default === null ? [] : [[arg.name, arg.default] as const],
    ),
    ...stageLineage(facts).flatMap(({ env }) => Object.entries(env)),
  ]);
  return command.replace(
    /\$(?:\{(\w+)\}|(\w+))/g,
    (written, braced?: string, plain?: string) => values.get(braced ?? plain ?? '')?.slice(0, 4096) ?? written,
  );
}

function buildNeeds(facts: DockerfileFacts, at: (line: number) => Place): Need[] {
  const shipped = new Set(stageLineage(facts).map(({ index }) => index));
  const runs = facts.run_commands
    .filter(({ stage_index }) => shipped.has(stage_index))
    .map(({ line, command }) => ({ line, commands: simpleCommands(withDefaults(command, facts)) }));
  const removed = new Set(runs.flatMap(({ commands }) => commands.flatMap((each) => packagesOf(each, REMOVES))));
  const namesIn = (commands: string[][]) => [...new Set(commands.flatMap((each) => packagesOf(each, INSTALLS)))];
  // apk can install a group under one name, and delete it by that name.
  const isTemporary = (command: string[]) =>
    removed.has(/ (?:--virtual|-t)[ =](\S+)/.exec(command.join(' '))?.[1] ?? '');
  const needs = runs.flatMap(({ line, commands }): Need[] => {
    const installs = commands.filter((command) => packagesOf(command, INSTALLS).length > 0);
    const [[manager] = []] = installs;
    if (manager === undefined) return [];
    const kept = namesIn(installs.filter((command) => !isTemporary(command))).filter(
      (name) => !removed.has(name) && !NOT_A_PROGRAM.test(name),
    );
    return [
      {
        kind: 'package_manager',
        what: `${programName(manager)} installs ${listSome(namesIn(installs), 4)}`,
        seenAt: at(line),
        replacement: ADVICE.packages,
      },
      ...kept.map((name) => packageNeed(name, at(line))),
    ];
  });
  const [first] = runs;
  if (!first) return needs;
  const what = `${plural(runs.length, 'RUN instruction')} in the final stage, at build time`;
  return [{ kind: 'shell', what, seenAt: at(first.line), replacement: ADVICE.run }, ...needs];
}

function startNeeds(envelope: Envelope, facts: DockerfileFacts, at: (line: number) => Place): Need[] {
  const lineage = stageLineage(facts);
  const isInLineage = (line: number) =>
    lineage.some((stage) => line >= stage.line && line < (facts.stages[stage.index + 1]?.line ?? Infinity));
  const placeOf = (keyword: string) =>
    at(facts.instructions.findLast((each) => each.keyword === keyword && isInLineage(each.line))?.line ?? 1);
  const usage = sliceOf(envelope, shellUsage)?.dockerfiles.find(({ path }) => path === facts.path);
  const shells = (usage?.runtime_shell_needs ?? []).map(({ kind, instruction, command, replacement }): Need => ({
    kind: kind === 'package_manager' ? kind : 'shell',
    what: `${instruction} ${excerpt(command, 0, 100)}`,
    seenAt: placeOf(instruction),
    replacement,
  }));
  const { entrypoint, cmd } = startCommands(lineage);
  const check = lineage.findLast(({ healthcheck }) => healthcheck)?.healthcheck;
  const started = Object.entries({
    ENTRYPOINT: entrypoint,
    CMD: entrypoint.form === 'absent' ? cmd : undefined,
    HEALTHCHECK:
      check?.kind === 'cmd' ? { argv: check.argv, command: check.form === 'exec' ? null : check.cmd } : undefined,
  });
  // Only programs known to come from the system: any other is likely the service itself.
  const tools = started.flatMap(([keyword, { argv, command } = { argv: [], command: null }]) =>
    (command === null ? [argv] : simpleCommands(command)).flatMap(([program = '']) =>
      knownReplacement(program) ? programNeed(program, `${programName(program)}, in ${keyword}`, placeOf(keyword)) : [],
    ),
  );
  return [...shells, ...tools];
}

/** A certificate file that is copied in needs nothing from the base image, so it is not among these. */
function certificateNeeds(envelope: Envelope, facts: DockerfileFacts, at: (line: number) => Place): Need[] {
  const advice = {
    ca_package_installed: ADVICE.system_certificates,
    ca_store_updated: ADVICE.certificate_store,
    ca_variable_set: ADVICE.certificate_file,
  };
  return (sliceOf(envelope, certificate)?.static_evidence ?? []).flatMap(
    ({ path, line, kind, detail, in_final_image }): Need[] =>
      path === facts.path && in_final_image && kind !== 'ca_file_copied'
        ? [{ kind: 'certificates', what: detail, seenAt: at(line), replacement: advice[kind] }]
        : [],
  );
}

export function needsFromDockerfile(envelope: Envelope, facts: DockerfileFacts): Need[] {
  const at = (line: number): Place => ({ kind: 'dockerfile', path: facts.path, line });
  return [...startNeeds(envelope, facts, at), ...buildNeeds(facts, at), ...certificateNeeds(envelope, facts, at)];
}
