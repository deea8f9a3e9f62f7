import type { AnyProbe } from '../../engine/probe';
import { runtimeTrace } from './runtime-trace';

export const runtimeProbes: readonly AnyProbe[] = [runtimeTrace];
