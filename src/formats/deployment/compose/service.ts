import type { Span } from '../../../contract/positions';
import type { Place, Placed, WrittenCommand } from '../written';

export interface ComposeBuild {
  /** From the top of the repository; null when it is not a folder of the repository. */
  context?: string | null;
  /** From the context; null when the Dockerfile is written inline. */
  dockerfile?: string | null;
  target?: string;
  /** Null for a value that only the environment could supply. */
  args: Map<string, string | null>;
  namedContexts: Map<string, string>;
  tags: string[];
  at: Place;
}

export interface ComposeMount {
  /** The key that lists it, such as `volumes`. */
  key: string;
  target: string;
  /** For a bind mount from the repository, its path there. */
  source?: string;
}

/** What one file says about one service. A setting is undefined when it is not written. */
export interface ComposeService {
  name: string;
  source: string;
  line: number;
  /** Its name, in the last file that says something about it. */
  at: Place;
  /** The folder of its project, which is the context of a build that names none. */
  folder: string;
  image?: string;
  build?: ComposeBuild;
  /** Null brings back the image's own. */
  entrypoint?: WrittenCommand | null;
  command?: WrittenCommand | null;
  /** It starts with CMD, CMD-SHELL or NONE. */
  healthTest?: WrittenCommand | null;
  isHealthcheckDisabled?: boolean;
  postStart: WrittenCommand[];
  preStop: WrittenCommand[];
  user?: Placed<string>;
  workdir?: string;
  mounts: ComposeMount[];
  variables: string[];
  /** Null for a file that is not in the repository. */
  envFiles: (string | null)[];
  profiles: string[];
  dependsOn: string[];
  /** The services that must have ended before it starts. */
  awaits: string[];
  ports: string[];
  exposed: string[];
  extends?: { service: string; file?: string; span: Span };
  /** Something that could not be read may change its settings. */
  isPartial: boolean;
  /** Keys tagged `!reset` or `!override`, such as `build.target`, which do not merge with what came before. */
  replaces: string[];
}
