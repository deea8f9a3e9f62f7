import { imageOfValues } from '../../../formats/deployment/helm/image-values';
import { Renderer } from '../../../formats/deployment/helm/render';
import {
  mayRenderWorkload,
  originOf,
  readRendered,
  type RenderedWorkload,
} from '../../../formats/deployment/helm/rendered';
import { parseTemplate } from '../../../formats/deployment/helm/template';
import { HOLE, Traced } from '../../../formats/deployment/helm/traced';
import {
  Literal,
  member,
  overlaid,
  printed,
  readValues,
  UNKNOWN,
  type Value,
} from '../../../formats/deployment/helm/values';
import { unreadContainer } from '../../../formats/deployment/pod';
import type { Place } from '../../../formats/deployment/written';
import { LineIndex } from '../../../formats/text/positions';
import { joinPath, nameOf } from '../../../formats/text/slash-path';
import type { Container } from '../container';
import { textOf, type Texts } from '../texts';
import { podContainer, runsToCompletion } from '../workloads';
import { isHelperFile, type ChartFiles } from './charts';

export { filesOf, findCharts, pathsOf } from './charts';

const LONGEST_TEMPLATE = 512 * 1024;

function valuesIn(path: string, texts: Texts): Value {
  const text = texts.read(path) ?? '';
  return typeof text === 'string' ? readValues(path, text) : UNKNOWN;
}

function defaultValues({ folder, parentValues }: ChartFiles, name: string, texts: Texts): Value {
  const own = valuesIn(joinPath(folder, 'values.yaml'), texts);
  if (parentValues === undefined) return own;
  const parent = valuesIn(parentValues, texts);
  const global = new Map([['global', member(parent, 'global') ?? new Map<string, Value>()]]);
  return overlaid(overlaid(own, member(parent, name) ?? new Map<string, Value>()), global);
}

/** What templates see when the chart is installed under its own name. The cluster and its files are not known. */
function contextOf(chart: Value, name: string, values: Value): Value {
  const capitalised = (key: string) => key.charAt(0).toUpperCase() + key.slice(1);
  const metadata = chart instanceof Map ? new Map([...chart].map(([key, each]) => [capitalised(key), each])) : chart;
  const release = new Map<string, Value>([
    ['Name', Traced.of(name)],
    ['Service', Traced.of('Helm')],
    ['Namespace', Traced.of('default')],
    ['IsInstall', new Literal(true)],
    ['IsUpgrade', new Literal(false)],
    ['Revision', new Literal(1)],
  ]);
  const cluster = ['Capabilities', 'Files', 'Template', 'Subcharts'].map((key) => [key, UNKNOWN] as const);
  return new Map([['Values', values], ['Chart', metadata], ['Release', release], ...cluster]);
}

/** A part that is left empty by default is one that each installation supplies. */
function imageName(rendered: string): string {
  const [, name = '', tag = ''] = /^(.*?)(:[^/]*)?$/s.exec(rendered.replaceAll(HOLE, '*')) ?? [];
  const components = name.split('/').map((component) => (component === '' ? '*' : component));
  return components.join('/') + (tag === ':' ? '' : tag);
}

function placer(texts: Texts) {
  const indexes = new Map<string, LineIndex>();
  /** What no file spells out is placed at the start of `fallback`. */
  return (text: Traced, fallback: string): Place => {
    const { path, start, end } = originOf(text) ?? { path: fallback, start: 0, end: Infinity };
    const lines = indexes.get(path) ?? new LineIndex(textOf(texts, path) ?? '');
    indexes.set(path, lines);
    const lineEnd = lines.lineSpan(lines.positionAt(start).line).end;
    return { path, range: lines.rangeOf({ start, end: Math.min(end, lineEnd) }) };
  };
}

function containersOf(workload: RenderedWorkload, chartName: string): Container[] {
  const containers = workload.containers.map((container) =>
    podContainer(
      { ...container, name: container.name.replaceAll(HOLE, chartName) },
      {
        service: workload.name.replaceAll(HOLE, chartName),
        kind: 'helm',
        isAuxiliary: workload.isHook || runsToCompletion(workload.type),
        images: [imageName(container.image)],
        hasUnreadSettings: workload.hasUnreadSettings,
        hasUnreadVariables: workload.hasUnreadVariables,
        dependsOn: [],
      },
    ),
  );
  return JSON.parse(JSON.stringify(containers).replaceAll(HOLE, '${UNKNOWN}')) as Container[];
}

/** The containers of a chart's workloads, with its default values. */
export function readChart(files: ChartFiles, texts: Texts): Container[] {
  const chartPath = joinPath(files.folder, 'Chart.yaml');
  const chart = valuesIn(chartPath, texts);
  if (printed(member(chart, 'type')).text === 'library') return [];
  const declaredName = printed(member(chart, 'name'));
  const name = declaredName.isCertain ? declaredName.text : nameOf(joinPath(texts.rootName, files.folder));
  const values = defaultValues(files, name, texts);
  const templates = [...files.sharedHelpers, ...files.templates].map((path) => {
    const text = textOf(texts, path);
    const isWanted = text !== undefined && text.length <= LONGEST_TEMPLATE && mayRenderWorkload(text);
    return { path, template: isWanted ? parseTemplate(Traced.ofFile(path, text)) : undefined };
  });
  const renderer = new Renderer(new Map(templates.flatMap(({ template }) => [...(template?.definitions ?? [])])));
  const context = contextOf(chart, name, values);
  const place = placer(texts);
  const unread = (image: Traced, path: string): RenderedWorkload => ({
    type: 'Deployment',
    name,
    containers: [unreadContainer(name, image.text, place(image, path))],
    isHook: false,
    hasUnreadSettings: true,
    hasUnreadVariables: true,
  });
  const workloads = templates.flatMap(({ path, template }) => {
    if (!template || isHelperFile(path)) return [];
    const rendered = readRendered(renderer.render(template.nodes, context), (text) => place(text, path));
    return [...rendered.workloads, ...rendered.looseImages.map((image) => unread(image, path))];
  });
  // A chart whose workload comes from a library, or is switched off by default, still says which image it runs.
  const image = imageOfValues(member(values, 'image'));
  const isRun = workloads.some(({ containers }) =>
    containers.some((each) => each.image.includes(printed(member(member(values, 'image'), 'repository')).text)),
  );
  if (image && !isRun) workloads.push(unread(image, chartPath));
  return workloads.flatMap((workload) => containersOf(workload, name));
}
