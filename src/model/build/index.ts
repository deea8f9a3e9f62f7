// How a repository builds its Dockerfiles, Compose aside. `readBuildCalls` depends on one file, so it can be cached.
export { mayDeclareBuilds, readBuildCalls, type BuildCall } from './calls';
export type { DeclaredBuild } from './declared';
export { resolveBuilds } from './resolve';
