import type { Answer, Base } from '../base/base';
import type { Files } from '../files';
import type { Image } from '../image/image';
import type { DataKind } from '../image/stage/holdings';

/** An image, and the base that it is judged against. */
export interface Move {
  files: Files;
  image: Image;
  /** The suggested base, or its own when that is minimal. Undefined when there is none to suggest. */
  target: Base | undefined;
  /** It stays on its own base, with all that its Dockerfile adds. */
  isStaying: boolean;
  /** It runs as root today, and would not after the move. */
  losesRoot: boolean;
  hasData: (kind: DataKind) => Answer;
}
