import type { Finding } from '../../../contract/finding';
import { listSome } from '../../../formats/text';
import { groupBy } from '../../../formats/text/lists';
import { fileRole } from '../../../model/file-role';
import { commonId } from '../cve';
import type { SourceLine, Triaged, TriageSlice } from './slice';

type Evidence = Omit<Triaged, 'priority'>;

const ships = (line: SourceLine | null) => line !== null && fileRole(line.path) === 'shipped';

/** With no evidence it is at most 0, so a package that may never run does not outrank the findings in the code. */
export function priorityOf({ kev, epss, loaded_file, imported_at, via_imported_at }: Evidence): number {
  const signsOfUse = [imported_at, ships(via_imported_at), ships(imported_at), loaded_file];
  // The signs are listed weakest first, and the strongest that holds counts.
  const use = signsOfUse.findLastIndex(Boolean) + 1;
  return Number(((kev ? 10 : 0) + 2 * use + (epss ?? 0) - 1).toFixed(5));
}

const placeOf = ({ path, line }: SourceLine) => `${path}:${line}`;

function useInWords(all: readonly Triaged[]): string {
  const unique = (names: string[]) => [...new Set(names)];
  const loaded = all.filter(({ loaded_file }) => loaded_file !== null);
  if (unique(all.map((each) => each.package)).length > 1)
    return loaded.length > 0 ? `The trace loaded ${listSome(unique(loaded.map((each) => each.package)))}.` : '';
  const places = all.flatMap(({ imported_at }) => imported_at ?? []);
  const imported = places.find(ships) ?? places[0];
  const parent = all.find(({ via_imported_at }) => via_imported_at !== null);
  const evidence = [
    loaded[0] && `The trace loaded ${loaded[0].loaded_file}.`,
    imported && `It is imported at ${placeOf(imported)}.`,
    !imported && parent?.via_imported_at && `${parent.via} is imported at ${placeOf(parent.via_imported_at)}.`,
  ];
  return evidence.filter(Boolean).join(' ') || 'Whether it is used is unknown.';
}

function notesOn(all: readonly Triaged[]): string {
  const exploited = [...new Set(all.filter(({ kev }) => kev).map(commonId))];
  const mentioned = all.find(({ commits }) => commits.length > 0);
  const notes = [
    exploited.length > 0 && `Known to be exploited: ${listSome(exploited)}.`,
    useInWords(all),
    mentioned && `Commit ${mentioned.commits[0]?.commit.slice(0, 8)} mentions ${commonId(mentioned)}.`,
  ];
  return notes.filter(Boolean).join(' ');
}

export function annotateFindings({ vulnerabilities }: TriageSlice): (finding: Finding) => Finding {
  const behind = groupBy(vulnerabilities, ({ finding_id }) => finding_id);
  return (finding) => {
    const all = finding.probe === 'cve' ? behind.get(finding.id) : undefined;
    if (!all) return finding;
    const priority = all.reduce((highest, each) => Math.max(highest, each.priority), -Infinity);
    const message = `${finding.message} ${notesOn(all)}`.trimEnd();
    return { ...finding, message, priority: (finding.priority ?? 0) + priority };
  };
}
