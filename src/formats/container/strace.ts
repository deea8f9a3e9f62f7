/** The log that `strace -f -y -o FILE` writes. */

interface Call {
  pid: number;
  /** Where its line starts in the log. */
  offset: number;
}

export type TraceEvent = Call &
  (
    | { kind: 'exec'; path: string; argv: string[]; error: string | null }
    | { kind: 'read'; path: string; realPath: string }
    | { kind: 'bind' | 'connect'; address: string; port: number }
    /** A failed open, one for writing, a local socket. */
    | { kind: 'other' }
  );

/** With `?`, strace passes over a call that the processor or its own version lacks. */
export const TRACED_CALLS = 'execve,?execveat,?open,openat,?openat2,bind,connect';

const MOST_LINE_CHARACTERS = 256 * 1024;
const ESCAPES: Record<string, string> = { n: '\n', t: '\t', r: '\r', v: '\v', f: '\f' };

/** strace writes each byte outside ASCII in octal. */
function unescape(written: string): string {
  if (!written.includes('\\')) return written;
  const bytes = written.replace(/\\([0-7]{1,3}|[^])/g, (_, code: string) =>
    /[0-7]/.test(code) ? String.fromCharCode(parseInt(code, 8)) : (ESCAPES[code] ?? code),
  );
  return new TextDecoder().decode(Uint8Array.from(bytes, (byte) => byte.charCodeAt(0)));
}

/** Takes out what the traced program chose, strings and the paths of descriptors, so that the rest is only syntax. */
function takeApart(call: string) {
  const strings: string[] = [];
  const descriptors: string[] = [];
  const syntax = call.replace(/"((?:[^"\\]|\\[^])*)"?|<((?:[^>\\]|\\[^])*)>?/g, (_, quoted?: string, path?: string) => {
    if (quoted !== undefined) strings.push(unescape(quoted));
    else descriptors.push(unescape(path ?? ''));
    return quoted === undefined ? '<>' : '""';
  });
  return { syntax, strings, descriptors };
}

function readCall(text: string, call: Call): TraceEvent | undefined {
  const { syntax, strings, descriptors } = takeApart(text);
  const name = /^(\w+)\(/.exec(syntax)?.[1];
  const [, value, error = null] = / = (-?\d+|\?)(?: (E[A-Z\d]+))?/.exec(syntax) ?? [];
  if (name === undefined || value === undefined) return undefined;
  const hasSucceeded = /^\d/.test(value);
  const [first = '', ...rest] = strings;
  if (name.startsWith('execve') && strings.length > 0 && (hasSucceeded || error !== null))
    return { ...call, kind: 'exec', path: first || (descriptors[0] ?? ''), argv: rest, error };
  if (name.startsWith('open') && hasSucceeded && !/O_(WRONLY|DIRECTORY|PATH|TMPFILE)/.test(syntax)) {
    const realPath = (syntax.endsWith('<>') && descriptors.at(-1)) || first;
    const isPlain = first.startsWith('/') && !/\/(\.\.?)?\//.test(first);
    if (realPath !== '') return { ...call, kind: 'read', path: isPlain ? first : realPath, realPath };
  }
  const port = Number(/sin6?_port=htons\((\d+)\)/.exec(syntax)?.[1]);
  if (port > 0 && (name === 'connect' || (name === 'bind' && hasSucceeded)))
    return { ...call, kind: name, address: first, port };
  return { ...call, kind: 'other' };
}

/** One event for each finished call. A call that another thread's line interrupts is joined again. */
export function parseStrace(log: string): TraceEvent[] {
  const events: TraceEvent[] = [];
  const unfinished = new Map<number, string>();
  let next = 0;
  for (const line of log.split('\n')) {
    const offset = next;
    next += line.length + 1;
    const lead = /^(\d+) +/.exec(line);
    if (!lead || line.length > MOST_LINE_CHARACTERS) continue;
    const pid = Number(lead[1]);
    let text = line.slice(lead[0].length);
    const interruption = / ?<(unfinished|pid changed to \d+) \.\.\.>$/.exec(text);
    if (interruption) {
      unfinished.set(pid, text.slice(0, interruption.index));
      continue;
    }
    // A thread that runs a new program takes over its process's id. The result that follows is not to be trusted.
    const thread = /^\+\+\+ superseded by execve in pid (\d+)/.exec(text)?.[1];
    const resumed = /^<\.\.\. \w+ resumed>/.exec(text)?.[0];
    if (thread !== undefined || resumed !== undefined) {
      const starter = Number(thread ?? pid);
      const start = unfinished.get(starter);
      unfinished.delete(starter);
      unfinished.delete(pid);
      if (start === undefined) continue;
      text = start + (resumed === undefined ? ') = 0' : text.slice(resumed.length));
    }
    const event = readCall(text, { pid, offset });
    if (event) events.push(event);
  }
  return events;
}
