// The messages between the extension host and the engine's process, which serves every folder of a window.
import type { ImageCheck } from '../app/image-check';
import type { UserError } from '../contract/errors';
import type { Finding } from '../contract/finding';
import type { ProbeStatus } from '../contract/freshness';
import type { Redacted } from '../engine/redaction';
import type { Progress } from '../engine/running/gather';
import type { SpotCheck, SpotRequest } from '../engine/running/spot-check';
import type { GraphNode } from '../formats/container/dockerfile/graph';
import type { FileContext } from '../report/file-context';
import type { ImageFacts } from '../report/images';
import type { KnowledgeSection } from '../report/knowledge';
import type { StagePicture } from '../report/stage-picture';
import type { StageOutline } from '../report/stages';

/** What the views show for one folder, findings apart. */
export interface Snapshot {
  images: ImageFacts[];
  /** False when the probe failed or was left out, as in a context that 0.2.0 stored. */
  wereImagesRead: boolean;
  /** What to say when there are none. */
  whyNoImages: string;
  /** By Dockerfile, also of one that gives no image. */
  stages: Record<string, StageOutline[]>;
  /** The files that were read to judge the images, such as start scripts. */
  imageInputs: string[];
  knowledge: KnowledgeSection[];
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
  /** Publishes the stored context, if there is one, and then how fresh it is. */
  restore: { request: object; result: null };
  gather: {
    request: { store: 'always' | 'if-present' | 'never'; runtime: boolean; mayReuse: boolean; asOf: number };
    /** Null when nothing had changed. */
    result: { log: string[] } | null;
  };
  /** Publishes how fresh the held context is, and tells whether that is news. */
  status: { request: object; result: boolean };
  /** With `text`, no program is started; without, the file is read from the disk. */
  spotCheck: { request: SpotRequest; result: SpotCheck | null };
  /** `edits` are all the files that are ahead of the gather. Null when the images cannot be judged. */
  imageCheck: { request: { edits: SpotRequest[] }; result: ImageCheck | null };
  fileContext: { request: { path: string }; result: (Omit<FileContext, 'findings'> & { isListed: boolean }) | null };
  /** The ids of the held findings that the ref has too. */
  alreadyIn: { request: { ref: string }; result: string[] };
  stageLines: { request: { path: string; text: string }; result: Pick<GraphNode, 'line' | 'caption'>[] };
  stagePicture: { request: { path: string; text: string }; result: StagePicture };
  init: { request: object; result: { created: string[]; kept: string[] } };
  locate: { request: { shown: string }; result: string };
  answerTool: { request: { name: string; input: unknown }; result: string };
  forget: { request: object; result: null };
}

export type Request =
  | {
      [Method in keyof Calls]: { id: number; method: Method; target: Target; request: Calls[Method]['request'] };
    }[keyof Calls]
  | { id: number; method: 'cancel' };

/** Findings travel in parts, and only for the files where they changed. The snapshot that follows puts them in force. */
export type Publication =
  | { kind: 'findings'; byPath: [string, Finding[]][] }
  | {
      kind: 'snapshot';
      snapshot: Snapshot;
      /** Whether the parts were all the findings that there are. */
      isWhole: boolean;
      /** The host's clock when the gather began; null for what may be older than that. */
      asOf: number | null;
    };

export type Reply = Redacted<
  | { kind: 'published'; directory: string; publication: Publication }
  | { kind: 'tools'; pids: number[] }
  | { kind: 'progress'; id: number; progress: Progress }
  | { kind: 'result'; id: number; result: unknown }
  | { kind: 'error'; id: number; message: string; at?: UserError['at'] }
>;
