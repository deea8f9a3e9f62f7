import { stripVTControlCharacters } from 'node:util';
import { z } from 'zod';
import { NotRun } from '../../../contract/errors';
import type { ProbeContext } from '../../../contract/probe';
import type { ToolSpec } from '../../../contract/tools';
import { excerpt } from '../../../engine/redaction';
import { lastLine, toolFailure } from '../../../engine/tools/failure';
import { compareText, plainLine } from '../../../formats/text';
import { parseReport } from '../../scanners/scanning';
import type { ImageListing, ImagePackage, ListedPackage } from '../sbom';
import { UPDATE_DATABASE, type Database } from './database';
import { commonId, grade, GRADES, type Advisory } from './slice';

export const GRYPE: ToolSpec = {
  name: 'grype',
  versionArgs: ['--version'],
  minVersion: '0.92.0',
  install:
    'Install or update it with "brew install grype" or "go install github.com/anchore/grype/cmd/grype@latest", or set codegenie.grypePath. Then run "grype db update".',
  env: { GRYPE_CHECK_FOR_APP_UPDATE: 'false', GRYPE_DB_AUTO_UPDATE: 'false' },
};

/** Naming a config file keeps grype from looking for any other. */
const configFor = ({ folder }: Database) => ({
  'check-for-app-update': false,
  'external-sources': { enable: false },
  db: { 'cache-dir': folder, 'auto-update': false, 'validate-age': false },
});

const record = z.object({
  id: z.string(),
  dataSource: z.string().optional(),
  severity: z.string().optional(),
  description: z.string().optional(),
  epss: z.array(z.object({ cve: z.string(), epss: z.number() })).nullish(),
  knownExploited: z.array(z.object({ cve: z.string() })).nullish(),
});

const match = z.object({
  vulnerability: record.extend({ fix: z.object({ versions: z.array(z.string()).nullish(), state: z.string() }) }),
  relatedVulnerabilities: z.array(record).nullish(),
  matchDetails: z.array(z.object({ type: z.string(), fix: z.object({ suggestedVersion: z.string() }).optional() })),
  artifact: z.object({ purl: z.string() }),
});
type Match = z.infer<typeof match>;

const report = z.object({
  matches: z.array(match),
  descriptor: z.object({ db: z.object({ status: z.object({ built: z.string() }) }) }),
});

export interface Subject {
  packages: readonly (ListedPackage & Partial<ImagePackage>)[];
  distro?: ImageListing['distro'];
}

/** The packages in syft's format. They are looked up from the slice, so a new database needs neither syft nor the image. */
const syftDocument = ({ packages, distro = {} }: Subject) => ({
  artifacts: packages.map(({ name, version, type, purl, cpes = [], location, metadata_type, metadata }) => ({
    id: purl,
    name,
    version,
    type,
    purl,
    cpes: cpes.map((cpe) => ({ cpe })),
    locations: location === undefined ? [] : [{ path: location }],
    metadataType: metadata_type,
    metadata,
  })),
  artifactRelationships: packages.flatMap(({ purl, owned_by = [] }) =>
    owned_by.map((owner) => ({ parent: owner, child: purl, type: 'ownership-by-file-overlap' })),
  ),
  source: { type: 'directory', metadata: { path: '.' } },
  distro,
  schema: {
    version: '16.0.0',
    url: 'https://raw.githubusercontent.com/anchore/syft/main/schema/json/schema-16.0.0.json',
  },
});

function advisoryOf({ vulnerability, relatedVulnerabilities, matchDetails }: Match): Advisory {
  const records = [vulnerability, ...(relatedVulnerabilities ?? [])];
  const scores = records.flatMap(({ epss }) => epss ?? []);
  const listings = records.flatMap((each) => each.knownExploited ?? []);
  const names = [...records.map(({ id }) => id), ...[...scores, ...listings].map(({ cve }) => cve)];
  const { id, severity, dataSource = '', fix } = vulnerability;
  return {
    id,
    aliases: [...new Set(names)].filter((name) => name !== id).sort(compareText),
    severity: grade.catch('unknown').parse(severity?.toLowerCase()),
    summary: plainLine(excerpt(records.find(({ description }) => description)?.description ?? '', 0, 160)),
    url: /^https?:\/\//.test(dataSource) ? dataSource : null,
    fixed_version:
      matchDetails.find((detail) => detail.fix?.suggestedVersion)?.fix?.suggestedVersion ?? fix.versions?.[0] ?? null,
    fix_state: fix.state || 'unknown',
    epss: scores.length > 0 ? Math.max(...scores.map(({ epss }) => epss)) : null,
    kev: listings.length > 0,
  };
}

/** Gravest first; then what is exploited, or likelier to be. */
const compareAdvisories = (a: Advisory, b: Advisory): number =>
  GRADES.indexOf(a.severity) - GRADES.indexOf(b.severity) ||
  Number(b.kev) - Number(a.kev) ||
  (b.epss ?? 0) - (a.epss ?? 0) ||
  compareText(a.id, b.id);

/** Two sources may each publish an advisory on one CVE; the graver stays. */
export const distinctAdvisories = (advisories: readonly Advisory[]): Advisory[] =>
  [
    ...new Map(
      advisories
        .toSorted(compareAdvisories)
        .reverse()
        .map((each) => [commonId(each), each]),
    ).values(),
  ].sort(compareAdvisories);

export const unusableDatabase = (cause: string): NotRun =>
  new NotRun({ kind: 'skipped', reason: 'tool_unhealthy' }, cause, UPDATE_DATABASE);

export async function runGrype(
  { scratch, useTool }: ProbeContext<unknown, undefined>,
  database: Database,
  subject: Subject,
) {
  const grype = await useTool(GRYPE);
  const cwd = await scratch.write([
    { path: 'grype.yaml', text: JSON.stringify(configFor(database)) },
    { path: 'sbom.json', text: JSON.stringify(syftDocument(subject)) },
  ]);
  const ended = await grype.run(['sbom:sbom.json', '--config=grype.yaml', '--output=json'], { cwd });
  // It colours its errors even when told not to.
  const result = {
    ...ended,
    stderr: stripVTControlCharacters(ended.stderr).replaceAll(database.folder, '$GRYPE_DB_CACHE_DIR'),
  };
  if (result.ending !== 'exited' || result.exitCode !== 0) {
    const cause = /failed to load vulnerability db: (.*)/.exec(result.stderr)?.[1];
    throw cause ? unusableDatabase(`grype cannot use its database: ${lastLine(cause)}`) : toolFailure('grype', result);
  }
  const { matches, descriptor } = parseReport('grype', result, report);
  matches.sort(
    (a, b) => compareText(a.artifact.purl, b.artifact.purl) || compareText(a.vulnerability.id, b.vulnerability.id),
  );
  return {
    built: descriptor.db.status.built,
    found: matches.map((each) => ({ purl: each.artifact.purl, advisory: advisoryOf(each) })),
    raw: matches,
  };
}
