import type { Envelope, ProbeEntry } from '../../contract/envelope';
import { sightingsOf, type Finding, type Sighting } from '../../contract/finding';
import type { AnyProbe } from '../../contract/probe';
import type { Config } from '../repository/config';
import { categoriser } from './category';
import { compareFindings, mergeSightings } from './merge';

export interface Ranking {
  rules: Config['rules'];
  today: string;
}

/** Building an annotator costs more in a larger repository, and the editor asks about one file at every save. */
const built = new WeakMap<ProbeEntry, { today: string; annotator: (finding: Finding) => Finding }>();

/** What the probes saw, as the user sees it: ranked by the config, merged, and annotated by every probe that can. */
export function deriveFindings(
  sightings: readonly Sighting[],
  probes: readonly AnyProbe[],
  evidence: Pick<Envelope, 'probes'>,
  { rules, today }: Ranking,
): Finding[] {
  const annotators = probes.flatMap((probe) => {
    const entry = evidence.probes[probe.name];
    if (entry?.state !== 'ran' || !probe.annotate) return [];
    if (built.get(entry)?.today !== today)
      built.set(entry, { today, annotator: probe.annotate(entry.slice, { today }) });
    return built.get(entry)?.annotator ?? [];
  });
  const categoryOf = categoriser(probes, evidence);
  const ranked = sightings.flatMap((sighting): Sighting[] => {
    const severity = rules.get(sighting.rule) ?? sighting.severity;
    return severity === 'off' ? [] : [{ ...sighting, severity, category: categoryOf(sighting) }];
  });
  const annotate = (plain: Finding): Finding => {
    const annotated = annotators.reduce((finding, annotator) => annotator(finding), plain);
    if (annotated.severity === plain.severity && annotated.message === plain.message) return annotated;
    // The probe's own report is kept, so that a later gather can annotate it afresh.
    const severity = rules.has(plain.rule) ? plain.severity : annotated.severity;
    return { ...annotated, severity, merged: sightingsOf(plain) };
  };
  const scanners = new Set(probes.filter(({ isScanner }) => isScanner).map(({ name }) => name));
  return mergeSightings(ranked, (probe) => scanners.has(probe))
    .map(annotate)
    .sort(compareFindings);
}
