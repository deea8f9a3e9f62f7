import { extensionOf, languageOf } from '../../source/languages';

const OTHER_ENDINGS = new Set(
  'dockerignore md mdx markdown rst adoc txt xml toml svg png snap map vim el plist tmlanguage bak orig rej swp j2 jinja jinja2 tmpl tpl ejs erb hbs mustache patch diff log'.split(
    ' ',
  ),
);
// `Dockerfile.go` is as likely to build a Go service as to be Go source, so its content decides.
const NEVER_A_VARIANT = new Set(['json', 'yaml', 'html', 'css']);

/** `maybe`: the name ends as source code does, so only the content can tell. */
export function dockerfileNameMatch(path: string): 'yes' | 'maybe' | 'no' {
  const name = path.slice(path.lastIndexOf('/') + 1).toLowerCase();
  if (/(^|\.)(docker|container)file$/.test(name)) return 'yes';
  if (!/^(docker|container)file[._-]/.test(name) || OTHER_ENDINGS.has(extensionOf(name))) return 'no';
  return NEVER_A_VARIANT.has(languageOf(name) ?? '') ? 'no' : 'maybe';
}

/** Whether the first thing after comments is an ARG or a FROM, as opposed to Python's `from x import y`. */
function startsLikeDockerfile(text: string): boolean {
  const first = /^[ \t]*([^#\s].*)/m.exec(text)?.[1] ?? '';
  return /^(arg\s+\w+(=|\s*$)|from\s+(?!\S+\s+import\b))/i.test(first);
}

/** Whether a file that `dockerfileNameMatch` could not decide is a Dockerfile, broken or not. */
export const readsAsDockerfile = (path: string, text: string): boolean =>
  startsLikeDockerfile(text) || (languageOf(path) === undefined && /^[ \t]*(FROM|RUN|COPY|CMD)\s/m.test(text));
