import type { ProbeEntry } from '../contract/envelope';
import { probeNamed } from '../probes';
import { skipReason } from './tally';

/**
 * A tool that is merely absent was never part of a gate. A scanner that is there and does not work was.
 * grype without its database is not: installing it for other uses must not break a gate.
 */
export const isBroken = (name: string, entry: ProbeEntry): boolean =>
  entry.state === 'failed' || (probeNamed(name)?.isScanner === true && skipReason(entry) === 'tool_unhealthy');
