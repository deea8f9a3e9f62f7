/** Null means that nothing can tell. `false` is proof, and findings rest on it. */
export type Answer = boolean | null;

export type Libc = 'glibc' | 'musl' | 'none';

export type PackageManager = 'apt' | 'apk' | 'dnf' | 'microdnf' | 'yum' | 'tdnf' | 'zypper' | 'pacman';

export interface Runtime {
  /** node, python, go, java, dotnet, ruby, php, rust, elixir, erlang, perl, bun or deno. */
  language: string;
  /** As far as it names a line of releases: 22, 3.13, 21. Null under a tag that moves, such as `lts`. */
  version: string | null;
  /** Of its main program, such as /usr/local/bin/node or /nodejs/bin/node. */
  path: string | null;
}

export interface EndOfLife {
  /** In words: "Node 14", "Debian 10". */
  subject: string;
  of: 'runtime' | 'system';
  /** As 2023-04-30. It may lie ahead. */
  date: string;
}

/** What is known of a base image without pulling it. */
export interface Base {
  /** The same for every tag and mirror: `node`, `alpine`, `distroless/static`, `scratch`. */
  family: string;
  /** A `server` serves what it is given, as nginx does. A `product` is complete in itself, as a database is. */
  kind: 'empty' | 'system' | 'language' | 'server' | 'product';
  /** It was made without a shell and a package manager. */
  isMinimal: boolean;
  /** alpine, debian, ubuntu, wolfi, rhel, windows and so on; null for scratch. */
  os: string | null;
  /** 3.20, 12, 24.04; null when the tag does not fix it. */
  osVersion: string | null;
  libc: Libc | null;
  /** On its PATH. Shell form needs `hasProgram('/bin/sh')`: distroless's `debug` has only /busybox/sh. */
  hasShell: Answer;
  /** Null when unknown; empty when it has none. Ask `hasProgram` about one command: dnf often answers to `yum` too. */
  packageManagers: readonly PackageManager[] | null;
  runtime: Runtime | null;
  /** Earliest first. Empty when no date is known. */
  endOfLife: readonly EndOfLife[];

  /** As USER would write it: `root`, `65532`, `nginx`. */
  user: string | null;
  /** Its own entrypoint or server gives up root by itself, as those of postgres and nginx do. */
  dropsRoot: boolean;
  /** An account without privileges that it offers, as USER would write it: `node`, `65532`. */
  unprivilegedUser: string | null;
  /** Empty when it has none, null when nothing can tell; so too `cmd`. */
  entrypoint: readonly string[] | null;
  /** The entrypoint ends by running its arguments as a command, as docker-entrypoint.sh does. */
  entrypointRunsArguments: boolean;
  cmd: readonly string[] | null;
  workdir: string | null;
  /** Folders that only their owner can enter. */
  closedFolders: readonly { path: string; owner: number }[];
  /** PATH, and the others that Dockerfiles build on, such as GOPATH, JAVA_HOME and APP_UID. It is not complete. */
  env: Readonly<Record<string, string>>;
  ports: readonly number[];

  hasCertificates: Answer;
  hasTimeZones: Answer;
  hasTmp: Answer;
  hasPasswd: Answer;
  /** By a name that is looked for on its own PATH, or by an absolute path. */
  hasProgram: (nameOrPath: string) => Answer;
  /** By the name before `.so`: libssl, libstdc++, libz, libpq. */
  hasLibrary: (name: string) => Answer;
  /** The id of a named account; false when it surely has none, null when nothing can tell. */
  userId: (name: string) => number | false | null;
  hasGroup: (name: string) => Answer;
}
