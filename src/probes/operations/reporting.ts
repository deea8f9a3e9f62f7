import { fileRole } from '../../formats/file-role';

/** Test data and third-party files describe nothing that the project runs. */
export const isOwnDeclaration = (path: string): boolean => !['test', 'vendored'].includes(fileRole(path));

/** Helm, Jinja and the like: only what they produce has to be valid. */
export const isTemplate = (text: string): boolean => /^[^#\n]*?(\{\{|\{%|<%)/m.test(text);

/** Samples are often cut short on purpose. */
export const deservesFindings = (path: string, text: string): boolean =>
  ['shipped', 'tooling'].includes(fileRole(path)) && !isTemplate(text);
