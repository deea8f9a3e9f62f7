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
  /** The Dockerfile's own SHELL and HEALTHCHECK, for an engine that does not report them. */
  shell: string[] | undefined;
  /** A list of words, or a line for the shell. */
  healthcheck: string[] | string | undefined;
}
