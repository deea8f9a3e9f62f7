import { describeError } from '../../../contract/errors';
import { excerpt } from '../../../engine/redaction';
import { folderOf, foldersUpFrom, projectFolderOf } from '../../../formats/packages/kinds';
import { compareText, plainLine } from '../../../formats/text';
import { groupBy } from '../../../formats/text/lists';
import { groupByPath } from '../../scanners/scanning';
import { Manifest } from '../manifests';
import { Listing } from './dependencies';
import type { Gap } from './slice';
import { hasVersion, rawEntry, runSyft, type SbomContext, type SyftReport } from './syft';

const NO_REPORT: SyftReport = { artifacts: [], artifactRelationships: [], files: [], distro: {} };

/** syft knows each format by one name, so `requirements/prod.txt` is copied as `requirements/prod.txt/requirements.txt`. */
const scannedPath = ({ path, kind }: Manifest) =>
  path.slice(folderOf(path).length) === kind.format ? path : `${path}/${kind.format}`;

/** For each listing, the declaring manifests to which it is, or is among, the nearest of their ecosystem. */
function assign(declaring: readonly Manifest[], sources: readonly Manifest[]): (source: Manifest) => Manifest[] {
  const placeOf = ({ kind, path }: Manifest) => `${kind.ecosystem} ${projectFolderOf(path)}`;
  const places = new Set(sources.map(placeOf));
  const locked = new Set(sources.filter(({ kind }) => kind.role === 'locks').map(placeOf));
  const nearest = (among: Set<string>) =>
    groupBy(declaring, ({ kind, path }) => {
      const above = foldersUpFrom(folderOf(path)).map((folder) => `${kind.ecosystem} ${folder}`);
      return above.find((place) => among.has(place)) ?? '';
    });
  const ofLock = nearest(locked);
  const ofPins = nearest(places);
  return (source) => (source.kind.role === 'locks' ? ofLock : ofPins).get(placeOf(source)) ?? [];
}

/** syft's notes quote the file, so only a parser's own complaint is passed on. */
function gapsIn({ source: { path, kind }, artifacts, isDevelopmentList }: Listing, notes: readonly string[]): Gap[] {
  const refusal = notes.find((note) => /failed to|error reading|unable to (load|decode|read)/.test(note));
  if (refusal !== undefined && artifacts.length === 0) {
    const cause = plainLine(excerpt(refusal.replace(/^[\w-]+: /, '')));
    return [{ path, reason: 'unreadable', detail: `syft could not read it: ${cause}` }];
  }
  const unpinned = notes.filter((note) => note.includes('unable to determine package version')).length;
  const unknown = kind.role === 'pins' ? unpinned + artifacts.filter((each) => !hasVersion(each)).length : 0;
  const detail = `it gives no exact version for ${unknown} of its dependencies`;
  return unknown > 0 && !isDevelopmentList ? [{ path, reason: 'versions_unknown', detail }] : [];
}

/** Lists the packages in the repository's manifests. syft is started only if one of them can hold a version. */
export async function listRepository(context: SbomContext) {
  const gaps: Gap[] = [];
  const all = Manifest.readAll(context.files, ({ path }, error) =>
    gaps.push({ path, reason: 'unreadable', detail: `it was not read: ${describeError(error)}` }),
  );
  const sources = all.filter(({ kind }) => kind.role !== 'declares');
  const declaring = all.filter(({ kind }) => kind.role === 'declares');
  const copies = sources.map((source) => ({ path: scannedPath(source), text: source.text }));
  const report =
    sources.length === 0
      ? NO_REPORT
      : await context.scratch.withCopies(copies, (folder) => runSyft(context, `dir:${folder}`));

  const inCopies = (reported = '') => reported.replace(/^[\\/]/, '');
  const foundIn = groupByPath(report.artifacts, ({ locations }) => inCopies(locations[0]?.path));
  const notesOn = groupByPath(report.files, ({ location }) => inCopies(location.path));
  const declaringFor = assign(declaring, sources);
  const listings = sources.map((source) => new Listing(source, foundIn(scannedPath(source)), declaringFor(source)));
  for (const listing of listings) {
    const notes = notesOn(scannedPath(listing.source)).flatMap(({ unknowns = [] }) => unknowns);
    gaps.push(...gapsIn(listing, notes));
  }
  const governed = new Set(listings.flatMap((listing) => listing.governed));
  const explained = new Set(gaps.map(({ path }) => folderOf(path)));
  for (const manifest of declaring) {
    const { path } = manifest;
    if (governed.has(manifest) || explained.has(folderOf(path))) continue;
    if (manifest.declarations.dependencies.some(({ isDevelopment }) => !isDevelopment))
      gaps.push({ path, reason: 'no_lock_file', detail: 'no lock file gives the versions of its dependencies' });
  }

  return {
    manifests: listings.map((listing) => ({ path: listing.source.path, packages: listing.packages(report) })),
    gaps: gaps.sort((a, b) => compareText(a.path, b.path)),
    raw: listings.flatMap(({ source, artifacts }) =>
      artifacts.filter(hasVersion).map((artifact) => rawEntry(artifact, source.path)),
    ),
  };
}
