import { z } from 'zod';
import { range } from '../../contract/positions';

const text = z.string();

const place = z.strictObject({ path: text, range });
/** Where a setting is written, within one line. */
export type Place = z.infer<typeof place>;

const command = z.strictObject({
  argv: z.array(text).describe('What only the environment could supply stays as `${NAME}`.'),
  at: place,
  has_unknown_parts: z.literal(true).optional().describe('A `${NAME}` in it is filled in before it runs.'),
});
export type ContainerCommand = z.infer<typeof command>;

const check = command.extend({
  kind: z.enum(['healthcheck', 'livenessProbe', 'readinessProbe', 'startupProbe', 'postStart', 'preStop']),
  is_shell_form: z.boolean().describe("The one item of `argv` is handed to the image's shell."),
});
export type ContainerCheck = z.infer<typeof check>;

export const container = z.strictObject({
  service: text.describe('The Compose service or the workload.'),
  name: text.optional().describe('The container within a workload.'),
  kind: z.enum(['compose', 'kubernetes', 'helm']),
  at: place,
  is_auxiliary: z
    .boolean()
    .describe('An init container, a Job, a CronJob, a Helm hook, or a service that others wait out.'),
  profiles: z.array(text),
  images: z.array(text).describe('As written, and as Kustomize renames it. A part that is not known is a `*`.'),
  build: z
    .strictObject({
      dockerfile: text,
      context: text,
      target: text.nullable(),
      has_unknown_target: z.boolean(),
      args: z.record(text, text.nullable()).describe('Null where only the environment could supply the value.'),
      named_contexts: z.record(text, text),
      at: place.describe('The file that has the last word on it.'),
    })
    .nullable(),
  entrypoint: command.nullable().describe("Replaces the image's ENTRYPOINT and, unless it is empty, drops its CMD."),
  args: command.nullable().describe("Replaces the image's CMD."),
  checks: z.array(check).describe('Those that run a command in the container.'),
  replaces_healthcheck: z.boolean().describe("The image's own HEALTHCHECK does not run."),
  user: z.strictObject({ value: text, at: place }).nullable().describe('Replaces USER: `1000`, `app:app`.'),
  run_as_non_root: place.nullable(),
  workdir: text.nullable(),
  mounts: z.array(
    z.strictObject({
      target: text,
      source: text.optional().describe('The path in the repository that is mounted, whether or not it exists.'),
      is_source: z.boolean().describe('A folder of the repository.'),
    }),
  ),
  variables: z.array(text).describe('The names that it sets.'),
  has_unread_variables: z.literal(true).optional().describe('An absent `env_file`, or an `envFrom`, sets others.'),
  has_unread_settings: z.boolean().describe('A patch, a template or a file that was not read may change the above.'),
  ports: z.array(z.int()).describe("On the container's side."),
  depends_on: z.array(text),
});
/** One way in which an image is run: a Compose service, or a container of a workload. */
export type Container = z.infer<typeof container>;
