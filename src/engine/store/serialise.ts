/** Reads as the same string in YAML 1.1 and 1.2: `on`, `22:22` and `1e3` do not. */
const PLAIN = /^(?!(?:y|n|yes|no|on|off|true|false|null)$)(?!e[\d+-])[a-z_][\w./()+,;=' -]*(?<! )$/i;
/** JSON leaves these raw, and YAML forbids them or takes them for line breaks. */
const UNPRINTABLE = /[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/g;
const LONGEST_SIMPLE_KEY = 1000;

function scalar(value: unknown): string {
  if (typeof value === 'string' && PLAIN.test(value)) return value;
  const escape = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(value ?? null).replace(UNPRINTABLE, escape);
}

const entriesOf = (value: object) => Object.entries(value).filter(([, member]) => member !== undefined);

/** Coverage has millions of line numbers, so a list of numbers takes one line. */
const fitsOneLine = (value: unknown): boolean =>
  typeof value !== 'object' ||
  value === null ||
  (Array.isArray(value) ? value.every((item) => typeof item === 'number') : entriesOf(value).length === 0);

/** `lead` starts the first line, and `indent` the others. */
function emit(value: unknown, lead: string, indent: string, lines: string[]): void {
  if (fitsOneLine(value)) {
    lines.push(lead + scalar(value));
  } else if (Array.isArray(value)) {
    value.forEach((item, index) => emit(item, `${index === 0 ? lead : indent}- `, `${indent}  `, lines));
  } else {
    entriesOf(value as object).forEach(([name, member], index) => {
      const key = scalar(name);
      const start =
        (index === 0 ? lead : indent) + (key.length > LONGEST_SIMPLE_KEY ? `? ${key}\n${indent}:` : `${key}:`);
      if (fitsOneLine(member)) {
        lines.push(`${start} ${scalar(member)}`);
      } else {
        lines.push(start);
        emit(member, `${indent}  `, `${indent}  `, lines);
      }
    });
  }
}

/** JSON data as block YAML. The `yaml` library builds a node for each value first, which takes many times the memory. */
export function toYaml(value: unknown): string {
  const lines: string[] = [];
  emit(value, '', '', lines);
  return `${lines.join('\n')}\n`;
}

export const toJson = (value: unknown): string =>
  `${JSON.stringify(value, null, 2).replace(/\[\n[\s\d,]+\]/g, (numbers) => numbers.replace(/\s/g, ''))}\n`;
