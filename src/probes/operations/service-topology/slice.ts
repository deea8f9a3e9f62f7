import { z } from 'zod';
import { lineNumber } from '../../../contract/measures';

export const NAME = 'service_topology';

const text = z.string();

const service = z.strictObject({
  name: text,
  kind: z.enum(['compose', 'kubernetes', 'backstage']),
  type: text.nullable().describe('The kind of Kubernetes workload, or the type of Backstage entity.'),
  source: text.describe('The file that declares it.'),
  line: lineNumber,
  image: text.nullable(),
  dockerfile: text.nullable(),
  depends_on: z.array(text),
  ports: z.array(text).describe("In Compose's short form: 80, 8080:80, 53/udp."),
  owner: text.nullable().describe('As Backstage names it.'),
});
export type Service = z.infer<typeof service>;

const build = z.strictObject({
  dockerfile: text,
  context: text.describe('A folder; "." is the top of the repository.'),
  target: text.nullable(),
  args: z.record(text, text),
  service: text,
  source: text,
  line: lineNumber,
});
export type DeclaredBuild = z.infer<typeof build>;

export const topologySlice = z.strictObject({
  services: z.array(service),
  builds: z.array(build).describe('Each different way in which a Compose file builds a Dockerfile.'),
  per_file_errors: z.array(text),
});
export type TopologySlice = z.infer<typeof topologySlice>;
