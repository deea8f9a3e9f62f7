import { markerFor } from '../../../engine/redaction';
import {
  declaredArgs,
  effectiveValue,
  findStage,
  type ArgDeclaration,
  type Build,
  type Stage,
} from '../../../formats/container/dockerfile/stages';
import {
  findFlag,
  flagValue,
  KEYWORDS,
  type Instruction,
  type Word,
} from '../../../formats/container/dockerfile/syntax';
import { unquote } from '../../../formats/container/dockerfile/words';
import { isSecretAssignment } from '../../../formats/secrets/values';
import { ABSENT, type Command, type DockerfileFacts, type StageFacts } from './slice';

const texts = (words: readonly Word[]) => words.map(({ text }) => text);

/** Opens like a JSON array, as opposed to the shell's `[ -f x ]`. */
export const looksLikeArray = (text: string): boolean => text.startsWith('[') && !/^\[\[?\s+(-\w|!|"?\$)/.test(text);

export function commandOf({ isJson, args }: Pick<Instruction, 'isJson' | 'args'>): Command {
  if (isJson) return { form: 'exec', argv: texts(args), command: null };
  const command = args[0]?.text;
  return command === undefined ? ABSENT : { form: looksLikeArray(command) ? 'malformed' : 'shell', argv: [], command };
}

/** Once a value stands apart from its name, nothing else could tell that it is a secret. */
function valueOf(name: string, written: string, escape: string): string {
  const value = unquote(written, escape);
  return isSecretAssignment(name, value) ? markerFor(value) : value;
}

const argFacts = ({ name, value }: ArgDeclaration, escape: string, isGlobal: boolean) => ({
  name,
  default: value && valueOf(name, value.text, escape),
  before_first_from: isGlobal,
});

function healthcheckOf(instruction: Instruction | undefined): StageFacts['healthcheck'] {
  if (!instruction) return null;
  const [type, ...args] = instruction.args;
  if (type?.text.toUpperCase() === 'NONE') return { kind: 'none' };
  const { form, argv, command } = commandOf({ isJson: instruction.isJson, args });
  const options = Object.fromEntries(
    instruction.flags.map((flag) => [flag.text.slice(2).replace(/=.*/s, ''), flagValue(flag)]),
  );
  return { kind: 'cmd', options, cmd: command ?? argv.join(' '), form, argv };
}

function stageFacts(build: Build, stage: Stage): StageFacts {
  const { escape } = build.dockerfile;
  const all = (keyword: string) => stage.body.filter((instruction) => instruction.keyword === keyword);
  const last = (keyword: string) => all(keyword).at(-1);
  const lastText = (keyword: string) => {
    const instruction = last(keyword);
    return instruction ? unquote(instruction.rest.text, escape) : null;
  };
  const lastCommand = (keyword: string) => commandOf(last(keyword) ?? { isJson: false, args: [] });
  const words = (keyword: string) =>
    all(keyword).flatMap(({ args, isJson }) => args.map(({ text }) => (isJson ? text : unquote(text, escape))));
  const pairs = (keyword: string) =>
    all(keyword).flatMap(({ pairs, line }) =>
      pairs.map(({ key, value }) => ({ name: unquote(key.text, escape), value, line })),
    );
  const values = (keyword: string) =>
    Object.fromEntries(pairs(keyword).map(({ name, value }) => [name, valueOf(name, value.text, escape)]));
  const platform = findFlag(stage.from, 'platform');
  const user = effectiveValue(build, stage, 'USER');
  const shell = last('SHELL');
  return {
    index: stage.index,
    name: stage.name,
    line: stage.from.line,
    base_image: stage.base.text,
    resolved_base_image: stage.resolvedBase,
    platform: platform ? flagValue(platform) : null,
    inherits_from: stage.parent?.name ?? null,
    user: lastText('USER'),
    effective_user: user ? (user.value ?? user.instruction.rest.text) : null,
    workdir: lastText('WORKDIR'),
    env: values('ENV'),
    env_lines: Object.fromEntries(pairs('ENV').map(({ name, line }) => [name, line])),
    labels: values('LABEL'),
    expose: words('EXPOSE'),
    args: all('ARG')
      .flatMap(declaredArgs)
      .map((arg) => argFacts(arg, escape, false)),
    healthcheck: healthcheckOf(last('HEALTHCHECK')),
    entrypoint: lastCommand('ENTRYPOINT'),
    cmd: lastCommand('CMD'),
    shell: shell ? texts(shell.args) : null,
    volumes: words('VOLUME'),
    stop_signal: lastText('STOPSIGNAL'),
    onbuild: all('ONBUILD').map(({ rest }) => rest.text),
    maintainer: last('MAINTAINER')?.rest.text ?? null,
  };
}

const runCommand = ({ rest, heredocs }: Instruction) =>
  [rest.text, ...heredocs.map(({ name, body }) => body.text + name)].join('\n');

function copyFacts(build: Build, stage: Stage, instruction: Instruction) {
  const from = findFlag(instruction, 'from');
  const paths = texts(instruction.args);
  return {
    keyword: instruction.keyword,
    line: instruction.line,
    stage_index: stage.index,
    sources: paths.slice(0, -1),
    destination: paths.at(-1) ?? '',
    from_stage: from ? flagValue(from) : null,
    from_stage_resolved: from !== undefined && findStage(build, flagValue(from)) !== undefined,
  };
}

export function dockerfileFacts(path: string, build: Build): DockerfileFacts {
  const { directives, escape, instructions } = build.dockerfile;
  const inStages = (...keywords: string[]) =>
    build.stages.flatMap((stage) =>
      stage.body.filter(({ keyword }) => keywords.includes(keyword)).map((instruction) => ({ stage, instruction })),
    );
  return {
    path,
    parser_directive: directives,
    global_args: build.globalArgs.map((arg) => argFacts(arg, escape, true)),
    stages: build.stages.map((stage) => stageFacts(build, stage)),
    run_commands: inStages('RUN').map(({ stage, instruction }) => ({
      command: runCommand(instruction),
      stage_index: stage.index,
      line: instruction.line,
    })),
    copy_directives: inStages('COPY', 'ADD').map(({ stage, instruction }) => copyFacts(build, stage, instruction)),
    instructions: instructions
      .filter(({ keyword }) => KEYWORDS.includes(keyword))
      .map(({ keyword, line, endLine }) => ({ keyword, line, end_line: endLine })),
  };
}
