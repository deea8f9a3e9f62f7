import { readdirSync, statSync } from 'node:fs';
import path from 'node:path';
import type { OutsideFiles, RepoFile } from '../../contract/repository';
import { compareText } from '../../formats/text';
import { userFolder } from '../platform/locations';
import { DiskFile, examine, SOURCE_MAX_BYTES } from './file';
import type { Observations } from './observations';

/** How output names the user's folder, whose real path it must not hold. */
export const USER_FOLDER = '$CODEGENIE_HOME';

const MOST_LEVELS = 12;
const MOST_FILES = 20_000;

export const isInUserFolder = (shown: string): boolean => shown.startsWith(`${USER_FOLDER}/`);

export class UserFiles implements OutsideFiles {
  constructor(private readonly observations: Observations) {}

  exists(location: string): boolean {
    return this.observations.look(location) !== undefined;
  }

  open(location: string, shownAs: string, maxBytes = SOURCE_MAX_BYTES): RepoFile | undefined {
    const stats = this.observations.look(location);
    if (!stats?.isFile()) return undefined;
    return new DiskFile(shownAs, location, stats, examine(location, stats.size, maxBytes), null);
  }

  list(folder: string, shownAs: string, isWanted: (relative: string) => boolean, maxBytes?: number): RepoFile[] {
    const found: RepoFile[] = [];
    const visited = new Set<string>();
    const visit = (relative: string, level: number) => {
      const stats = this.observations.look(path.join(folder, relative));
      const identity = `${stats?.dev}:${stats?.ino}`;
      if (!stats?.isDirectory() || visited.has(identity) || level > MOST_LEVELS) return;
      visited.add(identity);
      for (const name of namesIn(path.join(folder, relative))) {
        const inner = relative + name;
        const location = path.join(folder, relative, name);
        if (found.length >= MOST_FILES) return;
        if (isFolder(location)) {
          if (!/^\.|^node_modules$/.test(name)) visit(`${inner}/`, level + 1);
        } else if (isWanted(inner)) {
          const file = this.open(location, `${shownAs}/${inner}`, maxBytes);
          if (file) found.push(file);
        }
      }
    };
    visit('', 0);
    return found;
  }

  inUserFolder(relative: string, maxBytes?: number): RepoFile | undefined {
    return this.open(path.join(userFolder(), relative), `${USER_FOLDER}/${relative}`, maxBytes);
  }

  listUserFolder(subfolder: string, isWanted: (relative: string) => boolean, maxBytes?: number): RepoFile[] {
    return this.list(path.join(userFolder(), subfolder), `${USER_FOLDER}/${subfolder}`, isWanted, maxBytes);
  }
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort(compareText);
  } catch {
    return [];
  }
}

function isFolder(location: string): boolean {
  try {
    return statSync(location).isDirectory();
  } catch {
    return false;
  }
}
