import { excerpt } from '../../engine/redaction';
import { programName } from '../../formats/source/shell';
import { listSome } from '../../formats/text';
import { isSystemCertificate, type RuntimeTraceSlice } from '../../probes/container/runtime-trace';
import { ADVICE, programNeed, type Need, type Place } from './need';

/** Where a distribution keeps libraries. Those of a language runtime or of the application travel with it. */
const SYSTEM_LIBRARY =
  /^(\/usr(\/local)?)?\/lib(32|64)?\/([\w]+-linux-\w+\/)?((gconv|ossl-modules|engines-[\d.]+|security)\/)?[^/]+$/;
const GLIBC = /^(ld-linux|lib(c|m|dl|rt|util|pthread|resolv|anl|mvec|nss_(files|dns|compat))[.-])/;
const CPP = /^lib(stdc\+\+|gcc_s|gomp)\./;
const SYSTEM_PROGRAM = /^((\/usr(\/local)?)?\/s?bin\/)?[^/]+$/;

export function needsFromTrace(trace: RuntimeTraceSlice): Need[] {
  const during = (scenario = 'startup'): Place => ({ kind: 'scenario', scenario });
  // Process 1's program is the service or its runtime, which any image for it has.
  const isService = (path: string) => programName(path) === programName(trace.pid1 ?? '');
  const programs = trace.executions.flatMap(({ scenario, path, argv, interpreter, is_shell }): Need[] => {
    const seenAt = during(scenario);
    if (is_shell && interpreter !== null)
      return [{ kind: 'shell', what: `${path}, a script for ${interpreter}`, seenAt, replacement: ADVICE.script }];
    if (is_shell)
      return [{ kind: 'shell', what: excerpt(argv.join(' '), 0, 120), seenAt, replacement: ADVICE.shell_call }];
    const needs = [path, interpreter ?? '']
      .filter((each) => SYSTEM_PROGRAM.test(each))
      .map((each) => programNeed(each, each, seenAt));
    return needs.filter(
      ({ kind, what, replacement }) => kind !== 'binary' || replacement !== ADVICE.program || !isService(what),
    );
  });
  /** Several files as one need, seen where the first of them was. */
  const together = (kind: Need['kind'], paths: string[], what: string, replacement: string): Need[] => {
    const order = ['startup', 'smoke_test', 'healthcheck', 'error_path', 'shutdown'];
    const scenario = order.find((name) => paths.some((path) => trace.first_read_in[path] === name));
    return paths.length > 0 ? [{ kind, what, seenAt: during(scenario), replacement }] : [];
  };
  const libraries = trace.shared_libs_loaded.filter((path) => SYSTEM_LIBRARY.test(path));
  const glibc = libraries.filter((path) => GLIBC.test(programName(path)));
  const system = trace.cert_paths_read.filter(isSystemCertificate);
  return [
    ...programs,
    ...together('shared_library', glibc, `glibc: ${listSome(glibc.map(programName), 6)}`, ADVICE.glibc),
    ...libraries
      .filter((path) => !glibc.includes(path))
      .flatMap((path) =>
        together('shared_library', [path], path, CPP.test(programName(path)) ? ADVICE.cpp : ADVICE.library),
      ),
    ...together('certificates', system, listSome(system, 2), ADVICE.system_certificates),
    ...trace.cert_paths_read
      .filter((path) => !system.includes(path))
      .flatMap((path) => together('certificates', [path], path, ADVICE.certificate_file)),
  ];
}

export function gapsOfTrace({ scenarios, exercised, target }: RuntimeTraceSlice): string[] {
  const answered = exercised
    .filter(({ kind, result }) => kind === 'request' && result !== null)
    .map(({ what }) => what);
  return [
    ...(target === null ? [] : [`The trace was of the stage ${target}, not of the final one.`]),
    ...scenarios.flatMap((each) =>
      each.kind === 'completed'
        ? []
        : `Scenario ${each.scenario_name} ${each.kind === 'failed' ? 'failed' : 'was skipped'}: ${each.reason.detail ?? each.reason.kind}.`,
    ),
    answered.length > 0
      ? `Any request other than ${listSome([...new Set(answered)], 6)}. Add more in .codegenie/scenarios.yaml.`
      : 'Handling a request: none was answered.',
    'Code that needs another service or an outside TLS connection: the container had no network.',
  ];
}
