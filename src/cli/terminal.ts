import type { Redacted } from '../engine/redaction';

const CODES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, blue: 34 };
export type Style = keyof typeof CODES;

const isInteractive = (stream: NodeJS.WriteStream): boolean => stream.isTTY && process.env.TERM !== 'dumb';

export const paint = (style: Style, text: string): string =>
  isInteractive(process.stdout) && process.stdout.hasColors() ? `\x1b[${CODES[style]}m${text}\x1b[0m` : text;

/** Nothing at all when there are no lines. */
export const section = (title: string, lines: readonly string[]): string[] =>
  lines.length > 0 ? ['', paint('bold', title), ...lines] : [];

export function printLines(lines: readonly string[]): void {
  process.stdout.write(`${lines.join('\n')}\n`);
}

export function jsonText(value: Redacted<unknown>): string {
  // JSON leaves the C1 controls raw, and a terminal would obey them.
  const escape = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(value, null, 2).replace(/[\x7f-\x9f]/g, escape);
}

export const printJson = (value: Redacted<unknown>): void => printLines([jsonText(value)]);

/** Lines on stderr that are redrawn in place. Does nothing unless stderr is a terminal. */
export class LiveLines {
  private height = 0;

  show(lines: readonly string[]): void {
    if (!isInteractive(process.stderr)) return;
    const visible = lines.slice(-Math.max((process.stderr.rows || 24) - 1, 1));
    const erase = '\x1b[F\x1b[2K'.repeat(this.height);
    // Wrapping is turned off meanwhile, so that each line takes one row.
    process.stderr.write(`${erase}\x1b[?7l${visible.map((line) => `${line}\n`).join('')}\x1b[?7h`);
    this.height = visible.length;
  }

  clear(): void {
    if (this.height > 0) this.show([]);
  }
}
