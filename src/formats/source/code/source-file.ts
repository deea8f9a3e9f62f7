import type { Span } from '../../../contract/positions';
import type { Reader } from '../readers/reader';
import { Code } from './code';
import { Scopes } from './scopes';
import { evaluate, NOT_KNOWN, type Value } from './values';

/** A file in a language that has a reader. Most files fail every quick test, so nothing is worked out until asked for. */
export class SourceFile {
  private lexed?: Code;
  private scoped?: Scopes;

  constructor(
    readonly path: string,
    readonly text: string,
    readonly reader: Reader,
  ) {}

  get code(): Code {
    return (this.lexed ??= new Code(this.text, this.reader.syntax));
  }

  get scopes(): Scopes {
    return (this.scoped ??= new Scopes(this.code, this.reader.functions));
  }

  valueOf(span: Span | undefined): Value {
    return span ? evaluate(this.code, this.scopes, span) : NOT_KNOWN;
  }
}
