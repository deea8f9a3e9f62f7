// What one stage builds for its own C library or runtime, and another cannot load.
import { parsedJson, textAt } from '../../formats/text/loose-values';
import { joinPath } from '../../formats/text/slash-path';
import type { Libc } from '../base/base';
import type { Files, Site } from '../files';
import { languageOfProgram } from '../image/language';
import { libcOfBinary } from '../image/linkage';
import type { Launch } from '../image/run';
import { find, findFile } from '../image/stage/lookup';
import { changesOf, type Artifact, type Snapshot } from '../image/stage/snapshot';
import { fault, type Fault } from '../rules';
import { baseNameOf, FAILURES, type RunSubject } from './subject';

const LOADERS = {
  glibc: ['/lib64/ld-linux-x86-64.so.2', '/lib/ld-linux-aarch64.so.1'],
  musl: ['/lib/ld-musl-x86_64.so.1', '/lib/ld-musl-aarch64.so.1'],
};
const LOADER_PACKAGE = /^(gcompat|libc6-compat|glibc.*|musl(-dev|-tools)?)$/;

const REMEDIES: Record<string, string> = {
  go: 'Build it with CGO_ENABLED=0, or on a base with the same C library.',
  rust: 'Build it for a musl target, or use a base with the same C library.',
};

/** Whether the image is proved unable to load what was built for this C library. */
function lacksLibc(files: Files, snapshot: Snapshot, libc: Libc | null | undefined): libc is 'glibc' | 'musl' {
  const own = snapshot.base?.libc;
  if (!libc || libc === 'none' || !own || own === libc) return false;
  const isInstalled = changesOf(snapshot).some(
    (change) => change.kind === 'packages' && change.names.some((name) => LOADER_PACKAGE.test(name)),
  );
  const sought = { inBase: () => false, inPackage: () => false };
  return !isInstalled && LOADERS[libc].every((path) => find(files, snapshot, path, sought).kind === 'absent');
}

const describeLibc = ({ base }: Snapshot) => (base?.libc === 'none' ? 'no C library' : (base?.libc ?? ''));

const runtimeVersionOf = ({ base }: Snapshot, language: string) =>
  base?.runtime?.language === language ? base.runtime.version : null;

export function binaries({ files, stage }: RunSubject, { walk, purpose }: Launch): Fault[] {
  return walk.invocations.flatMap(({ found, isCertain, onFailure, before, argv: [program = ''] }) => {
    if (found.kind !== 'artifact' || !found.copiedAt || !isCertain || onFailure !== 'stops') return [];
    const { artifact, copiedAt } = found;
    const libc = artifact.kind === 'binary' && !found.isAltered ? libcOfBinary(files, artifact) : null;
    if (!lacksLibc(files, before, libc)) return [];
    const remedy = REMEDIES[artifact.language] ?? 'Link it statically, or use a base with the same C library.';
    return fault(
      'libc-mismatch',
      copiedAt,
      `${FAILURES[purpose]}: ${program} is linked against ${libc}, and ${baseNameOf(stage)} has ${describeLibc(before)}. ${remedy}`,
    );
  });
}

/** The artifact at a path, if it was made in another stage and nothing has installed it afresh. */
function broughtTo(files: Files, snapshot: Snapshot, path: string): { artifact: Artifact; site: Site } | undefined {
  const found = findFile(files, snapshot, path);
  return found.kind === 'artifact' && found.copiedAt && !found.isAltered
    ? { artifact: found.artifact, site: found.copiedAt }
    : undefined;
}

/** sharp comes in a package for each C library. npm installs both unless it knows which is which, as old lock files do not say. */
function picksOneLibc(files: Files, { argv, builder }: Artifact): boolean {
  const lock = findFile(files, builder, 'package-lock.json');
  const knowsLibc = lock.kind !== 'file' || lock.text?.includes('"libc"') === true;
  return (
    argv[0] === 'npm' &&
    knowsLibc &&
    !argv.some((word) => /^--(libc|force)/.test(word)) &&
    !builder.env.has('npm_config_libc')
  );
}

function nativeModules({ files, stage, evidence, run: { snapshot } }: RunSubject): Fault[] {
  const brought = broughtTo(files, snapshot, 'node_modules');
  const manifest = brought && findFile(files, brought.artifact.builder, 'package.json');
  if (!brought || manifest?.kind !== 'file' || brought.artifact.argv.includes('--ignore-scripts')) return [];
  const { builder } = brought.artifact;
  const native = (evidence.dependencies ?? []).filter(
    ({ file, native }) => file === manifest.source && native !== null,
  );
  const hasSharp = textAt(parsedJson(manifest.text ?? ''), 'dependencies', 'sharp') !== undefined;
  const bound = native[0]?.name ?? (hasSharp && picksOneLibc(files, brought.artifact) ? 'sharp' : undefined);
  const libc = builder.base?.libc;
  if (bound !== undefined && lacksLibc(files, snapshot, libc))
    return [
      fault(
        'libc-mismatch',
        brought.site,
        `Loading ${bound} fails: it is installed for ${libc}, and ${baseNameOf(stage)} has ${describeLibc(snapshot)}. Install it on a base with the same C library.`,
      ),
    ];
  const tied = native.find((each) => each.native === 'abi');
  const built = runtimeVersionOf(builder, 'node');
  const running = runtimeVersionOf(snapshot, 'node');
  if (!tied || !built || !running || built === running) return [];
  return [
    fault(
      'runtime-version-mismatch',
      brought.site,
      `Loading ${tied.name} fails: it is built for Node ${built}, and ${baseNameOf(stage)} has Node ${running}. Use one version in both stages.`,
    ),
  ];
}

