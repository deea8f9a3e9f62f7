// The shapes of rule that every language's reader fills in.
import { UNKNOWN, type Value } from '../code/values';
import type { UseKind } from './kinds';

/** One match of a rule's pattern, which ends where the arguments start if it is a call. */
export interface Site {
  matched: string;
  /** With its arguments, on one line. */
  call: string;
  argument: (index: number) => Value;
}

export interface Use {
  kind: UseKind;
  detail: string;
}

export interface UseRule {
  pattern: RegExp;
  /** What the file's code must also hold, such as an import. */
  onlyWith?: RegExp;
  notWith?: RegExp;
  judge: (site: Site) => Use | undefined;
}

const REMOTE_HTTPS = /^https:\/\/(?!localhost\b|127\.)[^/?#\s]*/;
const NOT_A_FILE = /^(?:\/(?:dev|proc|sys)\/|\w+:|[-~%<]|\.?\/?$)|[$\s*]/;
const IN_TMP = /^\/tmp(?:\/|$)/;
const FIRST_UNPRIVILEGED_PORT = 1024;

export const always = (kind: UseKind, pattern: RegExp): UseRule => ({
  pattern,
  judge: ({ matched }) => ({ kind, detail: matched }),
});

/** A call, unless its text shows that it does not apply. */
export const unless = (kind: UseKind, pattern: RegExp, exception: RegExp): UseRule => ({
  pattern,
  judge: ({ call, matched }) => (exception.test(call) ? undefined : { kind, detail: matched }),
});

export const httpsCall = (pattern: RegExp, index = 0): UseRule => ({
  pattern,
  judge({ argument }) {
    const origin = REMOTE_HTTPS.exec(argument(index).text)?.[0];
    // What stands before an @ is a password.
    return origin === undefined ? undefined : { kind: 'certificates', detail: origin.replace(/\/\/.*@/, '//') };
  },
});

export const zoneLookup = (pattern: RegExp, builtIn: readonly string[] = []): UseRule => ({
  pattern,
  judge({ argument, call }) {
    const { text } = argument(0);
    if (builtIn.includes(text)) return undefined;
    return { kind: 'time_zones', detail: text.includes(UNKNOWN) ? call : text };
  },
});

/** The path, or the folder that is certain when the rest is not. */
function knownPath({ text }: Value): string | undefined {
  const [start = ''] = text.split(UNKNOWN);
  const path = start === text ? text : start.slice(0, Math.max(0, start.lastIndexOf('/')));
  return NOT_A_FILE.test(path) ? undefined : path;
}

function written(value: Value, makesParents: boolean): Use | undefined {
  const detail = knownPath(value);
  if (detail === undefined) return undefined;
  return { kind: IN_TMP.test(detail) && !makesParents ? 'tmp' : 'writes', detail };
}

/** `mode` is what the call must hold to be a write, where the same function also reads. */
export const writesPath = (pattern: RegExp, mode = /^/): UseRule => ({
  pattern,
  judge({ argument, call }) {
    // A call that makes the folders above its own would make /tmp too, and so does not need it.
    const makesParents =
      /MkdirAll|makedirs|mkdir_p|mkdirp|ensureDir|_dir_all|Director(?:y|ies)\(|recursive|parents=/.test(call);
    return mode.test(call) ? written(argument(0), makesParents) : undefined;
  },
});

/** The second argument of C's `fopen`, which many languages copy. */
export const WRITE_MODE = /, ?(?:mode ?[=:] ?)?["'][wax][bt+]{0,2}["']/;

function lowPort(port: string | undefined): Use | undefined {
  const isLow = Number(port) > 0 && Number(port) < FIRST_UNPRIVILEGED_PORT;
  return port !== undefined && isLow ? { kind: 'low_port', detail: port } : undefined;
}

/** The argument is a port, an address that ends in one, or a pair of host and port. A mere default does not count. */
export const listensOn = (pattern: RegExp, index = 0): UseRule => ({
  pattern,
  judge({ argument }) {
    const value = argument(index);
    const { text, isDefault } = value.items?.at(-1) ?? value;
    return isDefault ? undefined : lowPort(/(?:^|:)(\d+)$/.exec(text)?.[1]);
  },
});

/** A call with `port=80` or `port: 80` among its arguments. */
export const listensOnNamedPort = (pattern: RegExp): UseRule => ({
  pattern,
  judge: ({ call }) => lowPort(/\bport ?[=:] ?(\d+) ?[,)}]/.exec(call)?.[1]),
});

const PROGRAM_FOLDER = String.raw`/(?:usr/(?:local/)?|opt/[\w.-]{1,40}/|snap/)?s?bin`;

export const PROGRAM_PATHS: UseRule[] = [
  {
    pattern: new RegExp(String.raw`["'\`]${PROGRAM_FOLDER}/[\w.+-]{1,60}["'\`]`),
    judge: ({ matched }) => ({ kind: 'program_path', detail: matched.slice(1, -1) }),
  },
  {
    pattern: /\bexecutable_?[pP]ath ?[:=](?!=)/,
    judge({ argument }) {
      const { text } = argument(0);
      return /^\/(?!Applications)[\w./+-]+$/.test(text) ? { kind: 'program_path', detail: text } : undefined;
    },
  },
];
