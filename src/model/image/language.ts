// The language of the program that an image runs, and the version of its runtime.
import { programName } from '../../formats/source/shell';
import { joinPath } from '../../formats/text/slash-path';
import type { Files } from '../files';
import type { Image } from './image';
import { ancestry, stagesDrawnOn, type BuiltStage } from './stage/evaluate';
import { changesOf, copiesFromContext } from './stage/snapshot';

export interface Language {
  name: string;
  version: string | null;
}

const BY_PROGRAM: [RegExp, string][] = [
  [/^(node(js)?|npm|npx|yarn|pnpm|pm2(-runtime)?|next|tsx|ts-node)$/, 'node'],
  [
    /^(python[\d.]*|gunicorn|uvicorn|uwsgi|celery|flask|daphne|hypercorn|granian|streamlit|fastapi|poetry|uv|pipenv)$/,
    'python',
  ],
  [/^(java|catalina\.sh)$/, 'java'],
  [/^dotnet$/, 'dotnet'],
  [/^(ruby|bundle|rails|puma|unicorn|sidekiq|rackup)$/, 'ruby'],
  [/^(php[\d.]*|php-fpm[\d.]*|frankenphp)$/, 'php'],
  [/^bun$/, 'bun'],
  [/^deno$/, 'deno'],
  [/^(mix|elixir)$/, 'elixir'],
  [/^perl$/, 'perl'],
];

const BY_COMPILER: [RegExp, string][] = [
  [/^(go|xx-go)$/, 'go'],
  [/^(cargo|xx-cargo)$/, 'rust'],
  [/^(mvnw?|gradlew?|sbt|lein)$/, 'java'],
  [/^dotnet$/, 'dotnet'],
  [/^mix$/, 'elixir'],
];

const BY_PACKAGE: [RegExp, string][] = [
  [/^(openjdk|default-jre|java-\d|temurin-)/, 'java'],
  [/^php[\d.]*(-fpm|-cli)?$/, 'php'],
  [/^nodejs/, 'node'],
  [/^ruby$/, 'ruby'],
  [/^python3(\.\d+)?$/, 'python'],
];

const BY_PROJECT_FILE: [string, string][] = [
  ['go.mod', 'go'],
  ['Cargo.toml', 'rust'],
  ['pom.xml', 'java'],
  ['build.gradle', 'java'],
  ['build.gradle.kts', 'java'],
  ['mix.exs', 'elixir'],
];

const MANIFESTS: Record<string, string[]> = {
  php: ['composer.json'],
  ruby: ['Gemfile'],
  python: ['pyproject.toml', 'requirements.txt', 'setup.py'],
};

const C_TOOL = /^(cmake|meson|gcc|g\+\+)$/;

/** What is built from these runs without the toolchain. */
const COMPILED = ['go', 'rust', 'java', 'dotnet', 'elixir', 'erlang', 'swift', 'dart', 'c'];

const firstOf = (table: [RegExp, string][], names: string[]) =>
  names.flatMap((name) => table.find(([pattern]) => pattern.test(name))?.[1] ?? [])[0];

export const languageOfProgram = (program: string): string | undefined => firstOf(BY_PROGRAM, [programName(program)]);

const runtimeOf = ({ snapshot }: BuiltStage) => snapshot.base?.runtime ?? undefined;

const programsRunIn = (stages: BuiltStage[]) =>
  stages
    .flatMap(({ steps }) => steps.flatMap(({ walk }) => walk?.invocations ?? []))
    .map(({ argv }) => programName(argv[0] ?? ''));

/** What the image starts, the last of it first. */
const startedBy = ({ runs: [run] }: Image) =>
  (run.start?.walk.invocations ?? []).filter(({ isPassage }) => !isPassage).reverse();

const buildersOf = (stage: BuiltStage) => stagesDrawnOn(stage).filter((each) => !ancestry(stage).includes(each));

function byCommandOrBase(image: Image): string | undefined {
  const [main] = startedBy(image);
  if (main?.found.kind === 'artifact') return main.found.artifact.language;
  const ofCommand = main?.isCertain ? languageOfProgram(main.argv[0] ?? '') : undefined;
  return ofCommand ?? runtimeOf(image.stage)?.language;
}

function byCompiler({ stage }: Image): string | undefined {
  const toolchains = buildersOf(stage).flatMap((each) => runtimeOf(each)?.language ?? []);
  return (
    toolchains.findLast((name) => COMPILED.includes(name)) ?? firstOf(BY_COMPILER, programsRunIn(stagesDrawnOn(stage)))
  );
}

/** For a program that is built on the host and only copied in. */
function byProject(files: Files, image: Image): string | undefined {
  const sources = changesOf(image.stage.snapshot).flatMap((change) => (change.kind === 'copy' ? change.sources : []));
  if (sources.some((source) => /\.[jw]ar$/.test(source))) return 'java';
  const [main] = startedBy(image);
  if (!main || main.found.kind === 'system') return undefined;
  const { context } = image.builds[0];
  return BY_PROJECT_FILE.find(([name]) => files.kindOf(joinPath(context, name)) === 'file')?.[1];
}

const packagesOf = ({ snapshot }: BuiltStage) =>
  changesOf(snapshot).flatMap((change) => (change.kind === 'packages' ? change.names : []));

/** An interpreter that the image installs for the project, beside helpers that may be in any language. */
function byInterpreter(files: Files, { stage, builds: [{ context }] }: Image): string | undefined {
  if (buildersOf(stage).some(({ snapshot }) => copiesFromContext(snapshot))) return undefined;
  const programs = programsRunIn(ancestry(stage));
  const installed = [
    ...packagesOf(stage).flatMap((name) => firstOf(BY_PACKAGE, [name]) ?? []),
    ...programs.flatMap((name) => languageOfProgram(name) ?? []),
  ];
  const isOfProject = (language: string) =>
    MANIFESTS[language]?.some((name) => files.kindOf(joinPath(context, name)) === 'file');
  return installed.find(isOfProject) ?? (programs.includes('composer') ? 'php' : undefined);
}

function byTools({ stage }: Image): string | undefined {
  if (programsRunIn(buildersOf(stage)).some((name) => C_TOOL.test(name))) return 'c';
  return firstOf(BY_PACKAGE, packagesOf(stage)) ?? firstOf(BY_PROGRAM, programsRunIn(ancestry(stage)));
}

/** From the surest sign to the weakest. */
function nameOfLanguage(files: Files, image: Image): string | undefined {
  const plain = byCommandOrBase(image);
  const kind = image.stage.snapshot.base?.kind;
  if (plain !== undefined || kind === 'server' || kind === 'product') return plain;
  const programs = startedBy(image).map(({ argv }) => programName(argv[0] ?? ''));
  return (
    byInterpreter(files, image) ??
    byCompiler(image) ??
    firstOf(BY_PROGRAM, programs) ??
    byProject(files, image) ??
    byTools(image)
  );
}

/** Undefined when nothing tells, and for a server or a product that runs no code of the repository. */
export function languageOfImage(files: Files, image: Image): Language | undefined {
  const name = nameOfLanguage(files, image);
  if (name === undefined) return undefined;
  const runtimes = stagesDrawnOn(image.stage).flatMap((stage) => runtimeOf(stage) ?? []);
  return { name, version: runtimes.findLast(({ language }) => language === name)?.version ?? null };
}
