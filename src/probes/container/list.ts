import type { AnyProbe } from '../../engine/probe';

export const runtimeProbes: readonly AnyProbe[] = [];
