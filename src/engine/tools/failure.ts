import { NotRun } from '../../contract/errors';
import { STDERR_TAIL_BYTES } from '../../contract/outcome';
import type { RunResult } from '../../contract/tools';
import { plainLine } from '../../formats/text';
import { excerpt, redact } from '../redaction';
import { MAX_OUTPUT_BYTES } from './runner';

/** The end of a text within the limit, redacted before it is cut and starting at a whole word. */
function stderrTail(text: string): string {
  const bytes = Buffer.from(redact(text.slice(-16 * STDERR_TAIL_BYTES)).trim());
  if (bytes.length <= STDERR_TAIL_BYTES) return bytes.toString();
  const tail = bytes
    .subarray(-STDERR_TAIL_BYTES)
    .toString()
    .replace(/^\ufffd+/, '');
  return tail.replace(/^\S{1,512}\s/, '');
}

export const lastLine = (text: string): string =>
  plainLine(
    excerpt(
      stderrTail(text)
        .split('\n')
        .findLast((line) => line.trim() !== '') ?? '',
    ),
  );

export const failed = (exitCode: number, tail: string, reason: 'invalid_json' | null = null) =>
  ({ kind: 'failed', exit_code: exitCode, stderr_tail: stderrTail(tail), reason }) as const;

const CHECK_THE_TOOL = 'Run "codegenie doctor" to see which program was used, and update or reinstall it.';

/** A run that did not end in one of the tool's own ways of succeeding. */
export function toolFailure(tool: string, { ending, exitCode, stderr }: RunResult): NotRun {
  if (ending === 'too_much_output') {
    const cause = `${tool} printed more than the limit of ${MAX_OUTPUT_BYTES / 1024 / 1024} MB`;
    const remedy =
      'Add generated folders to "exclude" in .codegenie/config.yaml, or narrow the rule that matches so often.';
    return new NotRun(failed(exitCode, cause), cause, remedy);
  }
  const what = ending === 'not_started' ? 'could not be started' : `exited with code ${exitCode}`;
  const said = lastLine(stderr);
  return new NotRun(failed(exitCode, stderr), `${tool} ${what}${said && `: ${said}`}`, CHECK_THE_TOOL);
}

export const invalidOutput = (tool: string, { exitCode, stderr }: RunResult): NotRun =>
  new NotRun(
    failed(exitCode, stderr, 'invalid_json'),
    `${tool} printed something other than its JSON report`,
    CHECK_THE_TOOL,
  );
