import type { ShellCommand } from '../../../formats/source/shell-commands';
import type { ShellWord } from '../../../formats/source/shell-words';
import type { Site } from '../../files';
import type { Found, TextFile } from './found';
import type { Snapshot } from './snapshot';

/** The offset of a word that a script is given, and that is nowhere in its text. */
const FROM_CALLER = -1;

/** How a command is reached. */
export interface Route extends Pick<ShellCommand, 'isCertain' | 'onFailure'> {
  site: Site;
  /** What starts it: the `engine`, which also starts the shell of a `shell_form`, or a script by its `first_line`. */
  via: 'engine' | 'shell_form' | 'shell' | 'launcher' | 'first_line' | 'package_script';
  /** The script that names it. */
  script?: string;
  depth: number;
}

export interface Invocation extends Route {
  argv: string[];
  found: Found;
  before: Snapshot;
  /** It hands on to another invocation, as an init, a shell or `npm start` does. */
  isPassage: boolean;
}

export const firstRoute = (site: Site, via: Route['via']): Route => ({
  site,
  via,
  isCertain: true,
  onFailure: 'stops',
  depth: 0,
});

export const deeper = (route: Route): Route => ({ ...route, depth: route.depth + 1 });

/** What a step may have rewritten since it was copied is read for what it shows, but proves nothing. */
export function routeInto({ source, isAltered }: TextFile, name: string, route: Route): Route {
  return { ...route, script: source ?? name, isCertain: route.isCertain && !isAltered };
}

function combined(outer: Route['onFailure'], inner: Route['onFailure']): Route['onFailure'] {
  if (outer === 'expects' || inner === 'expects') return 'expects';
  return outer === 'stops' ? inner : outer;
}

/** The way on from a script to one of its commands. */
export function routeTo(command: ShellCommand, route: Route, locate: (span: Site['span']) => Site): Route {
  const start = command.words.find(({ text }) => text !== 'exec')?.start ?? command.start;
  return {
    ...route,
    // A program that comes in through "$@" was chosen where the script was called.
    site: start === FROM_CALLER ? route.site : locate({ start, end: command.end }),
    isCertain: route.isCertain && command.isCertain,
    onFailure: combined(route.onFailure, command.onFailure),
  };
}

export const asParameter = (text: string): ShellWord => ({ text, isKnown: true, start: FROM_CALLER, end: FROM_CALLER });
