import { isWhollyUnknown } from './written';

/** The options of a command line. Every option takes a value, unless it is among the switches. */
export class Options {
  readonly operands: string[] = [];
  private readonly given: { name: string; value: string }[] = [];

  constructor(words: readonly string[], switches: ReadonlySet<string>) {
    const pending = words.toReversed();
    for (let word = pending.pop(); word !== undefined; word = pending.pop()) {
      const option = /^(?:--(?<long>[^=]+)|-(?<short>[A-Za-z]))(?<rest>.*)$/s.exec(word)?.groups;
      if (!option) {
        if (word !== '--' && word !== '') this.operands.push(word);
        continue;
      }
      const { long, short = '', rest = '' } = option;
      const name = long ?? short;
      if (rest.startsWith('=')) this.given.push({ name, value: rest.slice(1) });
      else if (switches.has(name)) {
        this.given.push({ name, value: 'true' });
        if (rest) pending.push(`-${rest}`);
      } else if (rest) this.given.push({ name, value: rest });
      // A switch that is newer than the list must not swallow the option after it.
      else this.given.push({ name, value: /^--?[a-z]/.test(pending.at(-1) ?? '') ? 'true' : (pending.pop() ?? '') });
    }
  }

  all(...names: string[]): string[] {
    return this.given.filter(({ name }) => names.includes(name)).map(({ value }) => value);
  }

  last(...names: string[]): string | undefined {
    return this.all(...names).at(-1);
  }

  isOn(name: string): boolean {
    return (this.last(name) ?? 'false') !== 'false';
  }

  /** The operands, without the unknown words that may be options instead. */
  get plainOperands(): string[] {
    return this.operands.filter((operand) => !isWhollyUnknown(operand));
  }
}
