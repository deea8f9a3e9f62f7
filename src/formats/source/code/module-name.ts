const STANDS_FOR_FOLDER = /^(?:index|__init__|mod)$/;

/** The last word by which a path or an import names a module: `run` for `lib/run.js` and for `./run/index.ts`. */
export function moduleNameOf(path: string): string {
  const [folder = '', file = ''] = `/${path}`.split('/').slice(-2);
  const stem = file.replace(/\.(?:[cm]?[jt]sx?|py|go|rb|php|java|kt|scala|cs|rs|exs?)$/, '');
  return STANDS_FOR_FOLDER.test(stem) ? folder : stem;
}
