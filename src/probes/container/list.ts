import type { AnyProbe } from '../../engine/probe';
import { processCalls } from './process-calls';
import { runtimeTrace } from './runtime-trace';

export const runtimeProbes: readonly AnyProbe[] = [processCalls, runtimeTrace];
