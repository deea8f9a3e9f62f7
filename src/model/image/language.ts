// The language of the program that an image runs, and the version of its runtime.
import { programName } from '../../formats/source/shell';
import { joinPath } from '../../formats/text/slash-path';
import type { Files } from '../files';
import type { Image } from './image';
import { ancestry, stagesDrawnOn, type BuiltStage } from './stage/evaluate';
import { changesOf } from './stage/snapshot';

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

function nameOfLanguage(files: Files, { stage, runs: [run], builds: [build] }: Image): string | undefined {
  const started = (run.start?.walk.invocations ?? []).filter(({ isPassage }) => !isPassage).reverse();
  const [main] = started;
  if (main?.found.kind === 'artifact') return main.found.artifact.language;
  const ofMain = main?.isCertain ? languageOfProgram(main.argv[0] ?? '') : undefined;
  const own = ofMain ?? runtimeOf(stage)?.language;
  const kind = stage.snapshot.base?.kind;
  const lineage = ancestry(stage);
  const builders = stagesDrawnOn(stage).filter((each) => !lineage.includes(each));
  const compiled = builders
    .flatMap((each) => runtimeOf(each)?.language ?? [])
    .findLast((name) => COMPILED.includes(name));
  const builtHere = compiled ?? firstOf(BY_COMPILER, programsRunIn(stagesDrawnOn(stage)));
  if (own !== undefined || kind === 'server' || kind === 'product') return own;
  const packages = changesOf(stage.snapshot).flatMap((change) => (change.kind === 'packages' ? change.names : []));
  const holdsJar = changesOf(stage.snapshot).some(
    (change) => change.kind === 'copy' && change.sources.some((source) => /\.[jw]ar$/.test(source)),
  );
  return (
    builtHere ??
    firstOf(
      BY_PROGRAM,
      started.map(({ argv }) => programName(argv[0] ?? '')),
    ) ??
    (holdsJar ? 'java' : undefined) ??
    BY_PROJECT_FILE.find(
      ([name]) => main && main.found.kind !== 'system' && files.kindOf(joinPath(build.context, name)) === 'file',
    )?.[1] ??
    (programsRunIn(builders).some((name) => /^(cmake|meson|gcc|g\+\+)$/.test(name)) ? 'c' : undefined) ??
    firstOf(BY_PACKAGE, packages) ??
    firstOf(BY_PROGRAM, programsRunIn(lineage))
  );
}

/** Undefined when nothing tells, and for a server or a product that runs no code of the repository. */
export function languageOfImage(files: Files, image: Image): Language | undefined {
  const name = nameOfLanguage(files, image);
  if (name === undefined) return undefined;
  const runtimes = stagesDrawnOn(image.stage).flatMap((stage) => runtimeOf(stage) ?? []);
  return { name, version: runtimes.findLast(({ language }) => language === name)?.version ?? null };
}
