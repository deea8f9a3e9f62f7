// What could not be read of an image. Any of it makes the verdict `unknown`.
import { looksMinified } from '../../formats/source/generated';
import { baseNameOf } from '../image/base-name';
import { languageOfProgram } from '../image/language';
import { hasReader } from '../image/own-code';
import { launchesOf } from '../image/run';
import { findFile } from '../image/stage/lookup';
import { isUnresolved } from '../image/stage/snapshot';
import type { Candidate } from './move';

/** What these languages' builds leave is a binary. The others' often leave a script that starts the runtime. */
const LEAVES_BINARIES = ['go', 'rust', 'c', 'dotnet'];
const INSTALLED_PROGRAM = /\/(node_modules|\.?venv)\//;

function unreadScripts({ image }: Candidate): string[] {
  const scripts = image.runs.flatMap(launchesOf).flatMap(({ walk }) => walk.unread);
  return [
    ...new Set(
      scripts.map(({ name, site }) => `${name} (${site.path}:${site.line}), a script whose text was not found`),
    ),
  ];
}

function unreadProgram({ files, image, language }: Candidate): string[] {
  const main = image.runs[0].start?.walk.invocations.findLast(({ isPassage, isCertain }) => !isPassage && isCertain);
  if (!main) return [];
  const [program = '', ...args] = main.argv;
  if (isUnresolved(program)) return [`its command, which only ${program} tells`];
  if (languageOfProgram(program) !== undefined) {
    const found = args.filter((arg) => /\.[cm]?js$/.test(arg)).map((arg) => findFile(files, main.before, arg));
    return found.flatMap((each) =>
      each.kind === 'file' && looksMinified(each.text ?? '') ? `${each.source ?? ''}, a minified bundle` : [],
    );
  }
  const isMadeByBuild = main.found.kind === 'unknown' && program.includes('/') && !INSTALLED_PROGRAM.test(program);
  return isMadeByBuild && !LEAVES_BINARIES.includes(language?.name ?? '')
    ? [`${program}, which the build makes, and which may be a script`]
    : [];
}

function unreadSource({ image, language, code }: Candidate): string[] {
  if (image.builds[0].context_basis === 'unresolved') return ['the files that it copies, which no folder holds'];
  // A web server with no language serves files, and runs none of them.
  if (!language)
    return image.stage.snapshot.base?.kind === 'server' ? [] : ['its program, whose language nothing tells'];
  if (!hasReader(language.name)) return [`its source, since there is no reader for ${language.name}`];
  if (!code) return ['its source, since the process_calls probe did not run'];
  return code.isElsewhere ? ['its source, which no COPY takes from this repository'] : [];
}

export function unreadOf(candidate: Candidate): string[] {
  const { stage } = candidate.image;
  const scripts = unreadScripts(candidate);
  return [
    ...(stage.snapshot.base ? [] : [`${baseNameOf(stage)}, a base that is not known`]),
    ...(scripts.length > 0 ? scripts : unreadProgram(candidate)),
    ...unreadSource(candidate),
  ];
}
