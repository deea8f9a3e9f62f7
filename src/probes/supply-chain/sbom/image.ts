import path from 'node:path';
import { z } from 'zod';
import { NotRun } from '../../../contract/errors';
import { failed, lastLine } from '../../../engine/tools/failure';
import { compareText } from '../../../formats/text';
import { groupBy } from '../../../formats/text/lists';
import { ENGINES } from '../../../runtime/engines';
import type { RuntimeTraceSlice } from '../../container/runtime-trace';
import type { ImageListing, ImagePackage } from './slice';
import { distinct, hasVersion, listed, runSyft, type Artifact, type SbomContext } from './syft';

/** By these, grype finds a system package's source package, and tells a Go program's own module and a JVM's release. */
const MATCHED_BY = new Map([
  ['dpkg-db-entry', ['source', 'sourceVersion', 'architecture']],
  ['apk-db-entry', ['originPackage', 'architecture']],
  ['rpm-db-entry', ['sourceRpm', 'epoch', 'modularityLabel', 'architecture']],
  ['go-module-buildinfo-entry', ['mainModule', 'goCompiledVersion']],
  ['java-jvm-installation', ['release']],
]);

function matchingMetadata({ metadataType = '', metadata }: Artifact) {
  const keys = MATCHED_BY.get(metadataType);
  const kept = Object.entries(metadata ?? {}).filter(([key, value]) => keys?.includes(key) && value !== '');
  return keys ? { metadata_type: metadataType, metadata: Object.fromEntries(kept) } : {};
}

const ownedFiles = z
  .array(z.union([z.string(), z.object({ path: z.string() }).transform((file) => file.path)]))
  .catch([]);

/** One spelling for `/lib` and `/usr/lib`, which are often one folder, and for a library and the links to it. */
const comparable = (file: string) =>
  file.replace(/^\/usr(?=\/(s?bin|lib\w*)\/)/, '').replace(/(\.so\.\d+)(\.\d+)+$/, '$1');

/** Tells which of a package's files the trace saw. */
function loadedFileFinder(trace: RuntimeTraceSlice): (artifact: Artifact) => string | undefined {
  const seen = [...trace.binaries_executed, ...trace.shared_libs_loaded, ...trace.files_read_at_runtime.paths];
  const byName = new Map(seen.toReversed().map((file) => [comparable(file), file]));
  // Node reads a package.json merely to resolve a name.
  const inModule = groupBy(
    seen.filter((file) => !file.endsWith('/package.json')),
    (file) => /^.*\/node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? '',
  );
  return ({ type, locations, metadata }) => {
    const location = locations[0]?.path ?? '';
    if (type === 'npm') return inModule.get(path.posix.dirname(location))?.[0];
    const base = typeof metadata?.sitePackagesRootPath === 'string' ? metadata.sitePackagesRootPath : '/';
    const owned = ownedFiles.parse(metadata?.files).map((file) => path.posix.join(base, file));
    // Python reads every distribution's metadata when it looks for plug-ins.
    const code = owned.filter((file) => !/\.(dist|egg)-info\//.test(file));
    const isItsOwnFile = /^(binary|go-module|java-archive|rust-crate)$/.test(type);
    const used = (isItsOwnFile ? [location, ...code] : code).find((file) => byName.has(comparable(file)));
    return used && byName.get(comparable(used));
  };
}

async function saveImage({ scratch, useTool }: SbomContext, engine: keyof typeof ENGINES, digest: string) {
  const cwd = await scratch.write([]);
  const archive = path.join(cwd, 'image.tar');
  const { run } = await useTool(ENGINES[engine]);
  const { ending, exitCode, stderr } = await run(['image', 'save', `--output=${archive}`, digest], { cwd });
  if (ending === 'exited' && exitCode === 0) return archive;
  throw new NotRun(
    failed(exitCode, stderr),
    `${engine} could not export the traced image: ${lastLine(stderr) || `exit code ${exitCode}`}`,
    'Check that the temporary folder has room for twice the size of the image, then trace again.',
  );
}

/** Lists the packages in the image that this gather's trace built; undefined when it built none. */
export async function listImage(context: SbomContext, trace: RuntimeTraceSlice): Promise<ImageListing | undefined> {
  const { engine, image_digest: digest, dockerfile, target } = trace;
  if (engine === null || digest === null || dockerfile === null) return undefined;
  context.reportStep('listing the image');
  const report = await runSyft(context, `docker-archive:${await saveImage(context, engine, digest)}`);
  const artifacts = report.artifacts.filter(hasVersion);
  const purls = new Map(artifacts.map((artifact) => [artifact.id, listed(artifact).purl]));
  const ownersOf = groupBy(
    report.artifactRelationships.filter(({ type }) => type === 'ownership-by-file-overlap'),
    ({ child }) => child,
  );
  const loadedFileOf = loadedFileFinder(trace);
  const found = artifacts.map((artifact): ImagePackage => {
    const loaded = loadedFileOf(artifact);
    const owners = (ownersOf.get(artifact.id) ?? []).flatMap(({ parent }) => purls.get(parent) ?? []);
    return {
      ...listed(artifact),
      location: artifact.locations[0]?.path ?? '/',
      ...(loaded ? { loaded_file: loaded } : {}),
      ...(owners.length > 0 ? { owned_by: owners.sort(compareText) } : {}),
      ...matchingMetadata(artifact),
    };
  });
  // Of several copies, one that the system's own fixes do not cover tells most, then one that was loaded.
  const weight = ({ owned_by, loaded_file }: ImagePackage) => (owned_by ? 0 : 2) + (loaded_file ? 1 : 0);
  const packages = distinct(found.sort((a, b) => weight(b) - weight(a) || compareText(a.location, b.location)));
  const buildContext = trace.build_inputs?.context ?? '.';
  return { digest, dockerfile, target, context: buildContext, distro: report.distro, packages };
}
