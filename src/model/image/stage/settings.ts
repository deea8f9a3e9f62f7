// The settings that an image carries for running it, each with the line that sets it.
import type { Scope } from '../../../formats/container/dockerfile/scope';
import type { Instruction, Word } from '../../../formats/container/dockerfile/syntax';
import type { Base } from '../../base/base';
import type { Site } from '../../files';

export const USUAL_SHELL = ['/bin/sh', '-c'];

export interface Setting<Value> {
  value: Value;
  site: Site;
  /** Undefined for a setting of the base or of a deployment. */
  instruction?: Instruction;
  /** `site` is then the FROM line. */
  isOfBase?: true;
}

export interface Command {
  /** In shell form, the shell and then the text. */
  argv: string[];
  isShellForm: boolean;
  /** As the Dockerfile has them; empty for the base's. */
  words: readonly Word[];
}

export interface Settings {
  /** Each is undefined when only an unknown base could tell. */
  user: Setting<string> | undefined;
  entrypoint: Setting<Command> | undefined;
  cmd: Setting<Command> | undefined;
  /** Undefined with none. */
  healthcheck: Setting<Command> | undefined;
  shell: string[];
  /** As written, with variables filled in: `80`, `53/udp`, `8000-8010`. */
  ports: Setting<string>[];
  volumes: Setting<string>[];
  /** A new ENTRYPOINT drops an inherited CMD, but not one of its own stage. */
  hasOwnCmd: boolean;
}

const execForm = (argv: readonly string[]): Command => ({ argv: [...argv], isShellForm: false, words: [] });

export function settingsOfBase(base: Base | undefined, site: Site): Settings {
  const inherited = <Value>(value: Value | null | undefined) =>
    value === null || value === undefined ? undefined : { value, site, isOfBase: true as const };
  return {
    user: inherited(base?.user),
    entrypoint: inherited(base?.entrypoint && execForm(base.entrypoint)),
    cmd: inherited(base?.cmd && execForm(base.cmd)),
    healthcheck: undefined,
    shell: base?.os === 'windows' ? ['cmd', '/S', '/C'] : USUAL_SHELL,
    ports: base?.ports.map((port) => ({ value: String(port), site, isOfBase: true })) ?? [],
    volumes: [],
    hasOwnCmd: false,
  };
}

export function applySetting(
  settings: Settings,
  instruction: Instruction,
  scope: Scope,
  locate: (span: Site['span']) => Site,
): Settings {
  const { keyword, args, isJson, rest } = instruction;
  const set = <Value>(value: Value): Setting<Value> => ({ value, site: locate(instruction), instruction });
  const command = (words: readonly Word[], shell = settings.shell): Command => {
    const texts = words.map(({ text }) => text);
    if (!isJson && texts.length > 0) return { argv: [...shell, ...texts], isShellForm: true, words };
    return { argv: texts.join('') === '' ? [] : texts, isShellForm: false, words };
  };
  const listed = () =>
    args
      .flatMap(({ text }) => scope.fill(text).split(/\s+/))
      .filter(Boolean)
      .map(set);
  switch (keyword) {
    case 'USER':
      return { ...settings, user: set(scope.fill(rest.text)) };
    case 'SHELL':
      return isJson ? { ...settings, shell: args.map(({ text }) => text) } : settings;
    case 'CMD':
      return { ...settings, cmd: set(command(args)), hasOwnCmd: true };
    case 'ENTRYPOINT':
      return {
        ...settings,
        entrypoint: set(command(args)),
        cmd: settings.hasOwnCmd ? settings.cmd : set(execForm([])),
      };
    case 'HEALTHCHECK':
      // The engines run a health check in /bin/sh, whatever SHELL says.
      return { ...settings, healthcheck: args.length > 1 ? set(command(args.slice(1), USUAL_SHELL)) : undefined };
    case 'EXPOSE':
      return { ...settings, ports: [...settings.ports, ...listed()] };
    case 'VOLUME':
      return { ...settings, volumes: [...settings.volumes, ...listed()] };
    default:
      return settings;
  }
}
