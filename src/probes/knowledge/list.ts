import type { AnyProbe } from '../../engine/probe';
import { adrs } from './adrs';
import { conventions } from './conventions';
import { exceptions } from './exceptions';
import { externalDocs } from './external-docs';
import { repoNotes } from './notes';
import { policy } from './policy';
import { repoConfig } from './repo-config';
import { skillsIndex } from './skills';

export const knowledgeProbes: readonly AnyProbe[] = [
  adrs,
  repoNotes,
  repoConfig,
  policy,
  exceptions,
  skillsIndex,
  conventions,
  externalDocs,
];
