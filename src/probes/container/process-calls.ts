import { z } from 'zod';
import { count } from '../../contract/measures';
import { defineProbe } from '../../contract/probe';
import type { Repository } from '../../contract/repository';
import type { IndexedText } from '../../contract/scanning';
import { digestOf } from '../../engine/platform/digest';
import { excerpt } from '../../engine/redaction';
import { fileByFile } from '../../engine/running/file-scan';
import { processCall, systemDependency, systemUse } from '../../model/source/evidence';
import { examineCallers, examineFile, isExamined, mayCall, type Note } from '../../model/source/examine';
import { familyOfFile, followWrappers, listCalls, listDependencies, listUses } from '../../model/source/join';
import { containerConfidence, hasDockerfile } from './dockerfile';

const LONGEST_SNIPPET = 120;

const withShortSnippet = ({ call, ...others }: Note): Note =>
  call ? { call: { ...call, text: excerpt(call.text, 0, LONGEST_SNIPPET) } } : others;

const scanner = (examine: (source: IndexedText) => Note[]) =>
  fileByFile((source) => ({ details: examine(source).map(withShortSnippet) }));

const inputs = (repository: Repository) =>
  hasDockerfile(repository)
    ? repository.files.filter(
        ({ path, kind, linkTarget }) => kind === 'text' && linkTarget === null && isExamined(path),
      )
    : [];

export const processCalls = defineProbe({
  name: 'process_calls',
  version: '2',
  layer: 'C',
  description: 'What source code and its dependencies ask of the system: programs, libraries, data, folders and ports.',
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
    'elixir',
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
  async run({ scanFiles, files: all }) {
    const { details: notes, filesScanned, warnings } = await scanFiles(scanner(examineFile));
    const calls = await followWrappers(notes, async (family, wrappers, pass) => {
      const files = all.filter(({ path }) => familyOfFile(path) === family);
      const variant = digestOf(JSON.stringify(wrappers));
      const callers = await scanFiles(
        scanner((source) => examineCallers(source, wrappers)),
        { files, variant, pass, mayMatch: mayCall(family, wrappers) },
      );
      warnings.push(...callers.warnings);
      return callers.details;
    });
    // Medium at best: what a library does, or a call that is put together at run time, does not show.
    const confidence = filesScanned > 0 ? ('medium' as const) : undefined;
    return {
      slice: {
        confidence: confidence ?? ('unavailable' as const),
        files_scanned: filesScanned,
        calls: listCalls(calls),
        uses: listUses(notes),
        dependencies: listDependencies(notes),
      },
      confidence: confidence ?? 'low',
      warnings: [...new Set(warnings)],
    };
  },
});
