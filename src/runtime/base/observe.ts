// Asks the engine about the base of the image that is traced, and leaves nothing behind.
import { randomBytes } from 'node:crypto';
import { open } from 'node:fs/promises';
import path from 'node:path';
import { describeError } from '../../contract/errors';
import type { ProbeContext } from '../../contract/probe';
import type { RunOptions, RunResult } from '../../contract/tools';
import { runAfterwards } from '../../engine/tools/runner';
import type { BaseView } from '../../model/base';
import { AS_BUILD, inspect } from '../build/image';
import type { BuildPlan } from '../build/plan';
import { hasSucceeded, type Engine } from '../engines';
import { complaintOf } from '../obstacle';
import { Archive } from './archive';
import { viewOf } from './view';

const MOST_GIGABYTES = 4;
/** The build may have to pull the base, which the trace's own build then finds there. */
const BUILD_TIMEOUT_MS = 600_000;
const STEP_TIMEOUT_MS = 120_000;

/** A build of one FROM line has such a step only from ONBUILD. Docker's classic builder just counts them. */
const TRIGGERED_STEP = /^(STEP [\d/]+:|#\d+ \[[^\]\n]*\]) (ONBUILD )?(RUN|COPY|ADD) |Executing \d+ build trigger/im;

type Facilities = Pick<ProbeContext<unknown, undefined>, 'scratch' | 'reportStep' | 'signal'>;
type Wanted = NonNullable<BuildPlan['base']>;

/** An image of the base alone, and a container of it that is never started. */
class Specimen {
  private readonly name = `codegenie-base-${process.pid}-${randomBytes(4).toString('hex')}`;
  private readonly tag = `localhost/${this.name}:latest`;

  constructor(
    private readonly engine: Engine,
    private readonly signal: AbortSignal,
  ) {}

  /** `folder` holds the Dockerfile. The builder finds a base as the real build will, even one that is not in the store. */
  async read(reference: string, folder: string): Promise<BaseView> {
    // The label makes it an image of its own, so that removing it cannot remove the base.
    const build = ['build', '--force-rm', '--network=none', `--label=codegenie.base=${this.name}`, `--tag=${this.tag}`];
    return this.removingAfterwards(['rmi', this.tag], async () => {
      const { stdout, stderr } = await this.must([...build, folder], { ...AS_BUILD, timeoutMs: BUILD_TIMEOUT_MS });
      if (TRIGGERED_STEP.test(`${stdout}\n${stderr}`)) throw new Error('what it holds depends on its ONBUILD steps');
      const inspection = await inspect(this.engine, this.tag);
      if (!inspection) throw new Error('the builder did not store it');
      if ((inspection.Size ?? 0) > MOST_GIGABYTES * 1e9) throw new Error(`it is larger than ${MOST_GIGABYTES} GB`);
      const file = await open(await this.exportTo(path.join(folder, 'base.tar')));
      try {
        return await viewOf(reference, inspection, await Archive.list(file, this.signal));
      } finally {
        await file.close();
      }
    });
  }

  private exportTo(archive: string): Promise<string> {
    return this.removingAfterwards(['rm', '--force', '--volumes', this.name], async () => {
      const settings = [
        '--network=none',
        '--pull=never',
        '--no-healthcheck',
        '--user=0',
        '--entrypoint=/never-started',
      ];
      await this.must(['create', `--name=${this.name}`, ...settings, this.tag]);
      await this.must(['export', `--output=${archive}`, this.name]);
      return archive;
    });
  }

  /** The keeper runs the removal if Codegenie is killed, and again after a cancellation, which may leave a thing half made. */
  private async removingAfterwards<Result>(removal: string[], work: () => Promise<Result>): Promise<Result> {
    const keeper = runAfterwards(this.engine.program, removal);
    try {
      return await work();
    } finally {
      const { ending } = await this.engine.run(removal, { signal: undefined, timeoutMs: STEP_TIMEOUT_MS });
      if (ending === 'exited' && !this.signal.aborted) keeper.dismiss();
      else keeper.release();
    }
  }

  private async must(args: string[], options?: Partial<RunOptions>): Promise<RunResult> {
    const result = await this.engine.run(args, { timeoutMs: STEP_TIMEOUT_MS, ...options });
    if (hasSucceeded(result)) return result;
    const said = result.ending === 'timed_out' ? 'it took too long' : complaintOf(result);
    throw new Error(`"${this.engine.name} ${args[0] ?? ''}" failed: ${said}`);
  }
}

const dockerfileFor = ({ reference, platform }: Wanted) =>
  platform === undefined ? `FROM ${reference}\n` : `FROM --platform=${platform} ${reference}\n`;

/** A base that cannot be read is a warning: the trace does not need it. */
export async function observeBase(
  { scratch, reportStep, signal }: Facilities,
  engine: Engine,
  { base }: BuildPlan,
): Promise<{ view?: BaseView; warnings: string[] }> {
  if (!base) return { warnings: [] };
  reportStep(`reading the base ${base.reference}`);
  try {
    const view = await scratch.withCopies([{ path: 'Dockerfile', text: dockerfileFor(base) }], (folder) =>
      new Specimen(engine, signal).read(base.reference, folder),
    );
    return { view, warnings: [] };
  } catch (error) {
    signal.throwIfAborted();
    return { warnings: [`The base ${base.reference} was not read from ${engine.name}: ${describeError(error)}.`] };
  }
}
