// Whether an image can move to a minimal base, judged against the base that is suggested for it.
import { isShell } from '../../formats/source/shell';
import { listSome } from '../../formats/text';
import { groupBy } from '../../formats/text/lists';
import { describeBase, suggestBase, type Base, type Suggestion } from '../base';
import { baseNameOf } from '../breaks/subject';
import type { Files } from '../files';
import type { Image } from '../image/image';
import type { Language } from '../image/language';
import { libcOfBinary } from '../image/linkage';
import { hasReader, mainBinaryOf, type OwnCode } from '../image/own-code';
import { argvOf, launchesOf } from '../image/run';
import { stagesDrawnOn } from '../image/stage/evaluate';
import { hasData, type DataKind } from '../image/stage/holdings';
import { isUnresolved } from '../image/stage/snapshot';
import { isSystemInit, mostPrivileged } from '../image/user';
import { ADVICE } from './advice';
import { signsInCommands } from './from-commands';
import { signsInDockerfile } from './from-dockerfile';
import { signsInCode } from './from-source';
import { signsInTrace, type TraceEvidence } from './from-trace';
import type { Move } from './move';
import { atLine, NEED_KINDS, type Need, type Readiness, type Sign } from './need';

const MOST_NEEDS = 40;
const MOST_PLACES = 8;

const SUPERVISOR = /(^|\/)(supervisord|s6-svscan|runsvdir|my_init|systemd|sshd)$/;
const UNTRACED = [
  'Anything at run time, such as the libraries and certificates that it loads: the image has not been traced.',
  'What dependencies start or load, beyond those that Codegenie knows by name.',
];

export interface Candidate {
  files: Files;
  image: Image;
  language: Language | undefined;
  /** Undefined when the source was not read. */
  code: OwnCode | undefined;
  trace: TraceEvidence | undefined;
  today: string;
}

