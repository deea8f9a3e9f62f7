import { z } from 'zod';
import { count } from '../../../contract/measures';
import { scannerOutcome } from '../../../contract/outcome';

const text = z.string();

const listedPackage = z.strictObject({
  name: text,
  version: text,
  type: text.describe("syft's package type, such as npm, python, go-module, java-archive or deb."),
  purl: text,
  cpes: z.array(text).optional().describe('Only for the types that grype matches by CPE.'),
});
export type ListedPackage = z.infer<typeof listedPackage>;

const manifestPackage = listedPackage.extend({
  declared_in: text.optional().describe("For a lock file's direct dependency: the manifest that asks for it."),
  via: text.optional().describe('For a transitive dependency: a direct one that brings it in.'),
  is_development: z.literal(true).optional().describe('Only development or test dependencies lead to it.'),
});
export type ManifestPackage = z.infer<typeof manifestPackage>;

const imagePackage = listedPackage.extend({
  location: text.describe('The file in the image that shows it.'),
  loaded_file: text.optional().describe('One of its files that the trace saw run or read.'),
  owned_by: z.array(text).optional().describe('The purls of the system packages that installed it.'),
  metadata_type: text.optional(),
  metadata: z.record(text, z.unknown()).optional().describe("The part of syft's metadata that grype matches by."),
});
export type ImagePackage = z.infer<typeof imagePackage>;

export const distro = z.object({
  id: text.optional(),
  idLike: z.array(text).optional(),
  name: text.optional(),
  version: text.optional(),
  versionID: text.optional(),
  versionCodename: text.optional(),
  extendedSupport: z.boolean().optional(),
});

const image = z.strictObject({
  digest: text,
  dockerfile: text,
  target: text.nullable(),
  context: text.describe('The folder that it was built from.'),
  distro: distro.strict().describe('From its os-release, as syft names the fields.'),
  packages: z.array(imagePackage),
});
export type ImageListing = z.infer<typeof image>;

const manifest = z.strictObject({ path: text, packages: z.array(manifestPackage) });
export type ManifestListing = z.infer<typeof manifest>;

const gap = z.strictObject({
  path: text,
  reason: z.enum(['no_lock_file', 'versions_unknown', 'unreadable']),
  detail: text,
});
export type Gap = z.infer<typeof gap>;

export const sbomSlice = z.strictObject({
  outcome: scannerOutcome,
  package_count: count.describe('Distinct packages, in manifests and the image together.'),
  packages_by_source: z.record(text, count).describe('The same, by package type.'),
  manifests: z.array(manifest),
  image: image.nullable().describe('The traced image. It is kept for as long as its trace is.'),
  not_listed: z.array(gap).describe('Manifests with dependencies that are missing above, and so are not checked.'),
});
export type SbomSlice = z.infer<typeof sbomSlice>;

/** The same for a package in a manifest and in an image. */
export const identityOf = ({ purl }: { purl: string }): string => purl.replace(/[?#].*/, '');
