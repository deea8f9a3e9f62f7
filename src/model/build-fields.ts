import { z } from 'zod';

const text = z.string();

/** What a builder is given, whoever declares the build. */
export const buildFields = {
  dockerfile: text,
  context: text.describe('A folder; "." is the top of the repository.'),
  target: text.nullable(),
  args: z.record(text, text),
};
