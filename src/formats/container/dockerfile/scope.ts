import { declaredArgs, isPlatformArg, type ArgDeclaration } from './stages';
import type { Instruction } from './syntax';
import { expand, unquote, type Lookup } from './words';

export const LONGEST_PATH = 4096;

/** The variables that hold at one point of a build. */
export class Scope {
  private readonly args: Map<string, string>;
  private readonly env: Map<string, string>;

  constructor(
    private readonly escape: string,
    /** What the build is given with `--build-arg`. */
    private readonly given: ReadonlyMap<string, string>,
    /** The arguments before the first FROM. */
    private readonly globals?: Scope,
    parent?: Scope,
  ) {
    this.args = new Map(parent?.args);
    this.env = new Map(parent?.env);
  }

  /** What ENV has set, with the base image's variables. */
  get environment(): ReadonlyMap<string, string> {
    return this.env;
  }

  /** What a RUN sees: the arguments too. */
  get variables(): ReadonlyMap<string, string> {
    return new Map([...this.args, ...this.env]);
  }

  private readonly lookup: Lookup = (name) =>
    this.env.get(name) ?? this.args.get(name) ?? (isPlatformArg(name) ? null : undefined);

  inherit(environment: ReadonlyMap<string, string>): void {
    for (const [name, value] of environment) this.env.set(name, value);
  }

  /** A copy that later instructions do not change. */
  frozen(): Scope {
    return new Scope(this.escape, this.given, this.globals, this);
  }

  /** A variable that only a build could tell stays as `${NAME}`, so two paths that use it still agree. */
  fill(text: string): string {
    return unquote(
      text.slice(0, LONGEST_PATH),
      this.escape,
      ({ name, written }) => expand(written, this.escape, this.lookup) ?? `\${${name}}`,
    );
  }

  /** As `fill`, on a platform whose arguments have these values. */
  fillForPlatform(text: string, platform: Readonly<Record<string, string>>): string {
    return this.fill(text).replace(/\$\{(\w+)\}/g, (written, name: string) =>
      Object.hasOwn(platform, name) ? (platform[name] ?? '') : written,
    );
  }

  declare({ name, value }: ArgDeclaration): void {
    const found = this.given.get(name) ?? (value ? this.fill(value.text) : this.globals?.args.get(name));
    if (found !== undefined) this.args.set(name, found);
  }

  apply(instruction: Instruction): void {
    for (const arg of declaredArgs(instruction)) this.declare(arg);
    if (instruction.keyword !== 'ENV') return;
    // Every value of one ENV sees the variables as they were before it.
    const pairs = instruction.pairs.map(({ key, value }) => [this.fill(key.text), this.fill(value.text)] as const);
    for (const [name, value] of pairs) this.env.set(name, value);
  }
}
