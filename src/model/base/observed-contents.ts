// What an observed base holds. As for any base, `false` is proof.
import { folderOf, nameOf } from '../../formats/text/slash-path';
import type { Answer, Base } from './base';
import { wordsOf } from './catalogue';
import { FROM_ENGINE, MANAGER_COMMANDS, UNTIDY_PATH, WATCHED_PROGRAMS } from './contents';
import { USUAL_PATH } from './stack';
import type { BaseView } from './view';

/** A static BusyBox shell can run these with no file of their name. */
const APPLETS = new Set(wordsOf('wget nc ps pgrep pkill unzip adduser addgroup'));

export class ObservedContents implements Pick<Base, 'hasProgram' | 'hasLibrary' | 'userId' | 'hasGroup'> {
  readonly libraries: ReadonlySet<string>;
  private readonly listings = new Map<string, ReadonlySet<string>>();
  private readonly elsewhere: ReadonlySet<string>;
  private readonly searchPath: string[];
  /** A name that was taken for a secret is no longer in its list. */
  private readonly isWhole: boolean;

  constructor(private readonly view: BaseView) {
    const { folders, folder_links, libraries, elsewhere, users, groups, env } = view;
    for (const [folder, names] of Object.entries(folders)) this.listings.set(folder, new Set(wordsOf(names)));
    for (const [link, folder] of Object.entries(folder_links))
      this.listings.set(link, this.listings.get(folder) ?? new Set());
    this.libraries = new Set(wordsOf(libraries));
    this.elsewhere = new Set(wordsOf(elsewhere ?? ''));
    this.searchPath = (env.PATH ?? USUAL_PATH).split(':').map((folder) => folder.replace(/(?<=.)\/$/, ''));
    this.isWhole = !JSON.stringify([folders, libraries, elsewhere, users, groups]).includes('<REDACTED:');
  }

  /** The path of a program on its PATH. */
  pathOf(name: string): string | undefined {
    const folder = this.searchPath.find((each) => this.listings.get(each)?.has(name));
    return folder === undefined ? undefined : `${folder}/${name}`;
  }

  /** Whether a library or a program with such a name may lie outside the usual folders. */
  mayHoldElsewhere(pattern: RegExp): boolean {
    return this.view.elsewhere === null || [...this.elsewhere].some((name) => pattern.test(name));
  }

  readonly hasProgram = (nameOrPath: string): Answer => {
    if (nameOrPath.startsWith('/')) return this.hasPath(nameOrPath);
    if (nameOrPath.includes('/')) return null;
    if (this.pathOf(nameOrPath) !== undefined) return true;
    // The answer also stands for folders that a Dockerfile adds to the PATH.
    return this.isListed(nameOrPath) || this.view.elsewhere === null ? null : this.unlisted(nameOrPath);
  };

  readonly hasLibrary = (name: string): Answer => {
    if (this.libraries.has(name)) return true;
    return this.isWhole && this.view.elsewhere !== null && !this.elsewhere.has(name) ? false : null;
  };

  readonly userId = (name: string): number | false | null => {
    const account = wordsOf(this.view.users ?? '').find((each) => each.startsWith(`${name}:`));
    if (account === undefined) return this.view.users !== null && this.isWhole ? false : null;
    const id = account.slice(name.length + 1);
    return /^\d+$/.test(id) ? Number(id) : null;
  };

  readonly hasGroup = (name: string): Answer => {
    if (wordsOf(this.view.groups ?? '').includes(name)) return true;
    return this.view.groups !== null && this.isWhole ? false : null;
  };

  private hasPath(path: string): Answer {
    if (UNTIDY_PATH.test(path) || FROM_ENGINE.test(path)) return null;
    const listing = this.listings.get(folderOf(path));
    if (listing?.has(nameOf(path))) return true;
    const [, top = ''] = path.split('/');
    const lacksTop = !this.listings.get('/')?.has(top) && this.unlisted(top) === false;
    return listing || lacksTop ? this.unlisted(nameOf(path)) : null;
  }

  private isListed(name: string): boolean {
    return [...this.listings].some(([folder, names]) => folder !== '/' && names.has(name));
  }

  /**
   * Where there is a shell, a word with no file may still run: as a function, or as an argument before which the
   * entrypoint puts its own program. So only the well-known programs are then said to be missing.
   */
  private unlisted(name: string): Answer {
    if (!this.isWhole || /\s/.test(name) || this.elsewhere.has(name)) return null;
    if (!this.isListed('sh') && !this.isListed('bash')) return false;
    const mayBeApplet = APPLETS.has(name) && (this.isListed('busybox') || this.libraries.size === 0);
    return (WATCHED_PROGRAMS.has(name) || MANAGER_COMMANDS.has(name)) && !mayBeApplet ? false : null;
  }
}
