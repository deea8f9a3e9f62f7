import type { WrittenCommand } from './written';

/** Stands between the words of a command, so that one pattern serves a list and a shell's line. */
const BETWEEN = '\0';
const GAP = String.raw`[ \0]`;
const OTHER_WORDS = String.raw`\b[^;&|\n]{0,200}?${GAP}`;
const VALUE = String.raw`"[^"$\0]+"|'[^'$\0]+'|[^\s\0"'$;&|-][^\s\0"';&|]*`;

/** The options for a password that the general redaction cannot tell by their names. */
const PASSWORD_OPTIONS = [
  String.raw`--(?:requirepass|masterauth)(?:=|${GAP}+)`,
  String.raw`\b(?:redis|valkey|keydb)-cli${OTHER_WORDS}-a${GAP}+`,
  String.raw`\b(?:mysql|mariadb)(?:-?admin|-?dump)?${OTHER_WORDS}-p`,
  String.raw`\bmongo(?:sh|dump|restore|import)?${OTHER_WORDS}-p${GAP}+`,
  String.raw`\bsqlcmd${OTHER_WORDS}-P${GAP}*`,
  String.raw`\bcurl${OTHER_WORDS}(?:-u|--user)${GAP}+["']?[\w.@-]+:`,
];
const PASSWORD = new RegExp(`(${PASSWORD_OPTIONS.join('|')})(?:${VALUE})`, 'g');

/** A password becomes a variable, which keeps a shell's line valid. */
export function withoutPasswords(command: WrittenCommand): WrittenCommand {
  const line = command.argv.join(BETWEEN);
  const screened = line.replace(PASSWORD, (_, option: string) => `${option}\${REDACTED}`);
  return screened === line ? command : { ...command, argv: screened.split(BETWEEN), hasUnknownParts: true };
}
