import { z } from 'zod';
import { envelopeSchema, runRecord } from '../../contract/envelope';
import { finding } from '../../contract/finding';
import { freshness, probeStatus } from '../../contract/freshness';
import { scannerOutcome, scenarioResult } from '../../contract/outcome';
import type { AnyProbe } from '../../contract/probe';
import { configSchemas } from '../repository/config';

/** The content of `schemas/`, by file name. */
export function jsonSchemas(probes: readonly AnyProbe[]): Record<string, object> {
  const config = configSchemas(probes);
  const named: Record<string, z.ZodType> = {
    'repo-context': envelopeSchema(probes),
    finding,
    freshness,
    'scanner-outcome': scannerOutcome,
    'scenario-result': scenarioResult,
    run: runRecord,
    status: z.strictObject({ indices: z.record(z.string(), freshness), probes: z.array(probeStatus) }),
    config: config.repository,
    'user-config': config.user,
    ...Object.fromEntries(probes.map(({ name, slice }) => [name, slice])),
    ...(Object.assign({}, ...probes.map(({ fileSchemas }) => fileSchemas)) as object),
  };
  const registry = z.registry<{ id: string }>();
  for (const [name, schema] of Object.entries(named)) registry.add(schema, { id: `${name}.schema.json` });
  return z.toJSONSchema(registry, { target: 'draft-7', uri: (id) => id }).schemas;
}
