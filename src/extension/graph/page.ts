import type { PlacedEdge, PlacedNode, StagePicture } from '../../report/stage-picture';

/** A wider picture scrolls: shrunk to fit, it could not be read. */
const WIDEST_TO_SHRINK = 800;

const escaped = (text: string) => text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

function node(
  { kind, label, shortLabel, line, caption, isUsed, x, y, width, height }: PlacedNode,
  inputs: string[],
): string {
  const plainNote = isUsed ? 'stage' : 'no image uses it';
  const note = kind === 'image' ? 'image' : (caption ?? plainNote);
  const spoken = [label, note, `line ${line}`, ...inputs].join(', ');
  const classes = ['node', kind, caption !== null && 'target', !isUsed && 'unused'].filter(Boolean).join(' ');
  return `<g class="${classes}" role="link" tabindex="0" data-line="${line}" data-x="${x}" data-y="${y}" aria-label="${escaped(spoken)}">
<title>${escaped(spoken)}</title>
<rect x="${x - width / 2}" y="${y - height / 2}" width="${width}" height="${height}" rx="${kind === 'image' ? height / 2 : 4}"/>
<text class="name" x="${x}" y="${y - 3}">${escaped(shortLabel)}</text>
<text class="note" x="${x}" y="${y + 13}">${note} · line ${line}</text>
</g>`;
}

function edge({ kind, line, points, label }: PlacedEdge): string {
  const path = points.map(({ x, y }, index) => `${index === 0 ? 'M' : 'L'}${x} ${y}`).join('');
  const text = label ? `<text x="${label.x}" y="${label.y + 4}">${kind} · line ${line}</text>` : '';
  const link = label ? `role="link" tabindex="0" data-x="${label.x}" data-y="${label.y}"` : '';
  return `<g class="edge ${kind.toLowerCase()}" ${link} data-line="${line}"><path d="${path}" marker-end="url(#arrow)"/>${text}</g>`;
}

function drawing({ nodes, edges, width, height, refusal }: StagePicture): string {
  if (refusal) return `<p>${escaped(refusal)}</p>`;
  const labels = new Map(nodes.map(({ id, label }) => [id, label]));
  const inputsOf = ({ id }: PlacedNode) =>
    edges
      .filter(({ to }) => to === id)
      .map(
        ({ kind, from }) =>
          `${{ FROM: 'built on', COPY: 'copies from', mount: 'mounts' }[kind]} ${labels.get(from) ?? ''}`,
      );
  return `<p class="help">A solid arrow is FROM; a dashed one copies or mounts files. Click, or use the arrow keys and Enter, to go to a line.</p>
<svg class="${width <= WIDEST_TO_SHRINK ? 'shrinks' : ''}" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="group" aria-label="Stages">
<defs><marker id="arrow" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="7" markerHeight="7" orient="auto"><path d="M0 0L8 4L0 8z"/></marker></defs>
${nodes.map((each) => node(each, inputsOf(each))).join('\n')}
${edges.map(edge).join('\n')}
</svg>`;
}

/** Only the extension's own style sheet and script may load, and nothing inline. */
export function graphPage(
  path: string,
  picture: StagePicture,
  { source, style, script }: Record<'source' | 'style' | 'script', string>,
): string {
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src ${source}; script-src ${source}; base-uri 'none'; form-action 'none'">
<link rel="stylesheet" href="${escaped(style)}">
<title>Stages</title>
</head>
<body>
<h1>${escaped(path)}</h1>
${drawing(picture)}
<script src="${escaped(script)}"></script>
</body>
</html>`;
}
