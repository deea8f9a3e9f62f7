import { isOptedIn, isWaived } from '../../../../formats/container/dockerfile/check-comments';
import type { Build } from '../../../../formats/container/dockerfile/stages';
import { hardeningChecks } from './hardening';
import type { DockerfileDraft } from './rules';
import { stageChecks } from './stages';
import { styleChecks } from './style';
import { validityChecks } from './validity';
import { variableChecks } from './variables';

const CHECKS = [...validityChecks, ...stageChecks, ...variableChecks, ...hardeningChecks, ...styleChecks];

export function checkBuild(build: Build): DockerfileDraft[] {
  const { dockerfile } = build;
  const isWanted = ({ rule, span }: DockerfileDraft) =>
    rule === 'InvalidDefinitionDescription' ? isOptedIn(dockerfile, rule, span) : !isWaived(dockerfile, rule, span);
  return CHECKS.flatMap((check) => [...check(build)]).filter(isWanted);
}
