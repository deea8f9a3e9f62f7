import type { Finding } from '../contract/finding';
import { severityRank } from '../contract/measures';
import { groupBy } from '../formats/text/lists';
import { LineIndex } from '../formats/text/positions';

const LEAST_SHARED = 0.5;
/** A line that this many removed files hold, such as a licence header, tells none of them apart. */
const MOST_HOLDERS = 200;
const NEARBY_CHARACTERS = 200;

/** The findings of one version of a repository, and the text of those files that differ from the other version. */
export interface Version {
  findings: readonly Finding[];
  texts: ReadonlyMap<string, string>;
}

const distinctLines = (text: string) => new Set(text.split('\n').flatMap((line) => line.trim() || []));

/** The earlier path of each added file that shares half of its lines with a removed one. A file is renamed only once. */
export function findRenames(removed: ReadonlyMap<string, string>, added: ReadonlyMap<string, string>) {
  const holders = groupBy(
    [...removed].flatMap(([path, text]) => {
      const lines = distinctLines(text);
      const file = { path, size: lines.size };
      return [...lines].map((line) => ({ line, file }));
    }),
    ({ line }) => line,
  );
  const nameOf = (path: string) => path.slice(path.lastIndexOf('/') + 1);
  const candidates = [...added].flatMap(([to, text]) => {
    const lines = distinctLines(text);
    const shared = new Map<{ path: string; size: number }, number>();
    let commonplace = 0;
    for (const line of lines) {
      const files = holders.get(line) ?? [];
      if (files.length <= MOST_HOLDERS) for (const { file } of files) shared.set(file, (shared.get(file) ?? 0) + 1);
      else commonplace++;
    }
    return [...shared]
      .map(([file, count]) => ({ to, from: file.path, score: (count + commonplace) / Math.max(lines.size, file.size) }))
      .filter(({ score }) => score >= LEAST_SHARED)
      .map((each) => ({ ...each, isNamesake: Number(nameOf(each.from) === nameOf(to)) }));
  });
  const renames = new Map<string, string>();
  const taken = new Set<string>();
  for (const { to, from } of candidates.sort((a, b) => b.score - a.score || b.isNamesake - a.isNamesake)) {
    if (renames.has(to) || taken.has(from)) continue;
    renames.set(to, from);
    taken.add(from);
  }
  return renames;
}

const squeezed = (text: string) => text.replace(/\s+/g, '');

/** Ways to recognise a finding, the strictest first, so that among equal ones the one that was added is left over. */
const LEVELS = ['withNeighbours', 'withItsLines', 'markedText', 'lastResort'] as const;
type Keys = Record<(typeof LEVELS)[number], string>;

const byIdAlone = (id: string): Keys => ({ withNeighbours: id, withItsLines: id, markedText: id, lastResort: id });

function keysOf(finding: Finding, earlierPath: string, lines: LineIndex | undefined): Keys {
  const { probe, rule, range, id, message } = finding;
  // Many packages can share the line that brings them in, so that line's text says nothing about which one it is.
  if (finding.topic === 'vulnerability')
    return { ...byIdAlone(id), lastResort: [rule, earlierPath, message].join('\0') };
  if (!lines) return byIdAlone(id);
  const start = lines.offsetAt(range.start);
  const end = lines.offsetAt(range.end);
  const keyWithin = (from: number, to: number) => {
    const around = lines.text.slice(Math.max(from, start - NEARBY_CHARACTERS), Math.min(to, end + NEARBY_CHARACTERS));
    return [probe, rule, earlierPath, squeezed(lines.textIn(range)), squeezed(around)].join('\0');
  };
  const keyOfLines = (first: number, last: number) => keyWithin(lines.lineSpan(first).start, lines.lineSpan(last).end);
  return {
    withNeighbours: keyOfLines(range.start.line - 1, range.end.line + 1),
    withItsLines: keyOfLines(range.start.line, range.end.line),
    markedText: keyWithin(start, end),
    lastResort: id,
  };
}

function likenesses({ findings, texts }: Version, earlierPath: (path: string) => string) {
  const indexes = new Map([...texts].map(([path, text]) => [path, new LineIndex(text)]));
  return findings.map((finding) => ({
    finding,
    keys: keysOf(finding, earlierPath(finding.path), indexes.get(finding.path)),
  }));
}

/** Pairs each finding with the one that it was before. Those with no counterpart are absent from the map. */
export function counterparts(now: Version, before: Version, renames: ReadonlyMap<string, string>) {
  const current = likenesses(now, (path) => renames.get(path) ?? path);
  const unpaired = new Set(likenesses(before, (path) => path));
  const pairs = new Map<Finding, Finding>();
  for (const level of LEVELS) {
    const waiting = groupBy(unpaired, ({ keys }) => keys[level]);
    for (const { finding, keys } of current) {
      const match = pairs.has(finding) ? undefined : waiting.get(keys[level])?.shift();
      if (!match) continue;
      pairs.set(finding, match.finding);
      unpaired.delete(match);
    }
  }
  return pairs;
}

export const isGraver = (now: Finding, before: Finding): boolean =>
  severityRank(now.severity) > severityRank(before.severity);
