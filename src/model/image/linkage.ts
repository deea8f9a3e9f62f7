// Which C library a compiled program loads.
import { joinPath } from '../../formats/text/slash-path';
import type { Libc } from '../base/base';
import type { Files } from '../files';
import { goFilesOf } from './go-packages';
import { optionValue } from './stage/artifacts';
import { findFile, findProgram } from './stage/lookup';
import { changesOf, isUnresolved, type Artifact } from './stage/snapshot';

/** With cgo on, each of these brings in the C library: for name and user look-ups, or by `import "C"`. */
const LINKS_LIBC = new Set(
  `C net net/http net/rpc net/smtp net/mail net/textproto crypto/tls crypto/x509 os/user log/syslog expvar
  google.golang.org/grpc github.com/gin-gonic/gin github.com/labstack/echo github.com/gofiber/fiber
  github.com/gorilla/mux github.com/go-chi/chi github.com/spf13/cobra github.com/spf13/viper
  github.com/spf13/pflag`.split(/\s+/),
);
const MAJOR_VERSION = /\/v\d+$/;
const OVERRIDES_LINKING = /static|netgo|osusergo|linkmode|musl|zig/;

const linksLibc = (name: string) => LINKS_LIBC.has(name.replace(MAJOR_VERSION, '')) || name.startsWith('net/http/');

/** `go env -w` keeps a setting in a file, for the builds after it. */
const hasSavedSettings = ({ builder }: Artifact) =>
  changesOf(builder).some(
    (change) =>
      change.kind === 'tooling' &&
      change.argv.includes('-w') &&
      change.argv.some((word) => /^(CGO_\w+|GOFLAGS|GOARCH|CC)=/.test(word)),
  );

function ofGo(files: Files, artifact: Artifact, builderLibc: Libc): Libc | null {
  const { argv, builder } = artifact;
  const { env } = builder;
  const cgo = env.get('CGO_ENABLED');
  if (hasSavedSettings(artifact)) return null;
  const settings = [...argv, ...['GOFLAGS', 'CC', 'CGO_LDFLAGS'].map((name) => env.get(name) ?? '')];
  // A variable that is a word or a flag's value of its own could hold any flag; one inside `-X name=…` is a version.
  const hidesFlags = settings.some((word) => /(^|[\s=])["']?[$`]/.test(word.replace(/-X[ =]\S+/g, '')));
  if (hidesFlags || settings.some((word) => OVERRIDES_LINKING.test(word)) || isUnresolved(cgo ?? '')) return null;
  // Go turns cgo off by itself when it compiles for another platform, or finds no C compiler.
  if (cgo !== '1' && (env.has('GOARCH') || builder.base?.hasProgram('gcc') !== true)) return null;
  for (const { imports } of goFilesOf(files, artifact)) if (imports.some(linksLibc)) return builderLibc;
  return null;
}

function ofRust(files: Files, { argv, builder }: Artifact, builderLibc: Libc): Libc | null {
  const target = optionValue(argv, '--target') ?? builder.env.get('CARGO_BUILD_TARGET');
  const isConfigured = ['config.toml', 'config'].some(
    (name) => findFile(files, builder, joinPath('.cargo', name)).kind === 'file',
  );
  const hasFlags = [...builder.env.keys()].some((name) => name.endsWith('RUSTFLAGS'));
  if (isConfigured || hasFlags || argv.some(isUnresolved)) return null;
  if (target === undefined) return builderLibc === 'glibc' ? 'glibc' : null;
  if (target.endsWith('-linux-gnu')) return 'glibc';
  // Rust links its musl targets statically.
  return target.endsWith('-musl') ? 'none' : null;
}

/** `none` for a static program; null when its build does not prove either. */
export function libcOfBinary(files: Files, artifact: Artifact): Libc | null {
  const { language, argv, builder } = artifact;
  const builderLibc = builder.base?.libc;
  if (language === 'go' && builder.env.get('CGO_ENABLED') === '0') return 'none';
  if (!artifact.isCertain || builder.hasUnseenVariables) return null;
  if (!builderLibc || findProgram(files, builder, argv[0] ?? '').kind === 'file') return null;
  if (language === 'go') return ofGo(files, artifact, builderLibc);
  if (language === 'rust') return ofRust(files, artifact, builderLibc);
  if (argv.some(isUnresolved)) return null;
  return argv.some((word) => /^(-Wl,)?--?(static|nostdlib)/.test(word)) ? 'none' : builderLibc;
}
