import type { Build } from '../../../../formats/container/dockerfile/stages';
import { hardeningChecks } from './hardening';
import type { DockerfileDraft } from './rules';
import { stageChecks } from './stages';
import { styleChecks } from './style';
import { validityChecks } from './validity';
import { variableChecks } from './variables';

const CHECKS = [...validityChecks, ...stageChecks, ...variableChecks, ...hardeningChecks, ...styleChecks];

const listed = (settings: readonly string[], key: string) =>
  settings
    .flatMap((setting) => new RegExp(`(?:^|;)\\s*${key}\\s*=([^;]*)`).exec(setting)?.[1]?.split(',') ?? [])
    .map((name) => name.trim());

/** Follows `# check=`, at the top of the file or above one instruction. `all` means BuildKit's own checks. */
function isWanted(
  { dockerfile }: Build,
  { rule, span }: DockerfileDraft,
  commented: Build['dockerfile']['instructions'],
): boolean {
  const comments = commented.find(({ start, end }) => start <= span.start && span.start < end)?.comments ?? [];
  const settings = [
    dockerfile.directives.check ?? '',
    ...comments.map((comment) => /^check\s*=(.*)/i.exec(comment)?.[1] ?? ''),
  ];
  const names = (key: string) =>
    listed(settings, key).some((name) => name === rule || (name === 'all' && /^[A-Z]/.test(rule)));
  return rule === 'InvalidDefinitionDescription' ? names('experimental') : !names('skip');
}

export function checkBuild(build: Build): DockerfileDraft[] {
  const commented = build.dockerfile.instructions.filter(({ comments }) =>
    comments.some((comment) => /^check\s*=/i.test(comment)),
  );
  return CHECKS.flatMap((check) => [...check(build)]).filter((draft) => isWanted(build, draft, commented));
}
