// What a source file imports, found without a syntax tree. Comments and strings are passed over.

export type ImportLanguage = 'javascript' | 'python' | 'go' | 'java';

export interface Import {
  /** As written: `lodash/fp`, `yaml.constructor`, `golang.org/x/net/html`, `org.yaml.snakeyaml.Yaml`. */
  module: string;
  offset: number;
}

const BLOCK_COMMENT = String.raw`/\*[\s\S]*?(?:\*/|$(?![\s\S]))`;
const QUOTED = String.raw`"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|'[^'\\\n]*(?:\\.[^'\\\n]*)*'?`;
const tripleQuoted = (quote: string) => String.raw`${quote}{3}[\s\S]*?(?:${quote}{3}|$(?![\s\S]))`;
const anyOf = (...patterns: string[]) => new RegExp(patterns.join('|'), 'gm');

const JAVASCRIPT = anyOf(
  BLOCK_COMMENT,
  '//.*',
  // An escaped character outside a string belongs to a regular expression.
  String.raw`\\.`,
  '`[^`\\\\]*(?:\\\\[\\s\\S][^`\\\\]*)*`?',
  QUOTED,
  String.raw`(?<![\w$.])(?:import|export)\s+type\s+(?:\{[^{}]{0,2000}\}|(?:\* as )?[\w$]+|\*)\s*from\s*(?:${QUOTED})`,
  String.raw`(?<![\w$.])(?:from|import|(?:require|import)\s*\((?:\s*/\*[^*]{0,200}\*/){0,3})\s*["'](?<module>[^"'\s]{1,300})["']`,
);

const PYTHON = anyOf(
  tripleQuoted('"'),
  tripleQuoted("'"),
  '#.*',
  QUOTED,
  String.raw`^[ \t]*(?:from[ \t]+(?<from>\w[\w.]*)[ \t]+)?import\b[ \t]*(?<names>\([^()]{0,2000}\)|[\w., \t*]+)`,
);

const GO = anyOf(
  BLOCK_COMMENT,
  '//.*',
  String.raw`^(?<declaration>func|type|var|const)\b`,
  String.raw`"(?<module>[^"\s]{1,300})"`,
);

const JAVA = anyOf(
  BLOCK_COMMENT,
  '//.*',
  tripleQuoted('"'),
  QUOTED,
  String.raw`^[ \t]*import[ \t]+(?:static[ \t]+)?(?<module>[\w.]+)`,
);

function namedImports(text: string, pattern: RegExp): Import[] {
  const found: Import[] = [];
  for (const { groups, index, 0: whole } of text.matchAll(pattern)) {
    // Go's imports come before all its declarations.
    if (groups?.declaration) break;
    if (groups?.module) found.push({ module: groups.module, offset: index + whole.lastIndexOf(groups.module) });
  }
  return found;
}

/** `from google import protobuf` gives `google.protobuf`, which also shows that `google` is imported. */
function pythonImports(text: string): Import[] {
  return [...text.matchAll(PYTHON)].flatMap(({ groups, index }) =>
    (groups?.names?.replace(/#.*/g, '').split(',') ?? []).flatMap((item) => {
      const name = /[\w.*]+/.exec(item)?.[0];
      return name === undefined ? [] : [{ module: groups?.from ? `${groups.from}.${name}` : name, offset: index }];
    }),
  );
}

const PATTERNS = { javascript: JAVASCRIPT, go: GO, java: JAVA };

/** TypeScript's `import type` loads nothing, and is left out. */
export const readImports = (language: ImportLanguage, text: string): Import[] =>
  language === 'python' ? pythonImports(text) : namedImports(text, PATTERNS[language]);
