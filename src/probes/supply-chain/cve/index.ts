import { NotRun } from '../../../contract/errors';
import { RAN } from '../../../contract/outcome';
import { defineProbe, type ProbeContext } from '../../../contract/probe';
import { digestOfValue } from '../../../engine/platform/digest';
import { dockerfile } from '../../container/dockerfile';
import { manifestFiles } from '../manifests';
import { identityOf, sbom, warningsOf, type SbomSlice } from '../sbom';
import { describeMatches } from './affected';
import { ageWarnings, findDatabase } from './database';
import { GRYPE, runGrype, unusableDatabase, type Subject } from './grype';
import { commonId, cveSlice, GRADES, type Vulnerability } from './slice';

export * from './slice';

function counted(details: readonly Vulnerability[]) {
  const pairs = [...new Map(details.map((each) => [`${commonId(each)} ${identityOf(each)}`, each.severity])).values()];
  const counts = GRADES.map((grade) => [grade, pairs.filter((severity) => severity === grade).length] as const);
  return { total: pairs.length, by_severity: Object.fromEntries(counts) };
}

/** A manifest's packages are looked up apart from the image's, which its distribution's advisories may excuse. */
function subjectsOf({ manifests, image }: SbomSlice): Subject[] {
  const packages = manifests.flatMap((each) => each.packages);
  const plain = packages.map(
    ({ name, version, type, purl, cpes }) => [purl, { name, version, type, purl, cpes }] as const,
  );
  return [{ packages: [...new Map(plain).values()] }, { packages: image?.packages ?? [], distro: image?.distro }];
}

async function lookUpAll(context: ProbeContext<unknown, undefined>, subjects: readonly Subject[]) {
  const { version } = await context.useTool(GRYPE);
  const database = findDatabase(context.repository);
  if (database.version === undefined) throw unusableDatabase('grype has no vulnerability database');
  const scans = [];
  for (const subject of subjects) {
    const name = `matches ${digestOfValue(version, database.version, subject)}`;
    scans.push(
      subject.packages.length === 0
        ? undefined
        : await context.remember(name, () => runGrype(context, database, subject)),
    );
  }
  return { version, scans };
}

export const cve = defineProbe({
  name: 'cve',
  layer: 'C',
  description: "Known vulnerabilities in those packages, by grype and the user's own copy of its database.",
  category: 'dependency',
  heaviness: 'heavy',
  requires: [sbom.name],
  timeoutSeconds: 180,
  cache: 'parts',
  slice: cveSlice,
  otherTools: [GRYPE],
  inputs(repository) {
    const dockerfiles = dockerfile.inputs(repository, undefined);
    const mayHavePackages = dockerfiles.length > 0 || manifestFiles(repository).length > 0;
    return mayHavePackages ? [...dockerfiles, ...findDatabase(repository).notes] : [];
  },
  emptySlice: (outcome) => ({ outcome, database_built: null, ...counted([]), findings_detail: [] }),
  async run(context) {
    const { repository } = context;
    const listing = context.upstream(sbom);
    if (!listing?.package_count) {
      throw new NotRun(
        { kind: 'skipped', reason: 'upstream_unavailable' },
        listing ? 'sbom found no package with an exact version' : 'sbom has listed no packages',
        listing ? 'Commit a lock file, or trace the image with "codegenie gather --runtime".' : '',
      );
    }
    const { version, scans } = await lookUpAll(context, subjectsOf(listing));
    const [inManifests, inImage] = scans;
    const found = [inManifests?.found ?? [], inImage?.found ?? []] as const;
    const files = [...manifestFiles(repository), ...context.files];
    const { findings, details } = await context.remember(
      `findings ${digestOfValue(
        listing,
        found,
        files.map(({ path, digest }) => [path, digest]),
      )}`,
      () => Promise.resolve(describeMatches(repository, listing, ...found)),
      () => !files.some((file) => file.changedSinceListed()),
    );
    const built = (inManifests ?? inImage)?.built ?? '';
    const warnings = ageWarnings(built, repository.today);
    return {
      slice: { outcome: RAN, database_built: built, ...counted(details), findings_detail: details },
      confidence: warnings.length + warningsOf(listing.not_listed).length > 0 ? 'medium' : 'high',
      findings,
      warnings,
      raw: { matches: scans.flatMap((scan) => scan?.raw ?? []), descriptor: { name: 'grype', version } },
    };
  },
});
