export const ExitCode = {
  done: 0,
  /** A finding at or above `--fail-on`, or stale evidence. */
  attention: 1,
  /** No answer that can be relied on: wrong usage, bad config, or a broken scanner behind a gate. */
  unusable: 2,
} as const;
