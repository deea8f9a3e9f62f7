import type { Answer, Base } from '../base/base';
import type { Files } from '../files';
import type { Image } from '../image/image';
import type { Language } from '../image/language';
import type { OwnCode } from '../image/own-code';
import type { Found } from '../image/stage/found';
import { hasData, type DataKind } from '../image/stage/holdings';
import { findProgram } from '../image/stage/lookup';
import { mostPrivileged } from '../image/user';
import type { TraceEvidence } from './from-trace';

export interface Candidate {
  files: Files;
  image: Image;
  language: Language | undefined;
  /** Undefined when the source was not read. */
  code: OwnCode | undefined;
  trace: TraceEvidence | undefined;
  today: string;
}

/** An image, and the base that it is judged against. */
export interface Move extends Pick<Candidate, 'files' | 'image' | 'language'> {
  /** The suggested base, or its own when that is minimal. */
  target: Base | undefined;
  /** It stays on its own base, with all that its Dockerfile adds. */
  isStaying: boolean;
  /** It starts as root today, and would not after the move. */
  losesRoot: boolean;
  hasData: (kind: DataKind) => Answer;
  /** Whether the image has a program as it is built today. Many calls ask about the same few. */
  programKind: (name: string) => Found['kind'];
}

const DATA_OF_BASE = {
  certificates: 'hasCertificates',
  time_zones: 'hasTimeZones',
  tmp: 'hasTmp',
  passwd: 'hasPasswd',
} as const;

export function moveOf({ files, image, language }: Candidate, target: Base | undefined): Move {
  const isStaying = target === image.stage.snapshot.base;
  const startsAsRoot = ['root', 'supervises', 'drops_root'].includes(mostPrivileged(image).privilege);
  const kinds = new Map<string, Found['kind']>();
  function programKind(name: string): Found['kind'] {
    const kind = kinds.get(name) ?? findProgram(files, image.stage.snapshot, name).kind;
    kinds.set(name, kind);
    return kind;
  }
  return {
    programKind,
    files,
    image,
    language,
    target,
    isStaying,
    losesRoot: startsAsRoot && !isStaying,
    hasData: (kind) =>
      isStaying ? hasData(files, image.runs[0].snapshot, kind) : (target?.[DATA_OF_BASE[kind]] ?? null),
  };
}
