import { z } from 'zod';
import { count } from '../../contract/measures';
import { defineProbe } from '../../contract/probe';
import type { Repository } from '../../contract/repository';
import type { FileScan } from '../../contract/scanning';
import { excerpt } from '../../engine/redaction';
import { fileByFile, type SourceText } from '../../engine/running/file-scan';
import { dockerfileNameMatch } from '../../formats/container/dockerfile/file-name';
import { languageOf } from '../../formats/source/languages';
import { findProcessCalls, findsProcessCallsIn } from '../../formats/source/process-calls';
import { processCall, systemDependency, systemUse, type ProcessCall } from '../../model/source/evidence';
import { containerConfidence } from './dockerfile';

function examine(source: SourceText): FileScan<ProcessCall> {
  const details = findProcessCalls(source.text, languageOf(source.path) ?? '').map((found) => ({
    file: source.path,
    line: source.lines.positionAt(found.offset).line,
    snippet: excerpt(found.text, 0, 120),
    program: found.program,
    uses_shell: found.usesShell,
  }));
  return { details };
}

/** With no Dockerfile there is no image to ask about, and nothing is read. */
function inputs({ files }: Repository) {
  const isWanted = files.some(({ path }) => /(docker|container)file/i.test(path) && dockerfileNameMatch(path) !== 'no');
  return isWanted
    ? files.filter(
        ({ path, kind, linkTarget }) => kind === 'text' && linkTarget === null && findsProcessCallsIn(languageOf(path)),
      )
    : [];
}

export const processCalls = defineProbe({
  name: 'process_calls',
  version: '2',
  layer: 'C',
  description: 'Where the source starts a shell or another program: evidence for minimal-image readiness.',
  languages: [
    'javascript',
    'typescript',
    'python',
    'go',
    'java',
    'kotlin',
    'scala',
    'csharp',
    'rust',
    'ruby',
    'php',
    'c',
    'cpp',
  ],
  timeoutSeconds: 60,
  cache: 'per-file',
  slice: z.strictObject({
    confidence: containerConfidence,
    files_scanned: count,
    calls: z.array(processCall),
    uses: z.array(systemUse).optional(),
    dependencies: z.array(systemDependency).optional(),
  }),
  inputs,
  emptySlice: () => ({ confidence: 'unavailable' as const, files_scanned: 0, calls: [] }),
  async run({ scanFiles }) {
    const { details: calls, filesScanned, warnings } = await scanFiles(fileByFile(examine));
    // Medium at best: a call through a library or a wrapper in another file does not show.
    const confidence = filesScanned > 0 ? ('medium' as const) : undefined;
    return {
      slice: { confidence: confidence ?? ('unavailable' as const), files_scanned: filesScanned, calls },
      confidence: confidence ?? 'low',
      warnings,
    };
  },
});
