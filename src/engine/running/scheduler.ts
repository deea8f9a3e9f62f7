import { availableParallelism } from 'node:os';
import { UserError } from '../../contract/errors';
import type { AnyProbe } from '../../contract/probe';

type Scheduled = Pick<AnyProbe, 'name' | 'requires' | 'heaviness' | 'runsLast'>;

const WEIGHT = { heavy: 0, medium: 1, light: 2 };

/**
 * Runs each probe once those that it requires have finished, heavier ones first. Heavy probes have slots of their own:
 * on two cores, two slow scanners would otherwise keep every quick result waiting.
 */
export async function schedule<Probe extends Scheduled>(
  probes: readonly Probe[],
  run: (probe: Probe) => Promise<void>,
  slots = availableParallelism(),
): Promise<void> {
  const waiting = new Set(probes.toSorted((a, b) => WEIGHT[a.heaviness] - WEIGHT[b.heaviness]));
  const running = new Map<Probe, Promise<unknown>>();
  const failures: unknown[] = [];
  const isHeavy = (probe: Probe) => probe.heaviness === 'heavy';
  const hasSlot = (probe: Probe) =>
    [...running.keys()].filter((other) => isHeavy(other) === isHeavy(probe)).length < slots;
  const isBlocked = (probe: Probe) =>
    [...waiting, ...running.keys()].some(
      (other) => probe.requires.includes(other.name) || (probe.runsLast && !other.runsLast),
    );

  while (waiting.size + running.size > 0) {
    for (const probe of waiting) {
      if (isBlocked(probe) || !hasSlot(probe)) continue;
      waiting.delete(probe);
      const finished = run(probe).catch((error: unknown) => failures.push(error));
      running.set(
        probe,
        finished.finally(() => running.delete(probe)),
      );
    }
    if (running.size === 0)
      throw new Error(`These probes require each other: ${[...waiting].map(({ name }) => name).join(', ')}`);
    await Promise.race(running.values());
    if (failures.length > 0) waiting.clear();
  }
  if (failures.length > 0) throw failures[0];
}

/** `only` brings in what those probes require, and those that run last. `skip` wins over it. */
export function selectProbes<Probe extends Scheduled>(
  probes: readonly Probe[],
  only: readonly string[] | undefined,
  skip: readonly string[],
) {
  const names = probes.map(({ name }) => name);
  const unknown = [...(only ?? []), ...skip].find((name) => !names.includes(name));
  if (unknown !== undefined) throw new UserError(`Unknown probe "${unknown}". The probes are: ${names.join(', ')}.`);
  const wanted = new Set(only ?? names);
  // A set's iterator also visits what is added on the way.
  for (const name of wanted)
    probes.find((probe) => probe.name === name)?.requires.forEach((required) => wanted.add(required));
  return probes.filter(({ name, runsLast }) => (wanted.has(name) || runsLast) && !skip.includes(name));
}
