import { KEYWORDS, type Dockerfile } from './syntax';

const PLACEHOLDER = /\{\{|\{%|<%|%%\w+%%|@\w+@/;

/** A placeholder stands where an instruction or a base would. Only what the template produces has to be valid. */
export const isDockerfileTemplate = ({ instructions }: Dockerfile): boolean =>
  instructions.some(({ keyword, rest }) => PLACEHOLDER.test(keyword === 'FROM' ? rest.text : keyword));

/** Whether the builder would take every line, so that nothing unseen can change what the others do. */
export const isWhollyRead = (dockerfile: Dockerfile): boolean =>
  dockerfile.problems.length === 0 &&
  dockerfile.instructions.every(({ keyword }) => KEYWORDS.includes(keyword)) &&
  !isDockerfileTemplate(dockerfile);
