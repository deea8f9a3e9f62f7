export const DEPENDENCY_NEED_KINDS = ['binary', 'shared_library', 'data'] as const;
export const NATIVE_TIES = ['libc', 'abi'] as const;
export const DEPENDENCY_BRINGS = ['certificates', 'time_zones'] as const;
