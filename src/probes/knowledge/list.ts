import type { AnyProbe } from '../../engine/probe';

export const knowledgeProbes: readonly AnyProbe[] = [];
