// A venv, or packages, that were made for another Python or another C library.
import type { Files, Site } from '../files';
import { baseNameOf } from '../image/base-name';
import type { Launch } from '../image/run';
import { optionValue } from '../image/stage/artifacts';
import { findFile } from '../image/stage/lookup';
import { changesOf, type Change, type Snapshot } from '../image/stage/snapshot';
import { fault, type Fault } from '../rules';
import {
  asBrought,
  installsPackage,
  packageLibcFaults,
  runtimeVersionOf,
  versionMismatch,
  type Brought,
} from './built-elsewhere';
import { FAILURES, type RunSubject } from './subject';

/** Where Python looks for what `pip install --user` and `--prefix` made. */
const PACKAGE_FOLDERS = ['/root/.local/lib', '/usr/local/lib'];
const VERSIONED_FOLDER = /^\/usr\/local\/lib\/python(?<version>3\.\d+)(\/site-packages)?$/;
const HOLDS_PYTHON = /^\/(usr(\/local(\/lib)?)?)?$/;

/** Packages are tied to a minor version, so a tag such as `3` tells nothing. */
function minorVersionOf(snapshot: Snapshot): string | undefined {
  const version = runtimeVersionOf(snapshot, 'python');
  return version?.includes('.') ? version : undefined;
}

function bringsPython(change: Change): boolean {
  if (change.kind !== 'copy') return false;
  const { destination, sources, origin } = change;
  const isWholeFolder = origin.kind === 'image' && sources.some((source) => HOLDS_PYTHON.test(`/${source}`));
  return (isWholeFolder && HOLDS_PYTHON.test(destination)) || sources.some((source) => source.includes('libpython'));
}

/** The image may run another Python than its base's, or look for packages elsewhere. */
const isPythonInDoubt = (snapshot: Snapshot) =>
  snapshot.env.has('PYTHONPATH') || installsPackage(snapshot, /^python/) || changesOf(snapshot).some(bringsPython);

/** The repository's files on which the stage that a COPY reads from ran `pip install -r`. */
function requirementsBehind(files: Files, snapshot: Snapshot, site: Site): (string | null)[] {
  const copy = changesOf(snapshot).find((change) => change.site === site && change.kind === 'copy');
  if (copy?.kind !== 'copy' || copy.origin.kind !== 'image') return [];
  const builder = copy.origin.snapshot;
  return changesOf(builder).flatMap((change) => {
    const name = change.kind === 'tooling' ? optionValue(change.argv, '-r', '--requirement') : undefined;
    const found = name === undefined ? undefined : findFile(files, builder, name);
    return found?.kind === 'file' ? [found.source] : [];
  });
}

function brokenLink({ files, stage, run }: RunSubject, { artifact, site }: Brought): Fault | undefined {
  const linked = artifact.builder.base?.runtime?.path;
  const isLink = artifact.kind === 'venv' && !artifact.argv.includes('--copies');
  if (!isLink || !linked || findFile(files, run.snapshot, linked).kind !== 'absent') return undefined;
  const cause = `this venv's python is a link to ${linked}, which ${baseNameOf(stage)} does not have`;
  const remedy = 'Make the venv on a base whose Python has the same path.';
  return fault('runtime-version-mismatch', site, `${FAILURES.start}: ${cause}. ${remedy}`);
}

function mismatches(subject: RunSubject, brought: Brought): Fault[] {
  const { files, stage, evidence, run } = subject;
  const { artifact, site } = brought;
  const built = minorVersionOf(artifact.builder);
  const running = minorVersionOf(run.snapshot);
  if (built && running && built !== running) {
    const what = artifact.kind === 'venv' ? 'this venv is' : 'these packages are';
    const cause = `${what} made for Python ${built}, and ${baseNameOf(stage)} has Python ${running}`;
    return [versionMismatch(site, `${FAILURES.start}: ${cause}`)];
  }
  const link = brokenLink(subject, brought);
  if (link) return [link];
  const requirements = requirementsBehind(files, run.snapshot, site);
  const compiled = evidence.dependencies?.find(({ file, native }) => native !== null && requirements.includes(file));
  return compiled ? packageLibcFaults(subject, brought, `Importing ${compiled.name} fails`) : [];
}

/** Packages in a folder that is named after another version of Python than the one that looks there. */
function misplacedPackages({ stage, run: { snapshot } }: RunSubject): Fault[] {
  const running = minorVersionOf(snapshot);
  return changesOf(snapshot).flatMap((change) => {
    if (change.kind !== 'copy' || !change.isInstruction) return [];
    const version = VERSIONED_FOLDER.exec(change.destination)?.groups?.version;
    if (!version || !running || version === running) return [];
    const cause = `they go where Python ${version} looks, and ${baseNameOf(stage)} has Python ${running}`;
    return versionMismatch(change.site, `No import finds these packages: ${cause}`);
  });
}

export function pythonPackageFaults(subject: RunSubject, { walk }: Launch): Fault[] {
  const { files, run } = subject;
  if (isPythonInDoubt(run.snapshot)) return [];
  const started = walk.invocations
    .filter(({ isCertain }) => isCertain)
    .map(({ found }) => asBrought(found))
    .find((each) => each?.artifact.language === 'python');
  const imported = PACKAGE_FOLDERS.map((folder) => asBrought(findFile(files, run.snapshot, folder))).find(
    (each) => each?.artifact.kind === 'python_packages',
  );
  const brought = started ?? imported;
  return brought ? mismatches(subject, brought) : misplacedPackages(subject);
}
