/** What a file is for, judged by its path. Only `shipped` code is expected to meet untrusted input. */
export type FileRole = 'shipped' | 'tooling' | 'test' | 'example' | 'vendored';

const VENDORED =
  /(^|\/)(vendor|vendors|third[_-]?party|bower_components|\.yarn)\/|(^|\/)(static|public|assets)\/(.*\/)?(libs?|plugins)\/|[.-]min\.(js|mjs|css)$/i;
const TEST_FOLDER =
  /(^|\/)(([\w.]+[_-])?(tests?|e2e)|__\w+__|specs?|testing|test[_-]?(data|files?|utils|helpers|resources|certs)(-\w+)?|fixtures?|mocks?|cypress|benchmarks?|src\/it)\//i;
const TEST_FILE =
  /(^|\/)(test[_-][^/]*|conftest\.py|tests?\.\w+|\.env\.(test|ci)\w*)$|[._-](tests?|spec|e2e|fixture)\.[^/]+$/i;
const JVM_TEST_FILE = /[a-z](Tests?|IT)\.(java|kt|cs)$/;
const EXAMPLE =
  /(^|\/)(_?examples?|samples?|demos?|docs?|documentation|tutorials?)\/|[._-](example|sample|template|dist)(\.\w+)?$|(^|\/)(example|sample)[._-][^/]*$|\.(md|mdx|markdown|rst|adoc)$/i;
const TOOLING =
  /^((server|backend|src)\/)?scripts?\/|^(tools?|extras?|hack|contrib|ci|build)\/|^build\.\w+$|(^|\/)(\.github|\.ci|\.circleci|\.devcontainer|migrations?)\/|(^|\/)(gruntfile|gulpfile|noxfile|fabfile|health-?check|(webpack|vite|rollup)\.[\w.]*config)\.\w+$/i;
const JVM_PACKAGE_FOLDERS = /((?:^|\/)src\/main\/(?:java|kotlin|scala)\/).*\//;

export function fileRole(path: string): FileRole {
  // `com/example/demo` is a package name, and says nothing about what the code is for.
  const telling = path.replace(JVM_PACKAGE_FOLDERS, '$1');
  if (VENDORED.test(telling)) return 'vendored';
  // A workflow named unit-test.yml still holds the project's real tokens.
  if (telling.startsWith('.github/workflows/')) return 'tooling';
  if (TEST_FOLDER.test(telling) || TEST_FILE.test(telling) || JVM_TEST_FILE.test(telling)) return 'test';
  if (EXAMPLE.test(telling)) return 'example';
  return TOOLING.test(telling) ? 'tooling' : 'shipped';
}
