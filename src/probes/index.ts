import type { AnyProbe } from '../contract/probe';
import { certificate } from './container/certificate';
import { dockerfile } from './container/dockerfile';
import { entrypoint } from './container/entrypoint';
import { imageContents } from './container/image-contents';
import { images } from './container/images';
import { processCalls } from './container/process-calls';
import { runtimeTrace } from './container/runtime-trace';
import { shellUsage } from './container/shell-usage';
import { indexHealth } from './index-health';
import { adrs } from './knowledge/adrs';
import { conventions } from './knowledge/conventions';
import { exceptions } from './knowledge/exceptions';
import { externalDocs } from './knowledge/external-docs';
import { repoNotes } from './knowledge/notes';
import { policy } from './knowledge/policy';
import { repoConfig } from './knowledge/repo-config';
import { skillsIndex } from './knowledge/skills';
import { ownership } from './operations/ownership';
import { serviceTopology } from './operations/service-topology';
import { slo } from './operations/slo';
import { astGrep } from './scanners/ast-grep';
import { testCoverageMapping } from './scanners/coverage';
import { gitleaks } from './scanners/gitleaks';
import { ripgrepCurated } from './scanners/ripgrep-curated';
import { secrets } from './scanners/secrets';
import { semgrep } from './scanners/semgrep';
import { cve } from './supply-chain/cve';
import { sbom } from './supply-chain/sbom';
import { vulnerabilityTriage } from './supply-chain/triage';

/** When findings merge, the probe listed first gives the id and rule, so the built-in scanners precede optional ones. */
export const probes: readonly AnyProbe[] = [
  dockerfile,
  entrypoint,
  shellUsage,
  certificate,
  ripgrepCurated,
  astGrep,
  secrets,
  semgrep,
  gitleaks,
  testCoverageMapping,
  processCalls,
  runtimeTrace,
  sbom,
  cve,
  vulnerabilityTriage,
  ownership,
  serviceTopology,
  slo,
  imageContents,
  images,
  adrs,
  repoNotes,
  repoConfig,
  policy,
  exceptions,
  skillsIndex,
  conventions,
  externalDocs,
  indexHealth,
];

export const probeNamed = (name: string): AnyProbe | undefined => probes.find((probe) => probe.name === name);
