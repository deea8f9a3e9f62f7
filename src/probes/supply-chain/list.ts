import type { AnyProbe } from '../../engine/probe';
import { cve } from './cve';
import { sbom } from './sbom';
import { vulnerabilityTriage } from './triage';

export const supplyChainProbes: readonly AnyProbe[] = [sbom, cve, vulnerabilityTriage];
