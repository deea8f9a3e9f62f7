import { nameOf } from '../../formats/text/slash-path';
import { fileRole } from '../file-role';

function obscurity(path: string): number {
  const name = nameOf(path);
  const isAside = /devcontainer|(^|\/)\.(ci|github)\//.test(path) || !['shipped', 'tooling'].includes(fileRole(path));
  const naming = /^(docker|container)file$/i.test(name) ? 0 : /prod/i.test(name) ? 1 : 2;
  return (isAside ? 1000 : 0) + path.split('/').length * 10 + naming;
}

/** Dockerfiles by how likely each is to be the service's own: not a test's or a tool's, near the top, plainly named. */
export const likeliestFirst = <Item extends { path: string }>(items: readonly Item[]): Item[] =>
  items.toSorted((a, b) => obscurity(a.path) - obscurity(b.path));
