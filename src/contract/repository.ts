// The repository as a probe sees it.

export interface RepoFile {
  /** Relative, with forward slashes. */
  readonly path: string;
  /** `refused`: too large or unreadable, and `digest` holds the cause. */
  readonly kind: 'text' | 'minified' | 'binary' | 'refused';
  /** Of the decoded text, so how the file was saved does not count. */
  readonly digest: string;
  /** Stands for this path with this content. */
  readonly mark: string;
  /** It was refused for its size. */
  readonly isTooLarge?: true;
  readonly size: number;
  readonly modifiedMs: number;
  /** For a symbolic link, the repository path that it leads to. */
  readonly linkTarget: string | null;
  /** Some of its bytes are not UTF-8, as in a legacy code page. */
  readonly hasLostCharacters?: true;
  /** With `\n` line ends. Throws the cause when the file is refused, binary or gone. */
  text(): string;
  /** As it is on the disk, for offsets and counts in bytes. Throws the cause when the file is gone. */
  bytes(most: number): Uint8Array;
  /** When true, what was read may not be what `digest` stands for, and must not be cached under it. */
  changedSinceListed(): boolean;
}

/**
 * Files that the user, not the repository, has named: those in their own folder, and what their own config points to.
 * Probes read these only through here, so that a change to one is noticed like a change in the repository.
 */
export interface OutsideFiles {
  exists(location: string): boolean;
  /** `shownAs` becomes the file's `path`. */
  open(location: string, shownAs: string, maxBytes?: number): RepoFile | undefined;
  /** The files below a folder whose relative path is wanted, in order. Hidden folders are passed over. */
  list(folder: string, shownAs: string, isWanted: (relative: string) => boolean, maxBytes?: number): RepoFile[];
  inUserFolder(relative: string, maxBytes?: number): RepoFile | undefined;
  listUserFolder(subfolder: string, isWanted: (relative: string) => boolean, maxBytes?: number): RepoFile[];
}

export interface Commit {
  commit: string;
  date: string;
  message: string;
}

export interface History {
  /** How many commits HEAD has that `commit` lacks; null when that commit is no longer there. */
  commitsSince(commit: string): Promise<number | null>;
  /** The latest commits whose message holds one of the texts, in any letter case; null when git could not tell. */
  commitsMentioning(texts: readonly string[]): Promise<Commit[] | null>;
}

/** Records what a result rests on beyond the listed files, so that a gather is reused only while that holds. */
export interface Observer {
  /** Set when the result rests on something that no file shows, such as a network answer. */
  isUnrepeatable: boolean;
  /** What is at an absolute path; undefined when nothing is. */
  look(location: string): { size: number; mtimeMs: number; isDirectory(): boolean } | undefined;
}

/** Each config.yaml as written, for the keys that probes declare. */
export interface WrittenConfig {
  user: Record<string, unknown>;
  repository: Record<string, unknown>;
}

export interface Repository {
  readonly root: string;
  readonly name: string;
  readonly commit: string | null;
  /** As 2026-09-01, in UTC. */
  readonly today: string;
  readonly config: WrittenConfig;
  /** Null when git is missing or may not be started. */
  readonly git: History | null;
  /** Every file that is neither ignored nor excluded, in order of path. */
  readonly files: readonly RepoFile[];
  readonly outside: OutsideFiles;
  readonly observations: Observer;
  readonly isExcluded: (path: string) => boolean;
  /** One of `files`. */
  get(path: string): RepoFile | undefined;
  /** A file whether or not it is ignored; undefined when there is none inside the repository. */
  open(path: string, maxBytes?: number): RepoFile | undefined;
}
