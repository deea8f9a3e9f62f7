/** What to build. Paths are from the top of the repository. */
export interface BuildPlan {
  dockerfile: string;
  /** Null for the last stage. */
  target: string | null;
  context: string;
  args: Record<string, string>;
  /** The file that says how it is built, such as a Compose file. */
  declaredIn: string | undefined;
  /** What the build copies or mounts from its context. */
  sources: string[];
  /** The outside image at the bottom of the stage; undefined for scratch, and for a name that is not known. */
  base: { reference: string; platform: string | undefined } | undefined;
  /** The Dockerfile's own, for an engine that does not report it: a list of words, or a line for the shell. */
  healthcheck: string[] | string | undefined;
}
