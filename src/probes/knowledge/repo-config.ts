import { z } from 'zod';
import { count, lineNumber } from '../../contract/measures';
import { defineProbe } from '../../contract/probe';
import { fileRole } from '../../model/file-role';
import { FileProblems } from '../file-problems';
import { HEAD_BYTES, readHead } from './file-head';
import { perFileErrors } from './shared';

const NAME = 'repo_config';

/** Below the root the letter case counts: docs/agents.md is a page about agents. */
const NESTED = /\/(AGENTS|CLAUDE)\.md$/;
const AT_ROOT = /^(agents|claude|\.github\/copilot-instructions|\.github\/instructions\/.+\.instructions)\.md$/i;

const instructions = z.strictObject({
  path: z.string(),
  line: lineNumber.describe('Where its body starts.'),
  frontmatter_keys: z.array(z.string()),
  has_body: z.boolean(),
  body_byte_offset: count,
  link_target: z.string().nullable().describe('For a symbolic link, the repository file that it leads to.'),
});

export const repoConfig = defineProbe({
  name: NAME,
  layer: 'D',
  description: 'The instructions that the repository gives to coding agents.',
  // Offsets count the bytes as saved, which a digest of the text does not stand for.
  cache: 'none',
  slice: z.strictObject({ files: z.array(instructions), per_file_errors: perFileErrors }),
  inputs: ({ files }) =>
    files.filter(({ path }) => AT_ROOT.test(path) || (NESTED.test(path) && fileRole(path) !== 'vendored')),
  emptySlice: () => ({ files: [], per_file_errors: [] }),
  run({ files: found }) {
    const problems = new FileProblems(NAME);
    if (found.length === 0) problems.absent('repo_config_markers_absent');
    const files = found.flatMap((file) => {
      const { path, size, linkTarget } = file;
      // CLAUDE.md is often a link to AGENTS.md, whose problems are told once.
      const own = found.some((other) => other.path === linkTarget) ? new FileProblems(NAME) : problems;
      const head = readHead(file, own);
      if (!head) return [];
      if (size > HEAD_BYTES) own.warn('file_exceeds_cap', `${path}:1`, 'Only its first 64 KiB were read.');
      return {
        path,
        line: head.hasBody ? head.frontMatter.bodyLine : 1,
        frontmatter_keys: [...head.frontMatter.fields.keys()].sort(),
        has_body: head.hasBody,
        body_byte_offset: head.bodyByteOffset,
        link_target: linkTarget,
      };
    });
    return { ...problems.result(files.length), slice: { files, per_file_errors: problems.codes } };
  },
});
