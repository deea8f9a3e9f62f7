/* global acquireVsCodeApi, document */
const editor = acquireVsCodeApi();
const links = [...document.querySelectorAll('[tabindex]')];
const DIRECTIONS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

function goToLineOf(element) {
  const line = element.closest('[data-line]')?.dataset.line;
  if (line) editor.postMessage({ line: Number(line) });
}

/** The nearest link in a direction. Straying from it counts double. */
function neighbour(from, [right, down]) {
  const costOf = ({ dataset }) => {
    const [dx, dy] = [dataset.x - from.dataset.x, dataset.y - from.dataset.y];
    const ahead = dx * right + dy * down;
    return ahead > 0 ? ahead + 2 * Math.abs(dx * down + dy * right) : Infinity;
  };
  return links.reduce((best, link) => (costOf(link) < costOf(best) ? link : best), from);
}

document.addEventListener('click', ({ target }) => goToLineOf(target));
document.addEventListener('keydown', (event) => {
  const { key, target, altKey, ctrlKey, metaKey } = event;
  if (altKey || ctrlKey || metaKey) return;
  if (key === 'Enter' || key === ' ') goToLineOf(target);
  else if (key in DIRECTIONS) (links.includes(target) ? neighbour(target, DIRECTIONS[key]) : links[0])?.focus();
  else return;
  event.preventDefault();
});
