// The messages between the extension host and the engine's process. One process serves one request.
import type { ContainerSummary } from '../context/containers';
import type { Envelope } from '../engine/envelope';
import type { Finding } from '../engine/findings';
import type { ProbeStatus } from '../engine/freshness';
import type { Progress } from '../engine/gather';
import type { Redacted } from '../engine/redaction';

/** What the views show for one folder. */
export interface Snapshot {
  containers: ContainerSummary[];
  findings: Finding[];
  statuses: ProbeStatus[];
  /** Probes that are still running. */
  pending: string[];
  /** Paths that could not be listed. */
  warnings: string[];
}

export interface Target {
  directory: string;
  isTrusted: boolean;
  toolPaths: Record<string, string>;
}

export interface Calls {
  gather: {
    request: Target & { store: 'always' | 'if-present' | 'never'; baseline?: Envelope };
    result: { snapshot: Snapshot; envelope: Envelope; log: string[] };
  };
  status: {
    request: Target & { envelope: Envelope };
    result: ProbeStatus[];
  };
}

export type Request = { [Method in keyof Calls]: { method: Method; request: Calls[Method]['request'] } }[keyof Calls];

export type Update =
  { kind: 'progress'; progress: Progress } | { kind: 'interim'; snapshot: Snapshot; envelope: Envelope };

export type Reply = Redacted<
  | Update
  | { kind: 'tools'; pids: number[] }
  | { kind: 'result'; result: Calls[keyof Calls]['result'] }
  | { kind: 'error'; message: string }
>;
