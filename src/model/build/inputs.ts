// Gives the builds of reusable workflows and composite actions the inputs of their callers.
import { INPUT_MARKS, UNKNOWN } from '../../formats/deployment/builds/written';
import { groupBy } from '../../formats/text/lists';
import { cleanPath } from '../../formats/text/slash-path';
import type { BuildCall, BuildCommand, BuildUse } from './calls';

const MOST_DEPTH = 4;
const MOST_CALLERS = 256;
const LONGEST_INPUT = 1024;

type Inputs = Record<string, string>;

const fill = (text: string, inputs: Inputs) =>
  text.replace(INPUT_MARKS, (_, name: string) => {
    const value = Object.hasOwn(inputs, name) ? inputs[name] : undefined;
    return value !== undefined && value.length <= LONGEST_INPUT ? value : UNKNOWN;
  });

const fillAll = (values: Inputs, inputs: Inputs) =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, fill(value, inputs)]));

const filled = (build: BuildCommand, inputs: Inputs): BuildCommand => ({
  ...build,
  folder: fill(build.folder, inputs),
  context: fill(build.context, inputs),
  file: fill(build.file, inputs),
  target: fill(build.target, inputs),
  checkout: fill(build.checkout ?? '', inputs),
  args: fillAll(build.args, inputs),
  names: build.names.map((name) => fill(name, inputs)),
  namedContexts: fillAll(build.namedContexts, inputs),
});

const isUse = (call: BuildCall): call is BuildUse => 'uses' in call;

/** Each build once for each caller, or with its defaults when the repository has none. */
export function withInputs(calls: readonly BuildCall[]): BuildCommand[] {
  const usesOf = groupBy(calls.filter(isUse), ({ uses }) => cleanPath(uses));
  const known = new Map<string, Inputs[]>();
  const givenTo = (source: string, depth: number): Inputs[] => {
    const callers = depth < MOST_DEPTH ? usesOf.get(cleanPath(source.replace(/(^|\/)action\.ya?ml$/, ''))) : undefined;
    if (!callers) return [{}];
    const given =
      known.get(source) ??
      callers
        .slice(0, MOST_CALLERS)
        .flatMap((use) =>
          givenTo(use.source, depth + 1).map((outer) => fillAll(use.given, { ...use.inputs, ...outer })),
        )
        .slice(0, MOST_CALLERS);
    known.set(source, given);
    return given;
  };
  return calls.flatMap((call) => {
    if (isUse(call)) return [];
    return call.inputs ? givenTo(call.source, 0).map((given) => filled(call, { ...call.inputs, ...given })) : [call];
  });
}
