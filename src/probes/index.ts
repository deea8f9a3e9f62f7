import type { AnyProbe } from '../engine/probe';
import { certificate } from './container/certificate';
import { dockerfile } from './container/dockerfile';
import { entrypoint } from './container/entrypoint';
import { shellUsage } from './container/shell-usage';
import { knowledgeProbes } from './knowledge/list';
import { operationsProbes } from './operations/list';
import { runtimeProbes } from './container/list';
import { supplyChainProbes } from './supply-chain/list';
import { indexHealth } from './index-health';
import { astGrep } from './scanners/ast-grep';
import { testCoverageMapping } from './scanners/coverage';
import { gitleaks } from './scanners/gitleaks';
import { ripgrepCurated } from './scanners/ripgrep-curated';
import { secrets } from './scanners/secrets';
import { semgrep } from './scanners/semgrep';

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
  ...runtimeProbes,
  ...supplyChainProbes,
  ...operationsProbes,
  ...knowledgeProbes,
  indexHealth,
];
