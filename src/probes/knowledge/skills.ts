import path from 'node:path';
import { z } from 'zod';
import { count, lineNumber } from '../../contract/measures';
import { defineProbe } from '../../contract/probe';
import type { RepoFile } from '../../contract/repository';
import { excerpt } from '../../engine/redaction';
import { textField, type FrontMatter } from '../../formats/documents/front-matter';
import { compareText } from '../../formats/text';
import { isMapping } from '../../formats/text/loose-values';
import { FileProblems } from '../file-problems';
import { readHead } from './file-head';
import { filesBelow, perFileErrors } from './shared';

const NAME = 'skills_index';
const SKILL_FILE = /(^|\/)skill\.md$/i;
/** After the user's own. Of two skills with one name, the earlier is used. */
const FOLDERS = ['.codegenie/skills', '.claude/skills', '.github/skills', '.agents/skills'];
const LONGEST_DESCRIPTION = 1024;

const skill = z.strictObject({
  name: z.string(),
  description: z.string(),
  applies_to: z.array(z.string()),
  path: z.string(),
  line: lineNumber,
  body_byte_offset: count,
});
type Skill = z.infer<typeof skill>;

const shadowedSkill = z.strictObject({
  name: z.string(),
  path: z.string(),
  line: lineNumber,
  shadowed_by: z.string().describe('The path of the skill with this name that comes first.'),
});

const words = (value: unknown): string[] =>
  [value].flat().flatMap((each) => (typeof each === 'string' && each.trim() !== '' ? each.trim() : []));

/** One value, a list, or a mapping of lists, which gives such as `languages:go`. */
function appliesTo({ fields }: FrontMatter): string[] {
  const value = fields.get('applies_to') ?? fields.get('applies-to') ?? fields.get('applyTo');
  if (!isMapping(value)) return words(value);
  return Object.entries(value).flatMap(([key, each]) => words(each).map((word) => `${key}:${word}`));
}

function describe(file: RepoFile, problems: FileProblems): Skill | undefined {
  const head = readHead(file, problems);
  if (!head) return undefined;
  const { frontMatter } = head;
  const text = (key: string) => excerpt(textField(frontMatter, key) ?? '', 0, LONGEST_DESCRIPTION).replace(/\s+/g, ' ');
  return {
    name: text('name') || path.posix.basename(path.posix.dirname(file.path)),
    description: text('description'),
    applies_to: appliesTo(frontMatter),
    path: file.path,
    line: 1,
    body_byte_offset: head.bodyByteOffset,
  };
}

export const skillsIndex = defineProbe({
  name: NAME,
  layer: 'D',
  description: "The skills that coding agents can load, from the user's folder and the repository.",
  slice: z.strictObject({ skills: z.array(skill), shadowed: z.array(shadowedSkill), per_file_errors: perFileErrors }),
  inputs: (repository) => [
    ...repository.outside.listUserFolder('skills', (relative) => SKILL_FILE.test(relative)),
    ...FOLDERS.flatMap((folder) => filesBelow(repository, folder, SKILL_FILE)),
  ],
  emptySlice: () => ({ skills: [], shadowed: [], per_file_errors: [] }),
  run({ files }) {
    const problems = new FileProblems(NAME);
    if (files.length === 0) problems.absent('skills_dirs_absent');
    const used = new Map<string, { skill: Skill; digest: string }>();
    const shadowed: z.infer<typeof shadowedSkill>[] = [];
    const notices: string[] = [];
    for (const file of files) {
      const found = describe(file, problems);
      if (!found) continue;
      const { name, path, line } = found;
      const first = used.get(name);
      if (!first) {
        used.set(name, { skill: found, digest: file.digest });
        continue;
      }
      shadowed.push({ name, path, line, shadowed_by: first.skill.path });
      // The same skill is often copied into each agent's folder, and then nothing is lost.
      if (first.digest !== file.digest)
        notices.push(`${path}:1: The skill ${name} is shadowed by ${first.skill.path}.`);
    }
    const skills = [...used.values()].map((each) => each.skill).sort((a, b) => compareText(a.name, b.name));
    const result = problems.result(skills.length);
    return {
      ...result,
      warnings: [...result.warnings, ...notices],
      slice: { skills, shadowed, per_file_errors: problems.codes },
    };
  },
});
