import { z } from 'zod';
import { lineNumber } from '../../contract/measures';
import { buildFields } from '../build-fields';

const text = z.string();

export const service = z.strictObject({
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

export const composeBuild = z.strictObject({
  ...buildFields,
  service: text,
  source: text,
  line: lineNumber,
});
export type ComposeBuildRecord = z.infer<typeof composeBuild>;
