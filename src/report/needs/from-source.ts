import { sliceOf, type Envelope } from '../../contract/envelope';
import { sourceMatcher } from '../../formats/container/dockerfile/context-sources';
import { familyOf, hasReader, languageOf } from '../../formats/source/languages';
import { isShell, programName } from '../../formats/source/shell';
import { pathBelow } from '../../formats/text/slash-path';
import { fileRole } from '../../model/file-role';
import { commandText, stageLineage, type DockerfileFacts, type StageFacts } from '../../probes/container/dockerfile';
import { buildContextOf, imageContents, shippingResolver } from '../../probes/container/image-contents';
import { processCalls } from '../../probes/container/process-calls';
import { astGrep } from '../../probes/scanners/ast-grep';
import { ripgrepCurated } from '../../probes/scanners/ripgrep-curated';
import { ADVICE, programNeed, type Need } from './need';

type SourceNeed = Need & { seenAt: { kind: 'source' } };

/** Words by which a Dockerfile shows that it runs an interpreted language, or builds a compiled one. */
const INTERPRETED = {
  javascript: /\b(node(js)?\d*|npm|yarn|pnpm|bun|deno)\b/,
  python: /\b(python[\d.]*|pip3?|uv|poetry|gunicorn|uvicorn)\b/,
  ruby: /\b(ruby|bundle|rails|puma)\b/,
  php: /\b(php[\d.]*|frankenphp|composer)\b/,
};
const COMPILED = {
  go: /\b(golang|xx-go|go (build|install|mod))\b/,
  java: /\b(java|\w*jdk|jre|temurin|mvnw?|maven|gradlew?|sbt)\b|\.[jw]ar\b/,
  csharp: /\bdotnet\b/,
  rust: /\b(rust|cargo)\b/,
  c: /(^|&& |; )(gcc|g\+\+|cc|cmake|meson|\.\/configure) /m,
};

const QUOTED_PROGRAM = /["'`](\/(?:usr\/(?:local\/)?)?s?bin\/[\w.+-]+)["'` ]/;
/** A minimal image is a Linux one, where the branch that holds such a call does not run. */
const OTHER_SYSTEM = /\.(exe|bat|cmd)$|^(cmd|powershell|wmic|taskkill|tasklist|rundll32|osascript|sw_vers)$/i;
const NOT_CODE = /^(\/\/|#|\/?\*|>>>)|["'`]#!/;

/** One need for each line of the service's own code that leans on the system, wherever that code ends up. */
function candidates(envelope: Envelope): SourceNeed[] {
  const byLine = new Map<string, SourceNeed>();
  const add = (path: string, line: number, make: (seenAt: SourceNeed['seenAt']) => Need) => {
    const seenAt = { kind: 'source', path, line } as const;
    const isOwnCode = hasReader(languageOf(path)) && fileRole(path) === 'shipped';
    if (isOwnCode && !byLine.has(`${line} ${path}`)) byLine.set(`${line} ${path}`, { ...make(seenAt), seenAt });
  };
  for (const { file, line, snippet: what, program, uses_shell } of sliceOf(envelope, processCalls)?.calls ?? [])
    if (!OTHER_SYSTEM.test(program ?? ''))
      add(file, line, (seenAt) => {
        if (uses_shell || isShell(program ?? ''))
          return { kind: 'shell', what, seenAt, replacement: ADVICE.shell_call };
        if (program !== null) return programNeed(program, programName(program), seenAt);
        return { kind: 'binary', what, seenAt, replacement: ADVICE.unknown_program };
      });
  for (const { file, line, rule_id } of sliceOf(envelope, astGrep)?.findings_detail ?? [])
    if (rule_id.endsWith('-shell-string'))
      add(file, line, (seenAt) => ({
        kind: 'shell',
        what: 'a command built from values',
        seenAt,
        replacement: ADVICE.shell_call,
      }));
  for (const { file, line, pattern, snippet } of sliceOf(envelope, ripgrepCurated)?.findings_detail ?? []) {
    if (NOT_CODE.test(snippet)) continue;
    const program = pattern.startsWith('/') ? QUOTED_PROGRAM.exec(snippet)?.[1] : undefined;
    if (program !== undefined) add(file, line, (seenAt) => programNeed(program, program, seenAt));
    if (pattern === 'LD_PRELOAD')
      add(file, line, (seenAt) => ({ kind: 'shared_library', what: snippet, seenAt, replacement: ADVICE.library }));
  }
  return [...byLine.values()];
}

function languagesOf(facts: DockerfileFacts): Set<string> {
  const wordsOf = (stages: readonly StageFacts[]) =>
    [
      ...stages.flatMap((stage) => [
        stage.resolved_base_image ?? stage.base_image,
        commandText(stage.entrypoint),
        commandText(stage.cmd),
      ]),
      ...facts.run_commands
        .filter(({ stage_index }) => stages.some(({ index }) => index === stage_index))
        .map(({ command }) => command),
    ].join('\n');
  const shownIn = (words: string, signs: Record<string, RegExp>) =>
    Object.entries(signs).flatMap(([language, sign]) => (sign.test(words) ? language : []));
  return new Set([...shownIn(wordsOf(stageLineage(facts)), INTERPRETED), ...shownIn(wordsOf(facts.stages), COMPILED)]);
}

/** Sorts the source evidence by image. `unplaced` counts lines in the build context that could not be tied to it. */
export function needsFromSource(envelope: Envelope): (facts: DockerfileFacts) => { needs: Need[]; unplaced: number } {
  const contents = sliceOf(envelope, imageContents);
  const all = candidates(envelope);
  const shipmentsOf = contents && shippingResolver(contents);
  return (facts) => {
    const build = contents && all.length > 0 ? buildContextOf(contents, facts.path) : undefined;
    if (!build) return { needs: [], unplaced: all.length };
    const languages = languagesOf(facts);
    const stages = contents?.images.find(({ dockerfile }) => dockerfile === facts.path)?.stages ?? [];
    const copied = stages.flatMap(({ steps }) =>
      steps.flatMap((step) => (step.kind === 'copy' && step.from_stage === null ? step.sources : [])),
    );
    const { takes } = sourceMatcher(copied);
    const copiesJar = copied.some((source) => /\.[jw]ar$/.test(source));
    const needs: Need[] = [];
    let unplaced = 0;
    for (const need of all) {
      const { path } = need.seenAt;
      const inContext = pathBelow(build.context, path);
      const language = languageOf(path) ?? '';
      const family = familyOf(language);
      if (inContext === undefined || (languages.size > 0 && !languages.has(family))) continue;
      // Compiled code reaches the image as a program, which no COPY ties to its source.
      const isBuilt = languages.has(family) && (family in COMPILED || (family === 'javascript' && language !== family));
      const entersBuild = (takes(inContext) && build.isSent(path)) || (family === 'java' && copiesJar);
      const ships = shipmentsOf?.(path).some(
        ({ dockerfile, removedLine }) => dockerfile === facts.path && removedLine === null,
      );
      if (ships || (isBuilt && entersBuild)) needs.push(need);
      else if (family in COMPILED || family === 'javascript') unplaced++;
    }
    return { needs, unplaced };
  };
}
