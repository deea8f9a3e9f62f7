// Needs that a trace of the running image showed.
import { programName } from '../../formats/source/shell';
import { listSome } from '../../formats/text';
import { ADVICE, dataSign, programSign } from './advice';
import type { Move } from './move';
import type { SeenAt, Sign } from './need';

export interface TraceEvidence {
  pid1: string | null;
  executions: { scenario: string; path: string; argv: string[]; interpreter: string | null; is_shell: boolean }[];
  libraries: string[];
  systemCertificates: string[];
  /** The scenario that first read each library and certificate. */
  firstReadIn: Record<string, string>;
  /** What it did not exercise, a sentence each. */
  gaps: string[];
}

/** Where a distribution keeps libraries. Those of a language runtime or of the application travel with it. */
const SYSTEM_LIBRARY =
  /^(\/usr(\/local)?)?\/lib(32|64)?\/([\w]+-linux-\w+\/)?((gconv|ossl-modules|engines-[\d.]+|security)\/)?[^/]+$/;
const GLIBC = /^(ld-linux|lib(c|m|dl|rt|util|pthread|resolv|anl|mvec|nss_(files|dns|compat))[.-])/;
const SYSTEM_PROGRAM = /^((\/usr(\/local)?)?\/s?bin\/)?[^/]+$/;

const during = (scenario = 'startup'): SeenAt => ({ kind: 'scenario', scenario });

function executionSigns({ target }: Move, { executions, pid1 }: TraceEvidence): Sign[] {
  // Process 1's program is the service or its runtime, which any image for it has.
  const isService = ({ kind, replacement, cause }: Sign) =>
    kind === 'binary' && replacement === ADVICE.program && cause === programName(pid1 ?? '');
  return executions.flatMap(({ scenario, path, argv, interpreter, is_shell }): Sign[] => {
    const at = during(scenario);
    if (is_shell && interpreter !== null)
      return [
        {
          kind: 'shell',
          cause: 'a start script',
          replacement: ADVICE.script,
          what: `${path}, a script for ${interpreter}`,
          at,
        },
      ];
    if (is_shell) return programSign(target, 'sh', argv.join(' '), at);
    const programs = [path, interpreter ?? ''].filter((each) => SYSTEM_PROGRAM.test(each));
    return programs.flatMap((each) => programSign(target, each, each, at)).filter((sign) => !isService(sign));
  });
}

function librarySigns({ target }: Move, { libraries, firstReadIn }: TraceEvidence): Sign[] {
  const system = libraries.filter((path) => SYSTEM_LIBRARY.test(path));
  const glibc = system.filter((path) => GLIBC.test(programName(path)));
  const others = system.filter(
    (path) => !glibc.includes(path) && !target?.hasLibrary(programName(path).replace(/\.so.*/, '')),
  );
  const signs = others.map((path): Sign => ({
    kind: 'shared_library',
    cause: 'libraries that it loaded',
    replacement: ADVICE.library,
    what: path,
    at: during(firstReadIn[path]),
  }));
  const [first] = glibc;
  if (first === undefined || target?.libc === 'glibc') return signs;
  return [
    {
      kind: 'shared_library',
      cause: 'glibc',
      replacement: ADVICE.glibc,
      what: listSome(glibc.map(programName), 6),
      at: during(firstReadIn[first]),
    },
    ...signs,
  ];
}

export function signsInTrace(move: Move, trace: TraceEvidence): Sign[] {
  // What a minimal image ran and loaded, it has.
  if (move.isStaying) return [];
  const certificates = move.hasData('certificates') ? [] : trace.systemCertificates;
  return [
    ...executionSigns(move, trace),
    ...librarySigns(move, trace),
    ...certificates.map((path) => dataSign('certificates', path, during(trace.firstReadIn[path]))),
  ];
}