function suggestionFor({ files, image, language, code, today }: Candidate): Suggestion | undefined {
  const { base } = image.stage.snapshot;
  const binary = mainBinaryOf(image);
  const libc = (binary && libcOfBinary(files, binary)) ?? binary?.builder.base?.libc ?? base?.libc ?? null;
  const name = language?.name ?? (base?.kind === 'server' && base.family.includes('nginx') ? 'nginx' : null);
  const turnsCgoOff = stagesDrawnOn(image.stage).some(({ stage }) =>
    stage.body.some(({ rest, heredocs }) =>
      [rest, ...heredocs.map(({ body }) => body)].some(({ text }) => /CGO_ENABLED[= ]"?0/.test(text)),
    ),
  );
  const needsCgo = code?.dependencies.some(({ native }) => native !== null) ?? false;
  const isStatic = libc === 'none' || (name === 'go' && !binary && turnsCgoOff && !needsCgo);
  // With no language to go by, a program that the repository supplies needs a C library at most.
  const isOwnProgram = image.runs[0].start?.walk.invocations.some(
    ({ found, isPassage }) => !isPassage && found.kind === 'file',
  );
  return suggestBase({
    language: name ?? (isOwnProgram ? 'c' : null),
    version: language?.version ?? null,
    libc,
    isStatic,
    today,
  });
}

function whyUnsuited({ stage, runs: [{ start }] }: Image): string | undefined {
  const { base } = stage.snapshot;
  if (base?.kind === 'product') return `It extends ${baseNameOf(stage)}, a product with an image of its own.`;
  if (base?.os === 'windows') return 'It is a Windows image.';
  const started = start?.walk.invocations.flatMap(({ argv, isCertain }) => (isCertain ? argv.slice(0, 1) : [])) ?? [];
  const supervisor = started.find((program) => SUPERVISOR.test(program) || isSystemInit(program));
  if (supervisor !== undefined) return `It runs several processes under ${supervisor}, which needs a full system.`;
  const argv = start ? argvOf(start) : [];
  const isOwnShell = start?.parts.some(({ instruction }) => instruction);
  return argv.length === 1 && isShell(argv[0] ?? '') && isOwnShell ? 'What it starts is a shell.' : undefined;
}

function unreadOf({ image, language, code }: Candidate, suggestion: Suggestion | undefined): string[] {
  const {
    stage,
    builds: [build],
    runs,
  } = image;
  const { base } = stage.snapshot;
  const walks = runs.flatMap(launchesOf).map(({ walk }) => walk);
  const scripts = walks
    .flatMap(({ unread }) => unread)
    .map(
      ({ name, site }) => `${name} (${site.path}:${site.line}), a script that the repository does not hold as it runs`,
    );
  const [{ start }] = runs;
  const main = start?.walk.invocations.findLast(({ isPassage, isCertain }) => !isPassage && isCertain);
  const isOpaque =
    main?.found.kind === 'unknown' &&
    (isUnresolved(main.argv[0] ?? '') ||
      (main.argv[0]?.includes('/') &&
        language?.name !== 'go' &&
        language?.name !== 'rust' &&
        language?.name !== 'c' &&
        language?.name !== 'dotnet' &&
        !/\/(node_modules|\.?venv)\//.test(main.argv[0])));
  const servesFiles = language === undefined && base?.kind === 'server';
  return [
    base ? [] : `the base ${baseNameOf(stage)}, which is not known`,
    ...new Set(scripts),
    isOpaque && scripts.length === 0 ? `${main.argv[0] ?? ''}, which the build makes, and which may be a script` : [],
    build.context_basis === 'unresolved' ? 'its files: no folder holds what its COPY lines name' : [],
    language === undefined && !servesFiles ? 'its program: nothing tells its language' : [],
    language && !hasReader(language.name) ? `its source: Codegenie has no reader for ${language.name}` : [],
    language && !code ? 'its source: the process_calls probe did not run' : [],
    code?.isElsewhere ? 'its source, which is not in this repository' : [],
    (language ?? servesFiles) && !suggestion ? 'a minimal base for it: none is known' : [],
  ].flat();
}

function grouped(signs: Sign[]): Need[] {
  const ordered = signs.toSorted((a, b) => NEED_KINDS.indexOf(a.kind) - NEED_KINDS.indexOf(b.kind));
  return [...groupBy(ordered, ({ kind, cause }) => `${kind} ${cause}`).values()].map((group) => {
    const [{ kind, cause, replacement }] = group;
    const seen = [...new Map(group.map(({ what, at }) => [JSON.stringify([what, at]), { what, at }])).values()];
    return {
      kind,
      cause,
      replacement,
      seen: seen.slice(0, MOST_PLACES),
      more_places: Math.max(seen.length - MOST_PLACES, 0),
    };
  });
}

const DATA_OF_BASE = {
  certificates: 'hasCertificates',
  time_zones: 'hasTimeZones',
  tmp: 'hasTmp',
  passwd: 'hasPasswd',
} as const;

/** No maintained minimal base has the version of the runtime that it uses. */
function versionSigns({ image, language }: Candidate, target: Base | undefined): Sign[] {
  const offered = target?.runtime?.version;
  if (!language?.version || !offered || target.runtime?.language !== language.name || offered === language.version)
    return [];
  const what = `${language.name} ${language.version}, where the suggested base has ${offered}`;
  return [
    {
      kind: 'environment',
      cause: `${language.name} ${language.version}`,
      replacement: ADVICE.runtime_version,
      what,
      at: atLine(image.stage.foundation.site),
    },
  ];
}

function needsOf(candidate: Candidate, target: Base | undefined, isStaying: boolean): Need[] {
  const { files, image, code, trace } = candidate;
  const isRoot = ['root', 'supervises', 'drops_root'].includes(mostPrivileged(image).privilege);
  const move: Move = {
    files,
    image,
    target,
    isStaying,
    losesRoot: isRoot && !isStaying,
    hasData: (kind: DataKind) =>
      isStaying ? hasData(files, image.runs[0].snapshot, kind) : (target?.[DATA_OF_BASE[kind]] ?? null),
  };
  return grouped([
    ...versionSigns(candidate, target),
    ...signsInCommands(move),
    ...signsInDockerfile(move),
    ...(code ? signsInCode(move, code) : []),
    ...(trace ? signsInTrace(move, trace) : []),
  ]);
}

export function readinessOf(candidate: Candidate): Readiness {
  const { image, trace } = candidate;
  const { base } = image.stage.snapshot;
  const evidence = { basis: trace ? ('trace' as const) : ('static' as const), not_exercised: trace?.gaps ?? UNTRACED };
  const conclude = (
    verdict: Readiness['verdict'],
    reason: string,
    needs: Need[] = [],
    suggestion?: Suggestion,
    unread: string[] = [],
  ): Readiness => ({
    verdict,
    suggested_base: suggestion?.reference ?? null,
    reason,
    note: suggestion?.note ?? null,
    ...evidence,
    needs: needs.slice(0, MOST_NEEDS),
    more_needs: Math.max(needs.length - MOST_NEEDS, 0),
    unread,
  });
  const causesOf = (needs: Need[]) =>
    listSome(
      needs.map(({ cause }) => cause),
      4,
    );
  if (base?.isMinimal) {
    const needs = needsOf(candidate, base, true);
    return conclude(
      'minimal',
      `Its base is minimal already${needs.length > 0 ? `, and lacks what it uses: ${causesOf(needs)}` : ''}.`,
      needs,
    );
  }
  const unsuited = whyUnsuited(image);
  if (unsuited !== undefined) return conclude('unsuited', unsuited);
  const suggestion = suggestionFor(candidate);
  const needs = needsOf(candidate, describeBase(suggestion?.reference ?? 'gcr.io/distroless/cc'), false);
  const unread = unreadOf(candidate, suggestion);
  if (unread.length > 0) return conclude('unknown', `Not read: ${unread.join('; ')}.`, needs, suggestion, unread);
  if (needs.length > 0) return conclude('needs_changes', `In the way: ${causesOf(needs)}.`, needs, suggestion);
  return conclude(
    'ready',
    'Nothing that was seen stands in the way, which is no proof that a move is safe.',
    needs,
    suggestion,
  );
}
