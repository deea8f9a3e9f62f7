import { readFile } from 'node:fs/promises';
import path from 'node:path';
import { z } from 'zod';
import { NotRun } from '../../../contract/errors';
import type { ProbeContext } from '../../../contract/probe';
import type { ToolSpec } from '../../../contract/tools';
import { failed, toolFailure } from '../../../engine/tools/failure';
import { compareText } from '../../../formats/text';
import { parseReport } from '../../scanners/scanning';
import { distro, type ListedPackage } from './slice';

export type SbomContext = ProbeContext<unknown, undefined>;

export const SYFT: ToolSpec = {
  name: 'syft',
  versionArgs: ['--version'],
  minVersion: '1.40.0',
  install:
    'Install or update it with "brew install syft" or "go install github.com/anchore/syft/cmd/syft@latest", or set codegenie.syftPath.',
  env: { SYFT_CHECK_FOR_APP_UPDATE: 'false' },
};

/** Naming a config file keeps syft from looking for any other. Its look-ups on the network are off unless asked for. */
const CONFIG = {
  'check-for-app-update': false,
  cache: { ttl: '0' },
  file: { metadata: { selection: 'none' } },
  // Otherwise it runs `go list`, which may download modules and a toolchain.
  golang: { 'use-packages-lib': false, 'search-local-mod-cache-licenses': false },
  java: { 'use-network': false, 'use-maven-local-repository': false },
  javascript: { 'include-dev-dependencies': true },
  // These notes tell which requirements have no exact version.
  unknowns: { 'remove-when-packages-defined': false },
};

const artifact = z.object({
  id: z.string(),
  name: z.string(),
  version: z.string(),
  type: z.string(),
  foundBy: z.string(),
  locations: z.array(z.object({ path: z.string() })),
  licenses: z.array(z.object({ value: z.string() })).nullish(),
  cpes: z.array(z.object({ cpe: z.string() })).nullish(),
  purl: z.string(),
  metadataType: z.string().optional(),
  metadata: z.record(z.string(), z.unknown()).nullish(),
});
export type Artifact = z.infer<typeof artifact>;

const report = z.object({
  artifacts: z.array(artifact),
  artifactRelationships: z.array(z.object({ parent: z.string(), child: z.string(), type: z.string() })),
  files: z
    .array(z.object({ location: z.object({ path: z.string() }), unknowns: z.array(z.string()).optional() }))
    .default([]),
  distro: distro.default({}),
});
export type SyftReport = z.infer<typeof report>;

/** `source` names its scheme, so that syft never asks an engine or a registry for it. */
export async function runSyft({ scratch, useTool }: SbomContext, source: string): Promise<SyftReport> {
  const syft = await useTool(SYFT);
  const cwd = await scratch.write([{ path: 'syft.yaml', text: JSON.stringify(CONFIG) }]);
  // An image's report can pass the limit on a tool's output, so it goes to a file.
  const args = ['scan', source, '--config=syft.yaml', '--output=syft-json=sbom.json', '--source-name=codegenie'];
  const result = await syft.run(args, { cwd, env: { TMPDIR: cwd, TMP: cwd, TEMP: cwd } });
  if (result.ending !== 'exited' || result.exitCode !== 0) throw toolFailure('syft', result);
  const text = await readFile(path.join(cwd, 'sbom.json'), 'utf8').catch(() => '');
  if (text !== '') return parseReport('syft', result, report, text);
  throw new NotRun(
    { ...failed(result.exitCode, result.stderr), reason: 'sbom_artifact_missing' },
    'syft reported success but wrote no SBOM',
    'Check that the temporary folder has room, and run "codegenie doctor" to see which program was used.',
  );
}

/** A version that is a URL, a path or an unresolved property matches no advisory. A URL may hold a password, too. */
export const hasVersion = ({ version }: Artifact): boolean => /^[vV]?\d[^/${}]*$|^go\d/.test(version);

const NEVER_BY_CPE = /^(npm|python|java-archive|gem|go-module|rust-crate|dotnet|hex|deb|rpm)$/;
const TELLING_QUALIFIER = /^(arch|distro|upstream|epoch|rpmmod)=/;

export function listed({ name, version, type, purl, cpes }: Artifact): ListedPackage {
  // Other qualifiers hold download addresses, whose encoding would hide a password from the redactor.
  const [base = '', query = ''] = purl.split(/[?#]/);
  const qualifiers = query.split('&').filter((qualifier) => TELLING_QUALIFIER.test(qualifier));
  const known = base || `pkg:generic/${encodeURIComponent(name)}@${encodeURIComponent(version)}`;
  const isByCpe = !NEVER_BY_CPE.test(type) || name === 'stdlib';
  return {
    name,
    version,
    type,
    purl: qualifiers.length > 0 ? `${known}?${qualifiers.join('&')}` : known,
    ...(isByCpe && cpes?.length ? { cpes: cpes.map(({ cpe }) => cpe).sort(compareText) } : {}),
  };
}

/** syft's own entry, without its bulky metadata and what names this machine. */
export const rawEntry = (artifact: Artifact, location: string) => ({
  name: artifact.name,
  version: artifact.version,
  type: artifact.type,
  foundBy: artifact.foundBy,
  locations: [{ path: location }],
  licenses: artifact.licenses ?? [],
  purl: listed(artifact).purl,
});

/** In order, each once. Of two that are alike, the first stays. */
export function distinct<T extends ListedPackage>(packages: readonly T[]): T[] {
  const byPurl = new Map(packages.toReversed().map((each) => [each.purl, each]));
  return [...byPurl.values()].sort((a, b) => compareText(a.purl, b.purl));
}
