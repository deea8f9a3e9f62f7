import { CST, Parser, parseAllDocuments } from 'yaml';

export const YAML_MAX_BYTES = 1024 * 1024;
const MAX_DEPTH = 64;

/** Measured on the syntax tree without recursion, so that deep nesting cannot overflow the stack. */
function isTooDeep(text: string): boolean {
  const pending = [...new Parser().parse(text)].map((token): [CST.Token | null | undefined, number] => [token, 0]);
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [token, depth] = next;
    if (token?.type === 'document') pending.push([token.value, depth]);
    if (!CST.isCollection(token)) continue;
    if (depth >= MAX_DEPTH) return true;
    for (const item of token.items) pending.push([item.key, depth + 1], [item.value, depth + 1]);
  }
  return false;
}

/** The non-empty documents of a YAML text. Throws a one-line cause that quotes none of the text. */
export function parseYamlDocuments(text: string): unknown[] {
  if (isTooDeep(text)) throw new Error(`nested deeper than the limit of ${MAX_DEPTH} levels`);
  return parseAllDocuments(text, { prettyErrors: false, merge: true, logLevel: 'silent' })
    .map((document): unknown => {
      const [error] = document.errors;
      if (error) throw new Error(`line ${text.slice(0, error.pos[0]).split('\n').length}: ${error.message}`);
      return document.toJS() as unknown;
    })
    .filter((value) => value !== null && value !== undefined);
}
