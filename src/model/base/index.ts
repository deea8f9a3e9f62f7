export type { Answer, Base, EndOfLife, Libc, PackageManager, Runtime } from './base';
export type { OwnBase } from '../../formats/container/bases-file';
export { WATCHED_LIBRARIES, WATCHED_PROGRAMS } from './contents';
export { FACTS_DATE } from './life';
export { maintainedTag } from './maintained';
export { describeBase, readOwnBases } from './own';
export { suppliedBy, type Supply } from './packages';
export { suggestBase, type Suggestion, type WantedBase } from './suggest';
