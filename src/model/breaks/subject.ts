import type { FixDraft } from '../../contract/finding';
import type { Files } from '../files';
import type { Launch, Run } from '../image/run';
import type { ImageBuild } from '../image/shipping/rules';
import type { BuiltStage } from '../image/stage/evaluate';
import type { SourceEvidence } from '../source/evidence';

/** One build of one image, as the `breaks` rules see it. */
export interface Subject {
  files: Files;
  build: ImageBuild;
  stage: BuiltStage;
  evidence: SourceEvidence;
}

export type RunSubject = Subject & { run: Run };

/** How a message opens, by what fails. */
export const FAILURES: Record<Launch['purpose'] | 'build', string> = {
  build: 'The build fails',
  start: 'The container cannot start',
  healthcheck: 'The health check can never pass',
  livenessProbe: 'The liveness probe can never pass',
  readinessProbe: 'The readiness probe can never pass',
  startupProbe: 'The startup probe can never pass',
  postStart: 'The postStart hook cannot run',
  preStop: 'The preStop hook cannot run',
};

export const TO_LINE_FEEDS: FixDraft = {
  title: 'Change the line ends to LF',
  span: { start: 0, end: 0 },
  text: '',
  line_ends: 'lf',
};

export const asJsonArray = (argv: readonly string[]): string =>
  `[${argv.map((word) => JSON.stringify(word)).join(', ')}]`;
