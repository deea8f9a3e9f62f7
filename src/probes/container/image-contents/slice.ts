import { z } from 'zod';
import { count, lineNumber } from '../../../contract/measures';
import { containerConfidence } from '../dockerfile';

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

const stage = z.strictObject({ index: count, base_stage: count.nullable(), steps: z.array(step) });
export type StageRules = z.infer<typeof stage>;

const image = z.strictObject({
  dockerfile: text,
  context: text.describe('A folder; "." is the top of the repository.'),
  target: text.nullable(),
  args: z.record(text, text),
  declared_in: z
    .strictObject({ path: text, line: lineNumber })
    .nullable()
    .describe('The Compose service that builds it so.'),
  ignore_file: text.nullable(),
  ignore_patterns: z.array(text),
  stages: z.array(stage).describe('The stages that the image draws on, in order. The last is the image.'),
});
export type Image = z.infer<typeof image>;

export const imageContentsSlice = z.strictObject({
  confidence: containerConfidence,
  images: z.array(image).describe('One for each different way in which a Dockerfile is built.'),
});
export type ImageContentsSlice = z.infer<typeof imageContentsSlice>;
