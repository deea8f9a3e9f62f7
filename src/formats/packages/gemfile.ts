import { namesDevelopment } from './kinds';

export interface Gem {
  name: string;
  range: string;
  offset: number;
}

const GEM = /^[ \t]*gem[ \t(]+["'](?<name>[\w.-]+)["'](?:, ?["'](?<range>[^"']*)["'])?/;
const OPENS_BLOCK = /\bdo(?: \|[^|]*\|)?$|^\s*(?:if|unless|case|begin|def)\b/;
const GROUPS = /\bgroups?\b(?<list>.{0,200}?)(?:\b[a-z_]+: |$)/;
const PLATFORMS = /\bplatforms?\b(?<list>.*)/;
const LINUX_PLATFORM = /\b(?:ruby|mri)(?:_\d+)?\b/;

/** Whether a line's options, or a block's head, keep a gem out of a production install on Linux. */
function keepsOut(options: string): boolean {
  const groups = GROUPS.exec(options)?.groups?.list?.match(/\b(?!do\b)\w{2,}/g);
  const platforms = PLATFORMS.exec(options)?.groups?.list;
  if (groups?.every(namesDevelopment) || /\bwin_platform\?/.test(options)) return true;
  return platforms !== undefined && !LINUX_PLATFORM.test(platforms);
}

/** The gems of a production install on Linux. */
export function readGemfile(text: string): Gem[] {
  const gems: Gem[] = [];
  /** For each open block, whether it or one around it keeps its gems out. */
  const blocks: boolean[] = [];
  for (const { 0: whole, index } of text.matchAll(/[^\n]+/g)) {
    const line = whole.slice(0, 1000).replace(/#.*/s, '').trimEnd();
    const gem = GEM.exec(line);
    const isKeptOut = blocks.at(-1) === true || keepsOut(line.slice(gem?.[0].length));
    if (/^\s*end\b/.test(line)) blocks.pop();
    else if (OPENS_BLOCK.test(line)) blocks.push(isKeptOut);
    else if (gem?.groups?.name && !isKeptOut)
      gems.push({ name: gem.groups.name, range: gem.groups.range ?? '', offset: index });
  }
  return gems;
}

/** The gems that a Gemfile.lock takes ready-built for Linux. Those carry their libraries, and serve several versions of Ruby. */
export function readPrecompiledGems(lock: string): string[] {
  const names = [...lock.matchAll(/^ {4}([\w.-]+) \([\w.]+-\w+-linux[\w-]*\)/gm)].map(([, name = '']) => name);
  return [...new Set(names)];
}
