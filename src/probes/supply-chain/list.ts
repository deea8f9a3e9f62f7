import type { AnyProbe } from '../../engine/probe';

export const supplyChainProbes: readonly AnyProbe[] = [];
