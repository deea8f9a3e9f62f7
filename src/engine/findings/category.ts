import { sliceOf, type Envelope } from '../../contract/envelope';
import type { Category, Sighting } from '../../contract/finding';
import type { AnyProbe } from '../../contract/probe';

/** Tells a sighting's category: its own, else that of its topic, its rule or its probe. */
export function categoriser(probes: readonly AnyProbe[], evidence: Pick<Envelope, 'probes'>) {
  const byName = new Map(probes.map((probe) => [probe.name, probe]));
  return (sighting: Sighting): Category => {
    if (sighting.category) return sighting.category;
    if (sighting.topic === 'secret') return 'secret';
    const probe = byName.get(sighting.probe);
    if (!probe) return 'housekeeping';
    return probe.categoryOfRule?.(sighting.rule, sliceOf(evidence, probe)) ?? probe.category;
  };
}
