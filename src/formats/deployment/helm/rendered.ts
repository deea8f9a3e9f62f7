// From a rendered template to its workloads, and to what its holes may have changed in them.
import type { Span } from '../../../contract/positions';
import { textAt } from '../../text/loose-values';
import { WORKLOAD_KINDS } from '../kubernetes';
import { readManifests } from '../manifests';
import { podPath, readPodContainers, type PodContainer } from '../pod';
import type { Place } from '../written';
import { HOLE, type Origin, type Traced } from './traced';

export interface RenderedWorkload {
  type: string;
  name: string;
  containers: PodContainer[];
  /** Helm runs it once, as a test or a step of a release. */
  isHook: boolean;
  hasUnreadSettings: boolean;
  hasUnreadVariables: boolean;
}

export interface Rendered {
  workloads: RenderedWorkload[];
  /** The images of the workloads that did not come out as valid YAML. */
  looseImages: Traced[];
}

const SECURITY = [
  ['securityContext', 'runAsUser'],
  ['securityContext', 'runAsNonRoot'],
];
const CONTAINER_SETTINGS = [
  ...SECURITY,
  ['command'],
  ['args'],
  ['workingDir'],
  ['volumeMounts', 'mountPath'],
  ...['livenessProbe', 'readinessProbe', 'startupProbe'].map((probe) => [probe, 'exec']),
  ...['postStart', 'preStop'].map((hook) => ['lifecycle', hook, 'exec']),
];
const inContainers = (paths: string[][]) =>
  ['containers', 'initContainers'].flatMap((list) => paths.map((path) => [list, ...path]));
const POD_SETTINGS = [...SECURITY, ...inContainers(CONTAINER_SETTINGS)];
const POD_VARIABLES = inContainers([['env', 'name'], ['envFrom']]);

const LINE = /^(?<indent> *)(?<dashes>(?:- +)*)(?:["']?(?<key>[\w./-]+)["']?:(?: |$))?/;
const ONLY_HOLES = new RegExp(`^ *${HOLE}[ ${HOLE}]*$`, 'gm');
const MOST_DOCUMENTS = 500;

/** For each line that has a hole or is in doubt, the keys that lead to it. Indentation tells, as the YAML may not. */
function uncertainPaths(document: Traced): string[][] {
  if (document.isCertain) return [];
  const marked = document.pieces.map(({ text, isDoubtful }) => (isDoubtful ? text.replace(/\S/g, HOLE) : text));
  const markedLines = marked.join('').split('\n');
  let open: { key: string; column: number }[] = [];
  return document.text.split('\n').flatMap((line, index) => {
    if (/^\s*(#|$)/.test(line)) return [];
    const { indent = '', dashes = '', key } = LINE.exec(line)?.groups ?? {};
    // An item may stand in its key's column, and a hole at the margin may be indented in any way.
    const mayShareColumn = dashes !== '' || line.startsWith(HOLE);
    open = open.filter(({ column }) => column < indent.length + Number(mayShareColumn));
    if (key !== undefined) open.push({ key, column: indent.length + dashes.length });
    return markedLines[index]?.includes(HOLE) && open.length > 0 ? [open.map((each) => each.key)] : [];
  });
}

/** One lies within the other. */
const overlap = (a: string[], b: string[]) => a.every((key, index) => index >= b.length || key === b[index]);

/** A value that starts with one of the chart's values is placed there, and otherwise in the template. */
export function originOf(text: Traced): Origin | undefined {
  const content = text.slice(Math.max(text.text.search(/[^\s"'[]/), 0));
  const first = content.pieces.find(({ origin, text: part }) => origin && part !== '');
  if (!first?.origin || !first.isVerbatim) return first?.origin;
  const { path, start, end } = first.origin;
  const own = text.pieces.flatMap(({ origin, isVerbatim }) => (isVerbatim && origin?.path === path ? origin : []));
  // Where an action ends is not kept, so a value that ends in one takes the rest of its line.
  const last = text.pieces.at(-1)?.isVerbatim ? Math.max(end, own.at(-1)?.end ?? end) : Infinity;
  return { path, start: Math.min(start, own[0]?.start ?? start), end: last };
}

/** A quick test that spares most templates the rendering: each of their objects is plainly of another kind. */
export function mayRenderWorkload(template: string): boolean {
  const kinds = [...template.matchAll(/^kind:(.*)/gm)].map(([, kind = '']) => kind.trim());
  const isOther = (kind: string) => /^\w+$/.test(kind) && kind !== 'List' && !WORKLOAD_KINDS.includes(kind);
  return kinds.length === 0 || !kinds.every(isOther) || /\b(define|set|unset|merge\w*) /.test(template);
}

function documentsOf(output: Traced): Traced[] {
  const separators = [...output.text.matchAll(/^---/gm)].map(({ index }) => index);
  const starts = [0, ...separators].slice(0, MOST_DOCUMENTS);
  return starts.map((start, index) => output.slice(start, separators[index]));
}

export function readRendered(output: Traced, placeOf: (text: Traced) => Place): Rendered {
  const rendered: Rendered = { workloads: [], looseImages: [] };
  for (const document of documentsOf(output).filter(({ text }) => /^ *containers:/m.test(text))) {
    const { manifests, problems } = readManifests(document.text.replace(ONLY_HOLES, (line) => ' '.repeat(line.length)));
    if (problems.length > 0)
      for (const { 0: line, 1: image = '', index } of document.text.matchAll(/^[ -]*image: +["']?([^\s"']+)/gm))
        rendered.looseImages.push(document.slice(index + line.length - image.length, index + line.length));
    const uncertain = uncertainPaths(document);
    for (const manifest of manifests) {
      const type = textAt(manifest.value, 'kind') ?? '';
      if (!WORKLOAD_KINDS.includes(type) && !type.includes(HOLE)) continue;
      const isListed = manifests.length > 1 || uncertain.some(([top]) => top === 'items');
      const touches = (paths: string[][]) =>
        paths.some((path) => uncertain.some((each) => isListed || overlap(each, [...podPath(type), 'spec', ...path])));
      rendered.workloads.push({
        type,
        name: textAt(manifest.value, 'metadata', 'name') ?? HOLE,
        containers: readPodContainers(manifest, ({ start, end }: Span) => placeOf(document.slice(start, end))),
        isHook: textAt(manifest.value, 'metadata', 'annotations', 'helm.sh/hook') !== undefined,
        hasUnreadSettings: touches(POD_SETTINGS),
        hasUnreadVariables: touches(POD_VARIABLES),
      });
    }
  }
  return rendered;
}
