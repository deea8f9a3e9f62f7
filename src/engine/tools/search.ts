import { accessSync, constants, existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import path from 'node:path';
import { isInside } from '../platform/locations';

function subfolders(folder: string): string[] {
  try {
    return readdirSync(folder).map((name) => path.join(folder, name));
  } catch {
    return [];
  }
}

/** Where installers put programs. An editor started from the Dock or a launcher has none of them on its PATH. */
function usualFolders(): string[] {
  const inHome = (...folders: string[]) => folders.map((folder) => path.join(homedir(), folder));
  const everywhere = [process.env.GOBIN ?? '', ...inHome('.local/bin', 'go/bin', 'bin')];
  if (process.platform === 'win32') {
    const pythons = inHome('AppData/Roaming/Python', 'AppData/Local/Programs/Python').flatMap(subfolders);
    return [
      ...everywhere,
      ...inHome('scoop/shims', 'AppData/Local/Microsoft/WinGet/Links'),
      ...pythons.map((folder) => path.join(folder, 'Scripts')),
      path.join(process.env.ProgramData ?? '', 'chocolatey', 'bin'),
    ];
  }
  return [
    ...everywhere,
    ...['/opt/homebrew/bin', '/usr/local/bin', '/home/linuxbrew/.linuxbrew/bin', '/opt/local/bin', '/snap/bin'],
    ...inHome('Library/Python')
      .flatMap(subfolders)
      .map((folder) => path.join(folder, 'bin')),
    ...inHome('.nix-profile/bin', '.pyenv/shims', '.asdf/shims', '.local/share/mise/shims'),
    ...['/usr/bin', '/bin'],
  ];
}

const realHome = () => (existsSync(homedir()) ? realpathSync.native(homedir()) : homedir());

/** The whole checkout when only a part of it is gathered. A home folder under git is not someone else's input. */
function checkoutOf(root: string): string {
  for (let folder = root; folder !== realHome() && folder !== path.dirname(folder); folder = path.dirname(folder)) {
    if (existsSync(path.join(folder, '.git'))) return folder;
  }
  return root;
}

export function isExecutable(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}

export const executableName = (name: string): string => (process.platform === 'win32' ? `${name}.exe` : name);

/** Finds programs on PATH and in the usual folders, never inside the repository. */
export class ProgramSearch {
  readonly folders: string[];
  private readonly candidates: string[];
  private readonly checkout: string | null;

  constructor(root: string) {
    // The home folder is no repository, and is where users install their tools.
    this.checkout = root === realHome() || root === path.dirname(root) ? null : checkoutOf(root);
    const named = new Set([...(process.env.PATH ?? '').split(path.delimiter), ...usualFolders()]);
    this.candidates = [...named].filter((folder) => path.isAbsolute(folder));
    this.folders = this.candidates.filter((folder) => existsSync(folder) && this.isOutside(folder));
  }

  /** Everywhere that installing the program would make a difference. */
  placesFor(name: string): string[] {
    return this.candidates.map((folder) => path.join(folder, executableName(name)));
  }

  find(name: string): string | undefined {
    return this.folders
      .map((folder) => path.join(folder, executableName(name)))
      .find((file) => isExecutable(file) && this.isOutside(file));
  }

  private isOutside(location: string): boolean {
    const { checkout } = this;
    return checkout === null || !(isInside(checkout, location) || isInside(checkout, realpathSync.native(location)));
  }
}
