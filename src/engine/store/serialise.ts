import { Document, type ScalarTag } from 'yaml';

/** Coverage has millions of line numbers. As one scalar a list, they take a line of output and no node each. */
class NumberList {
  constructor(readonly text: string) {}
}

const numberListTag: ScalarTag = {
  tag: 'tag:yaml.org,2002:seq',
  default: true,
  identify: (value) => value instanceof NumberList,
  resolve: (text) => text,
  stringify: ({ value }) => (value as NumberList).text,
};

const isNumberList = (value: unknown) => Array.isArray(value) && value.every((item) => typeof item === 'number');

export function toYaml(value: unknown): string {
  const replacer = (_: unknown, item: unknown) => (isNumberList(item) ? new NumberList(JSON.stringify(item)) : item);
  const document = new Document(value, replacer, {
    aliasDuplicateObjects: false,
    // Quoting for YAML 1.1 too keeps older parsers from reading `on` or `22:22` as something else.
    compat: 'yaml-1.1',
    customTags: (tags) => [numberListTag, ...tags],
  });
  return document.toString({ lineWidth: 0, blockQuote: false, doubleQuotedAsJSON: true });
}

export const toJson = (value: unknown): string =>
  `${JSON.stringify(value, null, 2).replace(/\[\n[\s\d,]+\]/g, (numbers) => numbers.replace(/\s/g, ''))}\n`;
