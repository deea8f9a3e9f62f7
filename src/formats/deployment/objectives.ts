import type { Span } from '../../contract/positions';
import { listAt, textAt, valueAt } from '../text/loose-values';
import { isPlainName, type Manifest, type ManifestProblem } from './manifests';

export interface Objective {
  name: string;
  /** What sets it apart from the other objectives of one OpenSLO document. */
  label: string | null;
  service: string | null;
  description: string | null;
  targetPercent: number;
  window: string | null;
  format: 'openslo' | 'sloth';
  span: Span;
}

/** Rounded, because 0.999 * 100 is not 99.9 in binary. Undefined outside 0 to 100. */
function percentOf(written: string | undefined, scale: 1 | 100): number | undefined {
  const percent = written?.trim() ? Number((Number(written) * scale).toPrecision(12)) : NaN;
  return percent >= 0 && percent <= 100 ? percent : undefined;
}

const descriptionOf = (value: unknown) => textAt(value, 'description')?.trim().slice(0, 500) ?? null;

const UNIT_LETTERS = new Map(
  Object.entries({ second: 's', minute: 'm', hour: 'h', day: 'd', week: 'w', month: 'M', quarter: 'Q', year: 'Y' }),
);

/** The first version of OpenSLO wrote a count and a unit; later ones write `28d`. */
function windowOf(spec: unknown): string | null {
  const [window] = [...listAt(spec, 'timeWindow'), ...listAt(spec, 'timeWindows')];
  const [count, unit] = [textAt(window, 'count'), UNIT_LETTERS.get(textAt(window, 'unit')?.toLowerCase() ?? '')];
  return textAt(window, 'duration') ?? (count && unit ? count + unit : null);
}

function readOpenSlo({ value, spanOf }: Manifest, problems: ManifestProblem[]): Objective[] {
  const [name, spec] = [textAt(value, 'metadata', 'name'), valueAt(value, 'spec')];
  const objectives = listAt(spec, 'objectives');
  if (!name) problems.push({ message: 'This SLO has no name. Add metadata.name.', span: spanOf('kind') });
  if (!isPlainName(name)) return [];
  if (objectives.length === 0)
    problems.push({
      message: 'This SLO has no objective. Add a list under spec.objectives.',
      span: spanOf('spec', 'objectives'),
    });
  return objectives.flatMap((objective, index) => {
    const span = spanOf('spec', 'objectives', index);
    const targetPercent =
      percentOf(textAt(objective, 'target'), 100) ?? percentOf(textAt(objective, 'targetPercent'), 1);
    if (targetPercent === undefined) {
      const message = 'This objective needs "target" as a fraction, such as 0.999, or "targetPercent", such as 99.9.';
      problems.push({ message, span });
      return [];
    }
    const [label = null, service = null] = [
      textAt(objective, 'displayName'),
      textAt(spec, 'service') ?? textAt(spec, 'serviceRef'),
    ];
    return {
      name,
      label,
      service,
      description: descriptionOf(spec),
      targetPercent,
      window: windowOf(spec),
      format: 'openslo',
      span,
    };
  });
}

function readSloth({ value, spanOf }: Manifest, prefix: string[], problems: ManifestProblem[]): Objective[] {
  const spec = valueAt(value, ...prefix);
  if (!Array.isArray(valueAt(spec, 'slos')))
    problems.push({ message: 'Sloth needs a list of objectives under "slos".', span: spanOf(...prefix, 'slos') });
  return listAt(spec, 'slos').flatMap((slo, index) => {
    const span = spanOf(...prefix, 'slos', index);
    const [name, targetPercent] = [textAt(slo, 'name'), percentOf(textAt(slo, 'objective'), 1)];
    if (!name) problems.push({ message: 'This objective has no "name".', span });
    else if (!targetPercent)
      problems.push({ message: 'This needs an "objective" above 0 and at most 100, such as 99.9.', span });
    if (!isPlainName(name) || !targetPercent) return [];
    const service = textAt(spec, 'service') ?? null;
    return {
      name,
      label: null,
      service,
      description: descriptionOf(slo),
      targetPercent,
      window: null,
      format: 'sloth',
      span,
    };
  });
}

/** The objectives of an OpenSLO or Sloth document; none for any other. */
export function readObjectives(manifest: Manifest, problems: ManifestProblem[]): Objective[] {
  const [apiVersion = '', kind, version] = ['apiVersion', 'kind', 'version'].map((key) => textAt(manifest.value, key));
  if (/^openslo(\.com)?\//.test(apiVersion) && kind === 'SLO') return readOpenSlo(manifest, problems);
  if (apiVersion.startsWith('sloth.slok.dev/') && kind === 'PrometheusServiceLevel')
    return readSloth(manifest, ['spec'], problems);
  return version === 'prometheus/v1' ? readSloth(manifest, [], problems) : [];
}
