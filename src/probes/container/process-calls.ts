import { z } from 'zod';
import { count, lineNumber } from '../../contract/measures';
import { defineProbe } from '../../contract/probe';
import { excerpt } from '../../engine/redaction';
import type { Repository } from '../../engine/repository/inventory';
import { fileByFile, type FileScan, type SourceText } from '../../engine/running/file-scan';
import { dockerfileNameMatch } from '../../formats/container/dockerfile/file-name';
import { languageOf } from '../../formats/source/languages';
import { findProcessCalls, findsProcessCallsIn } from '../../formats/source/process-calls';
import { containerConfidence } from './dockerfile';

const call = z.strictObject({
  file: z.string(),
  line: lineNumber,
  snippet: z.string(),
  program: z.string().nullable().describe('Null when it is not written as a literal.'),
  uses_shell: z.boolean(),
});

function examine(source: SourceText): FileScan<z.infer<typeof call>> {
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
  version: '1',
  layer: 'C',
  description: 'Where the source starts a shell or another program: evidence for minimal-image readiness.',
  heaviness: 'light',
  runsLast: false,
  requires: [],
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
  slice: z.strictObject({ confidence: containerConfidence, files_scanned: count, calls: z.array(call) }),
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
