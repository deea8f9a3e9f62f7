import type { Repository } from '../../../contract/repository';
import { folderOf } from '../../../formats/packages/kinds';
import { groupBy } from '../../../formats/text/lists';
import { fileRole } from '../../../model/file-role';
import { Manifest, manifestFiles } from '../manifests';
import { identityOf, type SbomSlice } from '../sbom';
import { reportAffected, type Affected } from './findings';
import { distinctAdvisories } from './grype';
import { placeInManifests, placesInDockerfile } from './places';
import type { Advisory } from './slice';

type Matches = readonly { purl: string; advisory: Advisory }[];

function advisoriesIn(matches: Matches): (purl: string) => Advisory[] {
  const byPurl = groupBy(matches, ({ purl }) => purl);
  return (purl) => distinctAdvisories(byPurl.get(purl)?.map(({ advisory }) => advisory) ?? []);
}

/** Another service's lock file may list the very same package, and says nothing about this image. */
function manifestsOfImage({ manifests, image }: SbomSlice): Set<string> {
  if (!image) return new Set();
  const under = (folder: string) =>
    manifests.flatMap(({ path }) =>
      path.startsWith(folder) && fileRole(path.slice(folder.length)) === 'shipped' ? [path] : [],
    );
  const context = image.context === '.' ? '' : `${image.context}/`;
  const beside = under(folderOf(image.dockerfile));
  // A workspace's one lock file lies above its services.
  const above = under(context).filter((path) => image.dockerfile.startsWith(folderOf(path)));
  return new Set(beside.length > 0 ? [...beside, ...above] : under(context));
}

/** The findings and details for grype's matches. A package in the image is reported on its manifest line, if it has one. */
export function describeMatches(repository: Repository, listing: SbomSlice, inManifests: Matches, inImage: Matches) {
  const { manifests, image } = listing;
  const ofListed = advisoriesIn(inManifests);
  const ofInstalled = advisoriesIn(inImage);
  const builtFrom = manifestsOfImage(listing);
  const installed = new Set(image?.packages.map(identityOf));
  const texts = Manifest.readAll(inManifests.length > 0 ? manifestFiles(repository) : []);
  const byPath = new Map(texts.map((manifest) => [manifest.path, manifest]));
  const affected = manifests.flatMap(({ path, packages }) =>
    packages.flatMap((held): Affected[] => {
      const advisories = ofListed(held.purl);
      if (advisories.length === 0) return [];
      const isInImage = builtFrom.has(path) && installed.has(identityOf(held));
      const place = placeInManifests(path, held, byPath);
      return [{ held, advisories, manifest: path, isInImage, isDevelopment: held.is_development === true, place }];
    }),
  );
  if (!image) return reportAffected(affected, undefined);
  const placed = new Set(affected.filter(({ isInImage }) => isInImage).map(({ held }) => identityOf(held)));
  const { from, installOf } = placesInDockerfile(repository, image);
  for (const held of image.packages.filter((each) => !placed.has(identityOf(each)))) {
    const advisories = ofInstalled(held.purl);
    const place = installOf(held.name) ?? from;
    if (advisories.length > 0)
      affected.push({ held, advisories, manifest: null, isInImage: true, isDevelopment: false, place });
  }
  return reportAffected(affected, from);
}
