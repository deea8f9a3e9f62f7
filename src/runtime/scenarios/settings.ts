import { z } from 'zod';

export const SCENARIOS_FILE = '.codegenie/scenarios.yaml';

const word = z.union([z.string().regex(/^[^\0]*$/), z.number(), z.boolean()], 'expected text or a number');
const variables = z.record(z.string().regex(/^[A-Za-z_][\w.-]*$/), word);
const seconds = (what: string) => z.number().positive().max(600).optional().describe(what);
const urlPath = z.string().regex(/^\/[!-~]*$/, 'expected a path that starts with / and has no spaces');

const request = z.strictObject({
  method: z
    .string()
    .regex(/^[A-Za-z]+$/, 'expected a method, such as POST')
    .optional()
    .describe('GET by default.'),
  path: urlPath,
  headers: z.record(z.string().regex(/^[\w-]+$/), word).optional(),
  body: z
    .string()
    .regex(/^[^\0]*$/)
    .max(30_000)
    .optional(),
});
export type Request = z.infer<typeof request>;

const steps = (what: string) =>
  z
    .strictObject({
      requests: z
        .array(
          z.union(
            [urlPath, request],
            'expected a path such as /health, or a mapping with path, method, headers and body',
          ),
        )
        .max(200)
        .optional()
        .describe('HTTP requests to the service: a path to GET, or a whole request.'),
      commands: z
        .array(z.array(word, 'expected a list of words, such as [node, check.js]').min(1))
        .max(200)
        .optional()
        .describe('Programs to run in the container, each a list of words. No shell reads them.'),
      timeout_seconds: seconds('How long each request or command may take. 10 by default.'),
    })
    .optional()
    .describe(what);

export const scenariosFile = z.strictObject({
  dockerfile: z.string().min(1).optional().describe('The Dockerfile to trace, from the top of the repository.'),
  context: z
    .string()
    .min(1)
    .optional()
    .describe("The build context. By default Compose's, else the Dockerfile's folder."),
  target: z.string().min(1).optional().describe("The stage to build. By default Compose's, else the last."),
  build_args: variables.optional().describe('Build arguments, over those that Compose gives.'),
  env: variables.optional().describe('Environment variables for the container.'),
  args: z.array(word).optional().describe("Replaces the image's CMD."),
  user: word.optional().describe("Replaces the image's USER."),
  port: z.int().min(1).max(65535).optional().describe('Where requests go. By default an exposed port that listens.'),
  scenarios: z
    .strictObject({
      startup: z
        .strictObject({ timeout_seconds: seconds('How long it may take to listen. 60 by default.') })
        .optional()
        .describe('Starts the container, and waits until it listens, goes quiet or ends.'),
      smoke_test: steps('Ordinary use. By default GET /.'),
      healthcheck: steps("By default the image's HEALTHCHECK."),
      shutdown: z
        .strictObject({ timeout_seconds: seconds('How long it may take to stop. 10 by default, as with docker stop.') })
        .optional()
        .describe("Sends SIGTERM, or the image's STOPSIGNAL."),
      error_path: steps('Things going wrong. By default a missing page, and a POST of broken JSON.'),
    })
    .optional(),
});
export type Overrides = z.infer<typeof scenariosFile>;
