const MARKDOWN = /\.(md|mdx|markdown)$/i;
const INDEX =
  /^_?(readme|index|toc|summary|contents|contributing|changelog|agents|claude)([._-][a-z]{2}([_-][a-z]{2})?)?$/i;
const TEMPLATE_WORD =
  /^(\d*|(adr|n|x|y)+\d*|madr|architecture|architectural|decisions?|records?|short|long|bare|minimal|full|simple|blank)$/;

export const isMarkdown = (path: string): boolean => MARKDOWN.test(path);

export const stemOf = (path: string): string => path.slice(path.lastIndexOf('/') + 1).replace(MARKDOWN, '');

export const adrNumber = (path: string): string | undefined =>
  /^(?:adr[-_ ]?)?(\d+)(?![\da-z])/i.exec(stemOf(path))?.[1];

/** `0000-adr-template` is a template; `0007-use-a-template-engine` is a decision. */
export function isIndexOrTemplate(path: string): boolean {
  const stem = stemOf(path).toLowerCase();
  const words = stem.split(/[-_. ]/);
  const others = words.filter((word) => word !== 'template');
  return (
    INDEX.test(stem) ||
    /(^|\/)[._]?templates?\/[^/]+$/i.test(path) ||
    /^(adr[-_]?)?(nnn|xxx|yyyy)/.test(stem) ||
    (others.length < words.length && others.every((word) => TEMPLATE_WORD.test(word)))
  );
}
