// What one stage builds for its own C library or runtime, and another cannot load.
import type { Libc } from '../base/base';
import type { Files, Site } from '../files';
import { baseNameOf } from '../image/base-name';
import { libcOfBinary } from '../image/linkage';
import type { Launch } from '../image/run';
import type { Found } from '../image/stage/found';
import { mayBeAdded } from '../image/stage/search';
import { changesOf, type Artifact, type Snapshot } from '../image/stage/snapshot';
import { fault, type Fault } from '../rules';
import { FAILURES, type RunSubject } from './subject';

const LOADERS = {
  glibc: ['/lib64/ld-linux-x86-64.so.2', '/lib/ld-linux-aarch64.so.1'],
  musl: ['/lib/ld-musl-x86_64.so.1', '/lib/ld-musl-aarch64.so.1'],
};
const LOADER_PACKAGE = /^(gcompat|libc6-compat|glibc.*|musl(-dev|-tools)?)$/;

const REMEDIES: Record<string, string> = {
  go: 'Build it with CGO_ENABLED=0, or on a base with the same C library.',
  rust: 'Build it for a musl target, or use a base with the same C library.',
};

/** An artifact of another stage that nothing has touched since, and the COPY that brings it. */
export interface Brought {
  artifact: Artifact;
  site: Site;
}

export function asBrought(found: Found): Brought | undefined {
  if (found.kind !== 'artifact' || !found.copiedAt || found.isAltered) return undefined;
  return { artifact: found.artifact, site: found.copiedAt };
}

export const installsPackage = (snapshot: Snapshot, name: RegExp): boolean =>
  changesOf(snapshot).some((change) => change.kind === 'packages' && change.names.some((each) => name.test(each)));

export const runtimeVersionOf = ({ base }: Snapshot, language: string): string | null =>
  base?.runtime?.language === language ? base.runtime.version : null;

/** Whether the image is proved unable to load what was built for this C library. */
function lacksLibc(files: Files, snapshot: Snapshot, libc: Libc | null | undefined): libc is 'glibc' | 'musl' {
  const own = snapshot.base?.libc;
  if (!libc || libc === 'none' || !own || own === libc) return false;
  return !installsPackage(snapshot, LOADER_PACKAGE) && !LOADERS[libc].some((path) => mayBeAdded(files, snapshot, path));
}

const describeLibc = ({ base }: Snapshot) => (base?.libc === 'none' ? 'no C library' : (base?.libc ?? ''));

export function versionMismatch(site: Site, problem: string): Fault {
  return fault('runtime-version-mismatch', site, `${problem}. Use one version in both stages.`);
}

/** For a package with compiled code, which was installed for its builder's C library. */
export function packageLibcFaults(
  { files, stage, run }: RunSubject,
  { artifact, site }: Brought,
  failure: string,
): Fault[] {
  const libc = artifact.builder.base?.libc;
  if (!lacksLibc(files, run.snapshot, libc)) return [];
  const cause = `it is installed for ${libc}, and ${baseNameOf(stage)} has ${describeLibc(run.snapshot)}`;
  return [fault('libc-mismatch', site, `${failure}: ${cause}. Install it on a base with the same C library.`)];
}

export function binaryFaults({ files, stage }: RunSubject, { walk, purpose }: Launch): Fault[] {
  return walk.invocations.flatMap(({ found, isCertain, onFailure, before, argv: [program = ''] }) => {
    const brought = asBrought(found);
    if (brought?.artifact.kind !== 'binary' || !isCertain || onFailure !== 'stops') return [];
    const libc = libcOfBinary(files, brought.artifact);
    if (!lacksLibc(files, before, libc)) return [];
    const cause = `${program} is linked against ${libc}, and ${baseNameOf(stage)} has ${describeLibc(before)}`;
    const remedy = REMEDIES[brought.artifact.language] ?? 'Link it statically, or use a base with the same C library.';
    return fault('libc-mismatch', brought.site, `${FAILURES[purpose]}: ${cause}. ${remedy}`);
  });
}
