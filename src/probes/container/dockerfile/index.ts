import { defineProbe } from '../../../contract/probe';
import type { RepoFile, Repository } from '../../../contract/repository';
import type { FileScan, IndexedText } from '../../../contract/scanning';
import { placeFindings } from '../../../engine/findings/place';
import { fileByFile } from '../../../engine/running/file-scan';
import { dockerfileNameMatch, readsAsDockerfile } from '../../../formats/container/dockerfile/file-name';
import { parseDockerfile } from '../../../formats/container/dockerfile/parse';
import { readBuild } from '../../../formats/container/dockerfile/stages';
import { isDockerfileTemplate } from '../../../formats/container/dockerfile/template';
import { fileRole } from '../../../model/file-role';
import { categoryOfImageRule } from '../../../model/rules';
import { rankCode, rankSecret } from '../../ranking';
import { checkBuild } from './checks';
import { categoryOfRule, type DockerfileDraft } from './checks/rules';
import { dockerfileFacts } from './facts';
import { confidenceFrom, dockerfileSlice, type DockerfileFacts } from './slice';

export * from './slice';

const NAME = 'dockerfile';
const MOST_STAGES = 500;

/** A Dockerfile under `build/` or `ci/` often makes the very image that ships, so only tests and examples rank lower. */
function ranked(draft: DockerfileDraft, source: IndexedText): DockerfileDraft {
  if (fileRole(source.path) === 'tooling') return draft;
  return draft.topic === 'secret' ? rankSecret(draft, source) : rankCode(draft, source.path);
}

/** Every placeholder reads as a mistake, so one finding stands for them all. */
function ofTemplate(drafts: DockerfileDraft[], source: IndexedText): DockerfileDraft[] {
  const isSyntax = ({ rule }: DockerfileDraft) => rule === 'dockerfile-syntax';
  const others = drafts.filter((draft) => !isSyntax(draft)).map((draft) => ranked(draft, source));
  const first = drafts.find(isSyntax);
  if (!first) return others;
  const message = 'This file reads as a template, so its syntax is not checked.';
  return [{ ...first, severity: 'info', message, fix: undefined }, ...others];
}

function examine(source: IndexedText): FileScan<DockerfileFacts> {
  const { path, text } = source;
  if (dockerfileNameMatch(path) === 'maybe' && !readsAsDockerfile(path, text)) return {};
  const build = readBuild(parseDockerfile(text));
  if (build.stages.length > MOST_STAGES) throw new Error(`it has more than the limit of ${MOST_STAGES} stages`);
  const drafts = isDockerfileTemplate(build.dockerfile)
    ? ofTemplate(checkBuild(build), source)
    : checkBuild(build).map((draft) => ranked(draft, source));
  const garbled = build.dockerfile.instructions.find(({ rest }) => rest.text.includes('\ufffd'));
  return {
    warnings: garbled
      ? [`line ${garbled.line} is not valid UTF-8, so some of its characters are lost; save the file as UTF-8`]
      : [],
    isGarbled: garbled !== undefined,
    details: [dockerfileFacts(path, build)],
    findings: placeFindings(NAME, source, drafts),
    secrets: drafts.flatMap(({ secret }) => secret ?? []),
  };
}

/** A link counts unless it leads to a file that is listed as a Dockerfile itself. */
function isCandidate({ path, kind, linkTarget }: RepoFile): boolean {
  const match = dockerfileNameMatch(path);
  return (
    match !== 'no' &&
    (kind !== 'binary' || match === 'yes') &&
    (linkTarget === null || dockerfileNameMatch(linkTarget) === 'no')
  );
}

/** With no Dockerfile there is no image to ask about, and the probes that describe images read nothing. */
export const hasDockerfile = ({ files }: Repository): boolean =>
  files.some(({ path }) => /(docker|container)file/i.test(path) && dockerfileNameMatch(path) !== 'no');

export const dockerfile = defineProbe({
  name: NAME,
  version: '2',
  layer: 'C',
  description: 'The stages and instructions of every Dockerfile, and what is wrong or risky in them.',
  category: 'hardening',
  categoryOfRule: (rule) => categoryOfImageRule(rule) ?? categoryOfRule(rule),
  cache: 'per-file',
  isFileLocal: true,
  slice: dockerfileSlice,
  inputs: ({ files }) => files.filter(isCandidate),
  emptySlice: () => ({ confidence: 'unavailable' as const, dockerfiles: [] }),
  async run({ scanFiles }) {
    const {
      details: dockerfiles,
      findings,
      secrets,
      warnings,
      garbledFiles,
    } = await scanFiles(fileByFile(examine), { batchSize: 20 });
    const isPartial = warnings.length > 0 || findings.some(({ rule }) => rule === 'dockerfile-syntax');
    const { ofSlice, ofProbe } = confidenceFrom(dockerfiles, isPartial ? 'medium' : 'high');
    return {
      slice: { confidence: ofSlice, dockerfiles },
      confidence: ofProbe,
      findings,
      secrets,
      warnings,
      garbledFiles,
    };
  },
});