function pythonMismatch(
  { files, stage, evidence, run: { snapshot } }: RunSubject,
  artifact: Artifact,
  site: Site,
  isStarted: boolean,
): Fault[] {
  const { builder, kind } = artifact;
  const built = runtimeVersionOf(builder, 'python');
  const running = runtimeVersionOf(snapshot, 'python');
  const isReinstalled = changesOf(snapshot).some(
    (change) => change.kind === 'packages' && change.names.some((name) => name.startsWith('python')),
  );
  if (isReinstalled || snapshot.env.has('PYTHONPATH')) return [];
  const what = kind === 'venv' ? 'this venv is' : 'these packages are';
  if (built?.includes('.') && running?.includes('.') && built !== running)
    return [
      fault(
        'runtime-version-mismatch',
        site,
        `${FAILURES.start}: ${what} made for Python ${built}, and ${baseNameOf(stage)} has Python ${running}. Use one version in both stages.`,
      ),
    ];
  const linked = builder.base?.runtime?.path;
  const isCopied = artifact.argv.includes('--copies');
  if (kind === 'venv' && isStarted && linked && !isCopied && findFile(files, snapshot, linked).kind === 'absent')
    return [
      fault(
        'runtime-version-mismatch',
        site,
        `${FAILURES.start}: this venv's python is a link to ${linked}, which ${baseNameOf(stage)} does not have. Make the venv on a base whose Python has the same path.`,
      ),
    ];
  const requirements = changesOf(builder).length > 0 ? (evidence.dependencies ?? []) : [];
  const native = requirements.find(({ file, native: tie }) => tie !== null && installs(files, site, snapshot, file));
  const libc = builder.base?.libc;
  if (!native || !lacksLibc(files, snapshot, libc)) return [];
  return [
    fault(
      'libc-mismatch',
      site,
      `Importing ${native.name} fails: it is installed for ${libc}, and ${baseNameOf(stage)} has ${describeLibc(snapshot)}. Install it on a base with the same C library.`,
    ),
  ];
}

/** Whether the stage that a COPY reads from ran `pip install -r` on this file of the repository. */
function installs(files: Files, site: Site, snapshot: Snapshot, requirements: string): boolean {
  const copy = changesOf(snapshot).find((change) => change.site === site && change.kind === 'copy');
  if (copy?.kind !== 'copy' || copy.origin.kind !== 'image') return false;
  const source = copy.origin.snapshot;
  return changesOf(source).some((change) => {
    const name =
      change.kind === 'tooling' && change.argv.includes('-r') ? change.argv[change.argv.indexOf('-r') + 1] : undefined;
    const found = name === undefined ? undefined : findFile(files, source, name);
    return found?.kind === 'file' && found.source === requirements;
  });
}

/** Packages in a folder that is named after another version of Python than the one that looks there. */
function misplacedPackages({ stage, run: { snapshot } }: RunSubject): Fault[] {
  const running = runtimeVersionOf(snapshot, 'python');
  const changes = changesOf(snapshot);
  return changes.flatMap((change) => {
    const version =
      change.kind === 'copy' && change.isInstruction
        ? /^\/usr\/local\/lib\/python(3\.\d+)(\/site-packages)?$/.exec(change.destination)?.[1]
        : undefined;
    const bringsPython = changes.some(
      (other) =>
        other.kind === 'copy' &&
        other !== change &&
        /^\/usr(\/local(\/lib)?)?$|libpython/.test(other.destination + other.sources.join()),
    );
    if (!version || !running?.includes('.') || version === running || bringsPython || snapshot.env.has('PYTHONPATH'))
      return [];
    return fault(
      'runtime-version-mismatch',
      change.site,
      `No import finds these packages: they go where Python ${version} looks, and ${baseNameOf(stage)} has Python ${running}. Use one version in both stages.`,
    );
  });
}

function pythonPackages(subject: RunSubject, { walk }: Launch): Fault[] {
  const {
    files,
    run: { snapshot },
  } = subject;
  const started = walk.invocations.flatMap(({ found, isCertain }) =>
    found.kind === 'artifact' && found.artifact.language === 'python' && found.copiedAt && isCertain && !found.isAltered
      ? [{ artifact: found.artifact, site: found.copiedAt }]
      : [],
  );
  const [first] = started;
  if (first) return pythonMismatch(subject, first.artifact, first.site, true);
  const brought = ['/root/.local/lib', '/usr/local/lib']
    .map((path) => broughtTo(files, snapshot, joinPath(path)))
    .find(Boolean);
  return brought?.artifact.kind === 'python_packages'
    ? pythonMismatch(subject, brought.artifact, brought.site, false)
    : misplacedPackages(subject);
}

/** Packages matter only where their runtime starts. */
export function packages(subject: RunSubject): Fault[] {
  const { start } = subject.run;
  const languages = start?.walk.invocations.map(({ argv, found }) =>
    found.kind === 'artifact' ? found.artifact.language : languageOfProgram(argv[0] ?? ''),
  );
  if (!start || !languages) return [];
  return [
    ...(languages.includes('node') ? nativeModules(subject) : []),
    ...(languages.includes('python') ? pythonPackages(subject, start) : []),
  ];
}
