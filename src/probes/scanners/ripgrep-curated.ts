import { z } from 'zod';
import { count, lineNumber } from '../../contract/measures';
import { RAN, scannerOutcome } from '../../contract/outcome';
import { defineProbe } from '../../contract/probe';
import type { FileScan, IndexedText } from '../../contract/scanning';
import type { RunResult } from '../../contract/tools';
import { excerpt } from '../../engine/redaction';
import { invalidOutput, toolFailure } from '../../engine/tools/failure';
import { isLockFile } from '../../formats/source/generated';
import { flatName, groupByPath, handWrittenFiles, parseReportLines, scanResult, underFlatNames } from './scanning';

export const PATTERNS = [
  '/bin/',
  '/usr/bin/',
  '/sbin/',
  'exec\\(',
  'spawn\\(',
  'execSync\\(',
  'process\\.platform',
  'os\\.platform\\(',
  'LD_PRELOAD',
  'LD_LIBRARY_PATH',
];
/** ripgrep reads copies, and only files that hold a pattern are worth copying. */
const ANY_PATTERN = new RegExp(PATTERNS.join('|'));
const MOST_LINES_PER_FILE = 100;

const detail = z.strictObject({ pattern: z.string(), file: z.string(), line: lineNumber, snippet: z.string() });

const text = z.object({ text: z.string() });
const matchRecord = z.object({
  type: z.literal('match'),
  data: z.object({
    path: text,
    line_number: lineNumber,
    absolute_offset: count,
    submatches: z.array(z.object({ match: text, start: count, end: count })),
  }),
});
type MatchRecord = z.infer<typeof matchRecord>;
const record = z.union([matchRecord, z.object({ type: z.enum(['begin', 'end', 'context', 'summary']) })]);

/** Exit 1 means no match. Every finished search ends with a summary. */
export function classifyRipgrep(result: RunResult): MatchRecord[] {
  if (result.ending !== 'exited' || (result.exitCode !== 0 && result.exitCode !== 1))
    throw toolFailure('ripgrep', result);
  const records = parseReportLines('ripgrep', result, record);
  if (records.at(-1)?.type !== 'summary') throw invalidOutput('ripgrep', result);
  return records.filter((each) => each.type === 'match');
}

function describe(source: IndexedText, matches: MatchRecord[]): FileScan<z.infer<typeof detail>> {
  const quoted = matches.map(({ data }) => {
    const { column } = source.lines.positionAt(
      source.lines.offsetOfByte(data.absolute_offset + (data.submatches[0]?.start ?? 0)),
    );
    return { data, snippet: excerpt(source.lines.lineText(data.line_number), column - 1) };
  });
  return {
    details: quoted.flatMap(({ data, snippet }) => {
      const patterns = data.submatches.flatMap(
        ({ match }) => PATTERNS.find((pattern) => pattern.replaceAll('\\', '') === match.text) ?? [],
      );
      return [...new Set(patterns)].map((pattern) => ({ pattern, file: source.path, line: data.line_number, snippet }));
    }),
    raw: quoted.map(({ data, snippet }) => ({
      type: 'match',
      data: { ...data, path: { text: source.path }, lines: { text: snippet } },
    })),
  };
}

export const ripgrepCurated = defineProbe({
  name: 'ripgrep_curated',
  layer: 'G',
  description: 'Lines that lean on system binaries, child processes or the platform: evidence, not findings.',
  category: 'code',
  isScanner: true,
  heaviness: 'medium',
  cache: 'per-file',
  slice: z.strictObject({ outcome: scannerOutcome, files_scanned: count, findings_detail: z.array(detail) }),
  tool: {
    name: 'rg',
    versionArgs: ['--version'],
    bundled: [`@vscode/ripgrep-${process.platform}-${process.arch}/bin/rg`],
    install: 'Reinstall Codegenie for this platform.',
  },
  inputs: (repository) => handWrittenFiles(repository).filter(({ path }) => !isLockFile(path)),
  emptySlice: (outcome) => ({ outcome, files_scanned: 0, findings_detail: [] }),
  async run({ scanFiles, scratch, runTool }) {
    const args = [
      '--json',
      '--no-config',
      '--no-ignore',
      '--hidden',
      '--text',
      `--max-count=${MOST_LINES_PER_FILE}`,
      ...PATTERNS.flatMap((pattern) => ['-e', pattern]),
      '.',
    ];
    const scanned = await scanFiles(
      async (batch) => {
        const matches = classifyRipgrep(
          await scratch.withCopies(underFlatNames(batch), (cwd) => runTool(args, { cwd })),
        );
        const matchesIn = groupByPath(matches, ({ data }) => data.path.text);
        return batch.map((source, index) => describe(source, matchesIn(flatName(source.path, index))));
      },
      { mayMatch: ({ text }) => ANY_PATTERN.test(text) },
    );
    return {
      ...scanResult(scanned),
      raw: scanned.raw,
      slice: { outcome: RAN, files_scanned: scanned.filesScanned, findings_detail: scanned.details },
    };
  },
});
