// What is stored of an image: the `images` slice.
import { z } from 'zod';
import { count, lineNumber } from '../../contract/measures';
import { readiness } from '../readiness/need';
import { role } from './shipping/rules';

const text = z.string();
const optionalText = text.nullable();
const place = z.strictObject({ path: text, line: lineNumber });

const base = z.strictObject({
  reference: optionalText.describe('With arguments resolved, and without its digest.'),
  known: z.boolean(),
  os: optionalText,
  libc: z.enum(['glibc', 'musl', 'none']).nullable(),
  has_shell: z.boolean().nullable(),
  end_of_life: optionalText.describe("The earlier of the runtime's and the system's."),
  end_of_life_of: optionalText.describe('What ends on that day, such as "Node 20".'),
  is_past_end_of_life: z.boolean().nullable(),
  built_by: optionalText.describe('The Dockerfile of the repository that builds it.'),
  line: lineNumber,
});

const deployment = place.extend({ name: text, kind: z.enum(['compose', 'kubernetes', 'helm']) });

export const imageFacts = z.strictObject({
  id: text.describe('The Dockerfile, with `#stage` for a target that is not the last stage.'),
  dockerfile: text,
  target: optionalText,
  context: text,
  role,
  services: z.array(text).describe('The Compose services and workloads that run it.'),
  language: optionalText,
  base,
  runs_as_root: z.boolean().nullable().describe('False too where its entrypoint or its deployments give root up.'),
  command: z.array(text).nullable(),
  ports: z.array(z.int()),
  readiness,
  stage_index: count,
  stages_used: z.array(count).describe('The stages that its build runs.'),
  user: optionalText.describe('As whom it starts.'),
  workdir: optionalText,
  healthcheck: optionalText,
  is_shell_form: z.boolean().describe('The command is written as text for a shell.'),
  env_names: z.array(text).describe('What its Dockerfile sets with ENV.'),
  set_at: z.strictObject({ stage: place, user: place.nullable(), command: place.nullable(), ports: place.nullable() }),
  deployments: z.array(deployment),
  depends_on: z.array(text),
});
export type ImageFacts = z.infer<typeof imageFacts>;
