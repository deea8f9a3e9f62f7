/** What the kit's bash does inside a container. It has builtins only, and is not traced. */
import { constants } from 'node:os';
import { TRACES } from './kit';

/** The trace of process 1 and all that it starts. Each command has one of its own. */
export const MAIN_TRACE = 'main';

export const FAULTS = ['SIGSEGV', 'SIGBUS', 'SIGILL', 'SIGFPE', 'SIGTRAP'] as const;

/** Takes a port, seconds and a request. Prints the first line of the answer, which may come before all is sent. */
export const SEND = `
  trap '' PIPE
  exec 3<>"/dev/tcp/127.0.0.1/$1" || exec 3<>"/dev/tcp/::1/$1" || exit
  printf %s "$3" >&3
  read -r -n 200 -t "$2" status <&3; echo "$status"
  read -r -N 1000000 -t 1 <&3`;

/** Prints the trace's length, the sockets and, when the trace ends in a fault, the state of the thread that had it. */
export const LOOK = `
  trace=$(<${TRACES}/${MAIN_TRACE}); echo \${#trace}
  echo "$(</proc/net/tcp)"; echo "$(</proc/net/tcp6)"
  fault='([0-9]+) +--- (SIG[A-Z]+) [{][^{}]*[}] ---$'
  [[ \${trace: -200} =~ $fault ]] && echo "Fault: \${BASH_REMATCH[2]}" && echo "$(</proc/\${BASH_REMATCH[1]}/status)"`;

export interface Look {
  ports: number[];
  traceLength: number;
  /** A fault that process 1 does not handle. Untraced it would be dead; traced, the kernel has it fault again for ever. */
  crash: string | undefined;
}

export function readLook(output: string): Look | undefined {
  const traceLength = /^\d+/.exec(output)?.[0];
  if (traceLength === undefined) return undefined;
  const listeners = output.matchAll(/^ *\d+: [\dA-F]+:([\dA-F]{4}) \S+ 0A /gm);
  const handled = parseInt(/^SigCgt:\s*[\da-f]*([\da-f]{4})$/m.exec(output)?.[1] ?? 'ffff', 16);
  const isFatal = (name: (typeof FAULTS)[number]) =>
    output.includes(`\nFault: ${name}\n`) && ((handled >> (constants.signals[name] - 1)) & 1) === 0;
  return {
    ports: [...listeners].map(([, port = '']) => parseInt(port, 16)).sort((a, b) => a - b),
    traceLength: Number(traceLength),
    crash: /^Tgid:\s*1$/m.test(output) ? FAULTS.find(isFatal) : undefined,
  };
}
