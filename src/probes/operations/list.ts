import type { AnyProbe } from '../../engine/probe';

export const operationsProbes: readonly AnyProbe[] = [];
