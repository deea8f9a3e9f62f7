import { runtimeTraceSlice } from './slice';

export { ENGINES } from './engines';
export * from './slice';

export const runtimeTrace = { name: 'runtime_trace', slice: runtimeTraceSlice };
