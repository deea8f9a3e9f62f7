import { NotRun } from '../../../contract/errors';
import { confidenceOf } from '../../../contract/measures';
import { RAN } from '../../../contract/outcome';
import { defineProbe } from '../../../contract/probe';
import { digestOfValue } from '../../../engine/platform/digest';
import { compareText, listSome } from '../../../formats/text';
import { fileRole } from '../../../model/file-role';
import { ENGINES } from '../../../runtime/engines';
import { runtimeTrace } from '../../container/runtime-trace';
import { manifestFiles } from '../manifests';
import { listImage } from './image';
import { listRepository } from './repository';
import { identityOf, sbomSlice, type Gap, type ListedPackage } from './slice';
import { SYFT } from './syft';

export * from './slice';

const IMAGE_NOT_LISTED =
  'The packages in the traced image are not listed. Trace it again, with "codegenie gather --runtime".';

function counted(packages: readonly ListedPackage[]) {
  const types = [...new Map(packages.map((each) => [identityOf(each), each.type])).values()].sort(compareText);
  const byType = new Map<string, number>();
  for (const type of types) byType.set(type, (byType.get(type) ?? 0) + 1);
  return { package_count: types.length, packages_by_source: Object.fromEntries(byType) };
}

/** One line for each kind of gap, however many modules share it. Fixtures and examples are nobody's concern. */
export function warningsOf(gaps: readonly Gap[]): string[] {
  const shipped = gaps.filter(({ path }) => /^(shipped|tooling)$/.test(fileRole(path)));
  const having = (wanted: Gap['reason']) => shipped.filter(({ reason }) => reason === wanted);
  const about = (reason: Gap['reason'], what: string) =>
    having(reason).length > 0 ? [`${listSome(having(reason).map(({ path }) => path))}: ${what}`] : [];
  return [
    ...having('unreadable').map(({ path, detail }) => `${path}: ${detail}`),
    ...about('no_lock_file', 'with no lock file, the dependencies are not checked for vulnerabilities'),
    ...about('versions_unknown', 'dependencies with no exact version are not checked for vulnerabilities'),
  ];
}

export const sbom = defineProbe({
  name: 'sbom',
  layer: 'C',
  description: "The packages in the repository's manifests and lock files, and in the traced image, by syft.",
  heaviness: 'heavy',
  requires: [runtimeTrace.name],
  timeoutSeconds: 600,
  cache: 'parts',
  slice: sbomSlice,
  otherTools: [SYFT, ...Object.values(ENGINES)],
  inputs: manifestFiles,
  emptySlice: (outcome) => ({ outcome, ...counted([]), manifests: [], image: null, not_listed: [] }),
  async run(context) {
    const { files, isRuntime, previous } = context;
    const trace = context.upstream(runtimeTrace);
    const digest = trace?.image_digest ?? null;
    if (files.length === 0 && digest === null) {
      throw new NotRun(
        { kind: 'skipped', reason: 'upstream_unavailable' },
        'there is no manifest or lock file, and no traced image',
        'To list the packages in an image, run "codegenie gather --runtime".',
      );
    }
    const { version } = await context.useTool(SYFT);
    const { manifests, gaps, raw } = await context.remember(
      `manifests ${digestOfValue(
        version,
        files.map(({ path, digest }) => [path, digest]),
      )}`,
      () => listRepository(context),
      () => !files.some((file) => file.changedSinceListed()),
    );
    const scanned = isRuntime && trace ? await listImage(context, trace) : undefined;
    const image = scanned ?? (previous?.image?.digest === digest ? previous.image : null);
    const warnings = [...warningsOf(gaps), ...(digest !== null && image === null ? [IMAGE_NOT_LISTED] : [])];
    const packages = [...manifests, ...(image ? [image] : [])].flatMap<ListedPackage>((each) => each.packages);
    return {
      slice: { outcome: RAN, ...counted(packages), manifests, image, not_listed: gaps },
      confidence: confidenceOf(warnings.length, packages.length),
      warnings,
      raw: { artifacts: raw, descriptor: { name: 'syft', version } },
    };
  },
});
