// Data that the code uses and the image lacks. It fails only on that path of the program.
import type { Files } from '../files';
import { baseNameOf } from '../image/base-name';
import type { Image } from '../image/image';
import type { OwnCode } from '../image/own-code';
import type { Run } from '../image/run';
import { hasData, type DataKind } from '../image/stage/holdings';
import { fault, type Fault, type ImageRule } from '../rules';
import type { SystemUse } from '../source/evidence';

const RULES: { kind: DataKind; rule: ImageRule; what: string; lack: string; remedy: string }[] = [
  {
    kind: 'certificates',
    rule: 'missing-certificates',
    what: 'TLS connections fail',
    lack: 'certificate authorities',
    remedy: 'Install ca-certificates, or COPY /etc/ssl/certs/ca-certificates.crt from an earlier stage.',
  },
  {
    kind: 'time_zones',
    rule: 'missing-time-zones',
    what: 'Loading a time zone fails',
    lack: 'time zone data',
    remedy: 'Install tzdata, COPY /usr/share/zoneinfo from an earlier stage, or build the data into the program.',
  },
  {
    kind: 'tmp',
    rule: 'missing-tmp',
    what: 'Making a temporary file fails',
    lack: '/tmp',
    remedy: 'Create it, or mount a tmpfs there.',
  },
];

/** The uses of a kind of data, unless the code, a dependency or the build brings its own. */
export function usesOfData({ uses, dependencies }: OwnCode, kind: DataKind, { stage }: Image): SystemUse[] {
  const isBuiltIn =
    kind === 'time_zones' &&
    stage.sources.some(({ stage: { body } }) => body.some(({ rest }) => rest.text.includes('timetzdata')));
  const isBrought =
    uses.some((use) => use.kind === `brings_${kind}`) ||
    dependencies.some(({ brings }) => brings.some((each) => each === kind));
  return isBrought || isBuiltIn ? [] : uses.filter((use) => use.kind === kind);
}

export function dataFaults(files: Files, image: Image, code: OwnCode): Fault[] {
  const { stage, runs } = image;
  const isStarted = ({ start, container }: Run) => start !== undefined && !container?.has_unread_settings;
  return RULES.flatMap(({ kind, rule, what, lack, remedy }) => {
    const [use] = code.isExact ? usesOfData(code, kind, image) : [];
    if (!use || !runs.some((run) => isStarted(run) && hasData(files, run.snapshot, kind) === false)) return [];
    return fault(
      rule,
      stage.foundation.site,
      `${what}, as at ${use.file}:${use.line}: ${baseNameOf(stage)} has no ${lack}, and no step adds any. ${remedy}`,
    );
  });
}
