import type { TextFile } from '../../contract/tools';
import { languageOf } from '../../formats/source/languages';

export interface RuleNeeds {
  id: string;
  /** Undefined: any file. */
  languages: readonly (string | undefined)[] | undefined;
  /** Patterns that a file must all hold for the rule to match in it. Undefined: nothing is known. */
  needs: readonly string[] | undefined;
}

/** Parsing is most of a code scanner's time, and most files hold no word that any rule needs. */
export class Prefilter {
  private readonly compiled = new Map<string, RegExp>();

  constructor(private readonly rules: readonly RuleNeeds[]) {}

  /** The ids of the rules that could match in a file. */
  rulesFor(file: TextFile): string[] {
    return this.rules.filter(this.testFor(file)).map(({ id }) => id);
  }

  mayMatch = (file: TextFile): boolean => this.rules.some(this.testFor(file));

  private testFor({ path, text }: TextFile) {
    const language = languageOf(path);
    const answers = new Map<string, boolean>();
    const holds = (pattern: string) => {
      const answer = answers.get(pattern) ?? this.compile(pattern).test(text);
      answers.set(pattern, answer);
      return answer;
    };
    return ({ languages, needs = [] }: RuleNeeds) => (languages?.includes(language) ?? true) && needs.every(holds);
  }

  private compile(pattern: string): RegExp {
    const regex =
      this.compiled.get(pattern) ?? new RegExp(pattern.replace(/^\(\?i\)/, ''), pattern.startsWith('(?i)') ? 'i' : '');
    this.compiled.set(pattern, regex);
    return regex;
  }
}
