import { z } from 'zod';
import { lineNumber } from '../../contract/measures';
import { defineProbe } from '../../contract/probe';
import type { FileScan, IndexedText } from '../../contract/scanning';
import { fileByFile } from '../../engine/running/file-scan';
import { readObjectives } from '../../formats/deployment/objectives';
import { isReadableYaml, scanManifests, verdictOn } from './declarations';

const NAME = 'slo';
const DECLARES_OBJECTIVES =
  /^[ -]*(apiVersion: *["']?(openslo(\.com)?|sloth\.slok\.dev)\/|version: *["']?prometheus\/v1)/m;

const objective = z.strictObject({
  name: z.string(),
  label: z.string().nullable().describe('What sets it apart from the other objectives of one OpenSLO document.'),
  service: z.string().nullable(),
  description: z.string().nullable(),
  target_percent: z.number().min(0).max(100),
  window: z.string().nullable().describe('Such as 28d. Sloth sets the window outside the file.'),
  format: z.enum(['openslo', 'sloth']),
  source: z.string().describe('The file that declares it.'),
  line: lineNumber,
});
export type ServiceObjective = z.infer<typeof objective>;

function examine(source: IndexedText): FileScan<ServiceObjective> {
  if (!DECLARES_OBJECTIVES.test(source.text)) return {};
  return scanManifests(source, { probe: NAME, code: 'slo_malformed' }, (manifest, problems) =>
    readObjectives(manifest, problems).map(({ targetPercent, span, ...rest }) => ({
      ...rest,
      target_percent: targetPercent,
      source: source.path,
      line: source.lines.positionAt(span.start).line,
    })),
  );
}

export const slo = defineProbe({
  name: NAME,
  layer: 'E',
  description: 'Service level objectives, from OpenSLO and Sloth files.',
  timeoutSeconds: 60,
  cache: 'per-file',
  slice: z.strictObject({ objectives: z.array(objective), per_file_errors: z.array(z.string()) }),
  inputs: ({ files }) => files.filter(isReadableYaml),
  emptySlice: () => ({ objectives: [], per_file_errors: [] }),
  async run({ scanFiles }) {
    const { details: objectives, findings, warnings } = await scanFiles(fileByFile(examine), { batchSize: 50 });
    const { confidence, codes } = verdictOn(objectives.length, findings, warnings);
    return { slice: { objectives, per_file_errors: codes }, confidence, findings, warnings };
  },
});
