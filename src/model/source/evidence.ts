// What each source file and package manifest asks of the system. Which image holds the file is decided elsewhere.
import { z } from 'zod';
import { lineNumber } from '../../contract/measures';
import { DEPENDENCY_BRINGS, DEPENDENCY_NEED_KINDS, NATIVE_TIES } from '../../formats/packages/system-needs/entry';
import { USE_KINDS } from '../../formats/source/uses/kinds';

const place = { file: z.string(), line: lineNumber };

export const processCall = z.strictObject({
  ...place,
  snippet: z.string(),
  program: z.string().nullable().describe('Null when the source does not name it.'),
  uses_shell: z.boolean(),
  programs: z
    .array(z.string())
    .optional()
    .describe("Every program that the call names, also inside a shell string. The shell's own commands are left out."),
  is_wrapper: z
    .boolean()
    .optional()
    .describe('The program is a parameter of the enclosing function, whose callers are listed in its place.'),
});
export type ProcessCall = z.infer<typeof processCall>;

export const systemUse = z.strictObject({
  ...place,
  kind: z.enum(USE_KINDS).describe('A kind that starts with `brings_` makes the need of that name moot.'),
  detail: z.string().describe('The path, port, variable, zone, address or import, as written; else what is called.'),
});
export type SystemUse = z.infer<typeof systemUse>;
export type UseKind = SystemUse['kind'];

const dependencyNeed = z.strictObject({
  kind: z.enum(DEPENDENCY_NEED_KINDS),
  name: z.string().describe('A program; a library up to `.so`; or data: `certificates`, `time_zones`, `fonts`.'),
  advice: z.string(),
});
export type DependencyNeed = z.infer<typeof dependencyNeed>;

export const systemDependency = z.strictObject({
  ...place,
  name: z.string(),
  needs: z.array(dependencyNeed),
  native: z
    .enum(NATIVE_TIES)
    .nullable()
    .describe(
      "What is installed loads only with the builder's `libc`, or also only on its major version of the runtime (`abi`). In Go, `libc` means that it needs cgo.",
    ),
  brings: z.array(z.enum(DEPENDENCY_BRINGS)),
});
export type SystemDependency = z.infer<typeof systemDependency>;

/** The `process_calls` slice fits this. A context stored by an earlier release has `calls` alone. */
export interface SourceEvidence {
  calls: ProcessCall[];
  uses?: SystemUse[] | undefined;
  dependencies?: SystemDependency[] | undefined;
}
