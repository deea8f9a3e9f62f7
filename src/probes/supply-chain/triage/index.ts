import { NotRun } from '../../../contract/errors';
import { RAN } from '../../../contract/outcome';
import { defineProbe } from '../../../contract/probe';
import { cve, GRADES, type Vulnerability } from '../cve';
import { identityOf, sbom, type SbomSlice } from '../sbom';
import { searchHistory } from './history';
import { languageOfPackage } from './modules';
import { annotateFindings, priorityOf } from './ranking';
import { triageSlice, type Triaged } from './slice';
import { digestOfSources, sourcesIn, Usage, type Suspect } from './usage';

export * from './slice';

const HISTORY_UNREAD = 'git could not search the history, so commits that mention a vulnerability are not listed.';

const keyOf = ({ manifest, purl }: Pick<Vulnerability, 'manifest' | 'purl'>) => `${manifest} ${purl}`;

/** The vulnerable packages whose imports can be looked for. */
function suspectsIn({ manifests }: SbomSlice, vulnerabilities: readonly Vulnerability[]): Map<string, Suspect> {
  const vulnerable = new Set(vulnerabilities.map(keyOf));
  const suspects = manifests.flatMap((listing) =>
    listing.packages.map((held) => [keyOf({ manifest: listing.path, purl: held.purl }), { listing, held }] as const),
  );
  return new Map(suspects.filter(([key]) => vulnerable.has(key)));
}

export const vulnerabilityTriage = defineProbe({
  name: 'vulnerability_triage',
  layer: 'F',
  description:
    'Which vulnerabilities matter: fixes, exploitation, imports, what the trace loaded, and earlier commits.',
  // It waits for heavy probes, and the quick results are shown only once nothing but heavy probes is left.
  heaviness: 'heavy',
  requires: [sbom.name, cve.name],
  timeoutSeconds: 120,
  cache: 'per-file',
  slice: triageSlice,
  // It rests on source files only while there are vulnerabilities, so its own check covers those.
  inputs: () => [],
  freshness({ repository, slice: { sources } }) {
    const actual = sources && digestOfSources(sourcesIn(repository, sources.languages));
    if (!actual || actual === sources.digest) return undefined;
    return {
      reason: { kind: 'digest_mismatch', expected: sources.digest, actual },
      detail: 'source files changed since their imports were read',
    };
  },
  annotate: annotateFindings,
  emptySlice: (outcome) => ({ outcome, vulnerabilities: [], sources: null }),
  async run(context) {
    const listing = context.upstream(sbom);
    const found = context.upstream(cve)?.findings_detail;
    if (!listing || !found)
      throw new NotRun({ kind: 'skipped', reason: 'upstream_unavailable' }, 'cve has checked no packages', '');
    if (found.length === 0) return { slice: { outcome: RAN, vulnerabilities: [], sources: null }, confidence: 'high' };

    const suspects = suspectsIn(listing, found);
    const languages = [
      ...new Set([...suspects.values()].flatMap(({ held }) => languageOfPackage(held.purl) ?? [])),
    ].sort();
    const files = sourcesIn(context.repository, languages);
    const { usage, warnings } = await Usage.scan(context, files, [...suspects.values()], listing.manifests);
    const commitsNaming = await searchHistory(
      context,
      found.flatMap(({ id, aliases }) => [id, ...aliases]),
    );
    if (!commitsNaming) warnings.push(HISTORY_UNREAD);

    const loadedFiles = new Map(listing.image?.packages.map((each) => [identityOf(each), each.loaded_file]));
    const imports = new Map(
      [...suspects].map(([key, suspect]) => [
        key,
        {
          imported_at: usage.importOf(suspect),
          via: suspect.held.via ?? null,
          via_imported_at: usage.importOfParent(suspect),
        },
      ]),
    );
    const triage = (vulnerability: Vulnerability): Triaged => {
      const { id, aliases, severity, version, finding_id, fixed_version, epss, kev } = vulnerability;
      const loaded_file = (vulnerability.in_image ? loadedFiles.get(identityOf(vulnerability)) : undefined) ?? null;
      const inSource = imports.get(keyOf(vulnerability)) ?? { imported_at: null, via: null, via_imported_at: null };
      const usageInSource = inSource.imported_at ? 'imported' : 'unknown';
      const evidence = {
        ...{ id, aliases, severity, package: vulnerability.package, version, finding_id, fixed_version, epss, kev },
        usage: loaded_file ? 'loaded' : usageInSource,
        loaded_file,
        ...inSource,
        commits: commitsNaming?.([id, ...aliases]) ?? [],
      } as const;
      return { ...evidence, priority: priorityOf(evidence) };
    };
    const vulnerabilities = found
      .map(triage)
      .sort((a, b) => GRADES.indexOf(a.severity) - GRADES.indexOf(b.severity) || b.priority - a.priority);
    const sources = languages.length > 0 ? { languages, digest: digestOfSources(files) } : null;
    return {
      slice: { outcome: RAN, vulnerabilities, sources },
      confidence: warnings.length > 0 ? 'medium' : 'high',
      warnings,
    };
  },
});
