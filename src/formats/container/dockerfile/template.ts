import { KEYWORDS, type Dockerfile } from './syntax';

const PLACEHOLDER = /\{\{|\{%|<%|%%\w+%%|@\w+@/;

/**
 * A placeholder stands where an instruction or a base would, or anywhere in a fragment with no FROM. Only what the
 * template produces has to be valid.
 */
export function isDockerfileTemplate({ instructions }: Dockerfile): boolean {
  const isFragment = instructions.every(({ keyword }) => keyword !== 'FROM');
  return instructions.some(
    ({ keyword, rest }) =>
      PLACEHOLDER.test(keyword) || ((isFragment || keyword === 'FROM') && PLACEHOLDER.test(rest.text)),
  );
}

/** Whether the builder would take every line, so that nothing unseen can change what the others do. */
export const isWhollyRead = (dockerfile: Dockerfile): boolean =>
  dockerfile.problems.length === 0 &&
  dockerfile.instructions.every(({ keyword }) => KEYWORDS.includes(keyword)) &&
  !isDockerfileTemplate(dockerfile);
