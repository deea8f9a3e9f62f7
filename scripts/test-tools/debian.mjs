// Packages of any Debian release, fetched with apt settings of their own and never installed on this machine.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';

const KEYRING = '/usr/share/keyrings/debian-archive-keyring.gpg';

/** The mirror that this machine's apt uses. */
export function debianMirror() {
  const query = ['indextargets', '--format', '$(REPO_URI)', 'Origin: Debian', 'Label: Debian'];
  const [mirror] = execFileSync('apt-get', query, { encoding: 'utf8' }).split('\n');
  if (!mirror) throw new Error('apt lists no Debian mirror. On Debian, run "apt-get update", then this script again.');
  return mirror;
}

export class DebianRelease {
  /** `folder` holds the package lists, and may be deleted afterwards. */
  constructor(codename, folder) {
    this.folder = folder;
    mkdirSync(path.join(folder, 'lists/partial'), { recursive: true });
    mkdirSync(path.join(folder, 'sources.list.d'));
    writeFileSync(path.join(folder, 'sources.list'), `deb [signed-by=${KEYRING}] ${debianMirror()} ${codename} main\n`);
    writeFileSync(path.join(folder, 'status'), '');
    this.#aptGet(['update']);
  }

  #aptGet(args, cwd) {
    const settings = {
      'Dir::Etc::SourceList': path.join(this.folder, 'sources.list'),
      'Dir::Etc::SourceParts': path.join(this.folder, 'sources.list.d'),
      'Dir::State::Lists': path.join(this.folder, 'lists'),
      'Dir::State::status': path.join(this.folder, 'status'),
      'Dir::Cache': this.folder,
      'APT::Sandbox::User': 'root',
    };
    const options = Object.entries(settings).map(([name, value]) => `--option=${name}=${value}`);
    execFileSync('apt-get', ['-qq', ...options, ...args], { cwd, stdio: ['ignore', 'inherit', 'inherit'] });
  }

  /** Saves packages and all that they depend on. */
  downloadWithDependencies(packages, target) {
    mkdirSync(path.join(target, 'partial'), { recursive: true });
    const options = ['--download-only', '--no-install-recommends', `--option=Dir::Cache::archives=${target}`];
    this.#aptGet(['install', ...options, ...packages]);
  }

  /** Puts the files of these packages alone below a folder. */
  unpack(packages, target) {
    const downloads = path.join(this.folder, 'downloads', packages[0]);
    mkdirSync(downloads, { recursive: true });
    this.#aptGet(['download', ...packages], downloads);
    unpackAll(downloads, target);
  }
}

export function unpackAll(downloads, target) {
  mkdirSync(target, { recursive: true });
  // Unlike dpkg's own extraction, this keeps /lib a link to /usr/lib.
  const script =
    'dpkg-deb --fsys-tarfile "$1" | tar -x --keep-directory-symlink --exclude=./usr/share/{doc,man} -C "$2"';
  for (const name of readdirSync(downloads).filter((each) => each.endsWith('.deb')))
    execFileSync('bash', ['-o', 'pipefail', '-c', script, 'unpack', path.join(downloads, name), target]);
}
