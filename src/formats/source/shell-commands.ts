// What reading a shell script gives, and how it can be steered.
import type { Span } from '../../contract/positions';
import type { ShellLookup, ShellVariables, ShellWord } from './shell-words';

export interface ShellCommand extends Span {
  /** The program first. Empty for a redirection alone. */
  words: ShellWord[];
  /** The variables that are set for this command alone. */
  assignments: Map<string, ShellWord>;
  /** The files that its output is sent to. */
  writes: ShellWord[];
  /** It runs whenever the script gets this far without failing. */
  isCertain: boolean;
  /** What its failure does to the script: it `stops` or waits for ever, `goes_on` regardless, or `expects` it. */
  onFailure: 'stops' | 'goes_on' | 'expects';
  /** A `cd` in here has no effect on the commands after the subshell. */
  isInSubshell: boolean;
}

/** What the constructs around a command make of it. */
export type Setting = Pick<ShellCommand, 'isCertain' | 'onFailure' | 'isInSubshell'>;

export interface ShellScript {
  commands: ShellCommand[];
  /** The names that it assigns or exports, anywhere. */
  assigned: Set<string>;
  /** False when it has a syntax error or passes a limit. `commands` is then the best that could be read. */
  isWhole: boolean;
}

/** Plays the part of the programs that a script runs. */
export interface Simulation {
  /** Takes the place of what is unknown or unset. Words that hold it count as known. */
  unknown: string;
  /** Is told of each command in turn. Answers with what it prints, or `unknown`. */
  run(command: ShellCommand, variables: ShellVariables): string;
}

export interface ScriptSettings {
  simulation?: Simulation;
  lookup?: ShellLookup;
  /** `$1` and onwards; unknown when left out. */
  parameters?: readonly ShellWord[];
  /** As `sh -e`. */
  stopsOnError?: boolean;
}
