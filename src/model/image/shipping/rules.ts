import { z } from 'zod';
import { count, lineNumber } from '../../../contract/measures';
import { buildFields } from '../../build-fields';

const text = z.string();

const copyStep = z.strictObject({
  kind: z.literal('copy'),
  line: lineNumber,
  from_stage: count.nullable().describe('Null for the build context.'),
  sources: z.array(text).describe('Patterns, from the top of the context or stage.'),
  destination: text,
  into_folder: z.boolean().describe('Whether a single file goes into the destination rather than becoming it.'),
  parents: z.boolean(),
  excludes: z.array(text),
  unpacks: z.boolean().describe('ADD unpacks a tar archive instead of copying it.'),
});
export type CopyStep = z.infer<typeof copyStep>;

const removeStep = z.strictObject({
  kind: z.literal('remove'),
  line: lineNumber,
  paths: z.array(text).describe('Patterns for what is deleted or overwritten, from the top of the stage.'),
});

const step = z.discriminatedUnion('kind', [copyStep, removeStep]);
export type Step = z.infer<typeof step>;

const stage = z.strictObject({
  index: count,
  base_stage: count.nullable(),
  steps: z.array(step),
  lines: z.strictObject({ first: lineNumber, last: lineNumber }).optional(),
});
export type StageRules = z.infer<typeof stage>;

export const ROLES = ['service', 'tool', 'development', 'test', 'example', 'export'] as const;
export const role = z.enum(ROLES).describe('An `export` is a stage that only hands out files.');
export type Role = z.infer<typeof role>;

export const imageBuild = z.strictObject({
  ...buildFields,
  declared_in: z
    .strictObject({ path: text, line: lineNumber })
    .nullable()
    .describe('The Compose service, Bake target, workflow or script that builds it so.'),
  ignore_file: text.nullable(),
  ignore_patterns: z.array(text),
  stages: z.array(stage).describe('The stages that the image draws on, in order. The last is the image.'),
  id: text.optional().describe('Of its entry in `images`.'),
  role: role.optional(),
  names: z.array(text).optional().describe('What it is tagged as. A part that is not known is a `*`.'),
  unknown_args: z.array(text).optional().describe('Arguments that are given a value which no file tells.'),
  named_contexts: z.record(text, text).optional(),
  context_basis: z
    .enum(['declared', 'copied_files', 'presumed', 'unresolved'])
    .optional()
    .describe('`presumed`: no COPY tells. `unresolved`: no folder holds what it copies.'),
});
/** One way in which a Dockerfile is built, with the rules by which files reach the image. */
export type ImageBuild = z.infer<typeof imageBuild>;
