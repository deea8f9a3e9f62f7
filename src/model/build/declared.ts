/** One way in which a file of the repository builds a Dockerfile. Paths are from the top of the repository. */
export interface DeclaredBuild {
  by: 'compose' | 'bake' | 'workflow' | 'make' | 'script' | 'skaffold' | 'platform';
  source: string;
  line: number;
  dockerfile: string;
  /** A folder, or null when only running that file could tell. */
  context: string | null;
  /** Null for the last stage. */
  target: string | null;
  /** A target is given, but its name is not known. `target` is then null. */
  hasUnknownTarget: boolean;
  /** Null for an argument that is given, but whose value is not known. */
  args: Record<string, string | null>;
  /** What the image is tagged as. A part that is not known is a `*`. */
  names: string[];
  /** Named build contexts, which stand in for a stage or an image of that name. The values are as written. */
  namedContexts: Record<string, string>;
  /** The Compose service, Bake target, job or Make target that it belongs to. */
  label: string | null;
  /** The result is pushed to a registry. */
  isPushed: boolean;
  /** The result is files on the host, as with `--output type=local`, and no image. */
  isExported: boolean;
  /** Options that are not known come with it, as in `docker build $FLAGS .`, so it may have more arguments or a target. */
  hasUnknownOptions: boolean;
}
