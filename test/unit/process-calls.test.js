import assert from 'node:assert/strict';
import fc from 'fast-check';
import { LineIndex } from '../../src/formats/text/positions';
import { examineFile, mayCall } from '../../src/model/source/examine';
import { holds, textFrom } from '../support/property.js';
import { Repo } from '../support/repo.js';
import { evidenceOf } from '../support/source-evidence.js';

const brief = ({ uses_shell, programs, is_wrapper }) =>
  is_wrapper ? 'wrapper' : `${uses_shell ? 'shell ' : ''}${programs.join(' ') || '?'}`;
const callsIn = async (ending, text) => (await evidenceOf({ [`a.${ending}`]: text })).calls.map(brief);
const placed = ({ calls }) => calls.map((call) => `${call.file}:${call.line} ${brief(call)}`);

const NODE = "import { exec, spawn } from 'node:child_process';\n";

describe('calls that start a program', () => {
  const SAMPLES = {
    js: [
      [
        `const { exec, spawn: run } = require('child_process');\nexec('ls -l');\nrun('git', a);\n/a/.exec(b); db.exec(q);`,
        ['shell ls', 'git'],
      ],
      [
        `import * as cp from 'node:child_process';\ncp.execFile(tool);\ncp.spawn('a', { shell: true });\ncp.spawn(process.execPath);`,
        ['?', 'shell a'],
      ],
      [
        `import { execFile } from 'child_process';\nconst go = promisify(execFile);\nawait go("gs", []);\n// execFile('no')\nlog("execFile(x)")`,
        ['gs'],
      ],
      [`const exec = util.promisify(require('child_process').exec);\nexec(\`du \${a}\`)`, ['shell du']],
      [`const { exec } = require('./db');\nexec('select 1'); spawn(enemy);`, []],
    ],
    py: [
      [
        `import subprocess, os\nsubprocess.run(\n  ["gs", a])\nos.system(f"rm {a}")\nsubprocess.call(c, shell=True)\nrun(x)\nsubprocess.run([sys.executable])`,
        ['gs', 'shell rm', 'shell ?'],
      ],
      [`from subprocess import PIPE, Popen as P\nP(["a"])\nexec(code)\nself.P(1)`, ['a']],
    ],
    go: [[`import "os/exec"\nexec.CommandContext(ctx, "git", "log")\nexec.Command(name)\ndb.Exec(q)`, ['git', '?']]],
    java: [[`new ProcessBuilder(List.of("ffmpeg", a));\nRuntime.getRuntime().exec(line);`, ['ffmpeg', '?']]],
    cs: [[`Process.Start("pandoc", a);`, ['pandoc']]],
    rs: [
      [`use std::process::Command;\nCommand::new("ip");`, ['ip']],
      [`use clap::Command;\nCommand::new("app");`, []],
    ],
    rb: [[`system("convert", a)\ndef system(a)\nconfig.system(1)`, ['convert']]],
    php: [[`<?php shell_exec("id");\n$pdo->exec($q); curl_exec($c);\nfunction exec($a) {}`, ['shell id']]],
    c: [[`popen("df", "r"); file_system(1);`, ['shell df']]],
  };
  for (const [ending, samples] of Object.entries(SAMPLES)) {
    it(`are told from their near misses in .${ending}`, async () => {
      for (const [text, expected] of samples) assert.deepEqual(await callsIn(ending, text), expected, text);
    });
  }

  const FORMS = {
    'a constant with a default': [
      'js',
      `${NODE}const BIN = process.env.X || 'ffmpeg';\nspawn(BIN, a);\nexec(\`\${BIN} -v\`)`,
      ['ffmpeg', 'shell ffmpeg'],
    ],
    'every program of a shell line': [
      'js',
      `${NODE}exec(\`cd \${a} && tar c . | gzip > \${b}; echo ok\`)`,
      ['shell tar gzip'],
    ],
    'a line handed to a named shell': ['js', `${NODE}spawn('bash', ['-c', 'pg_dump a | xz'])`, ['bash pg_dump xz']],
    'a name that is put together': ['js', `${NODE}spawn('tool-' + arch); spawn(a ? 'b' : 'c');`, ['?', '?']],
    'a call inside a template': [
      'js',
      `${NODE}const a = /'/, b = \`v\${exec('git describe')} exec('no')\`;`,
      ['shell git'],
    ],
    'an injected function': ['ts', `${NODE}function f(a: string, start: Fn = spawn) {\n  start('vips');\n}`, ['vips']],
    'a block comment': ['js', `${NODE}/*\nexec('no')\n*/`, []],
    'a branch for another system': [
      'go',
      'import "os/exec"\nswitch runtime.GOOS {\ncase "darwin":\n\texec.Command("open")\ncase "linux":\n\texec.Command("xdg-open")\n}',
      ['xdg-open'],
    ],
    'a choice by system': [
      'py',
      `import subprocess\nGS = 'gswin64c' if os.name == 'nt' else 'gs'\nsubprocess.run([GS] + a)`,
      ['gs'],
    ],
    'the list in its own function': [
      'py',
      'import subprocess\ndef a():\n    cmd = ["gs"]\n    subprocess.run(cmd)\ndef b():\n    subprocess.run(cmd)',
      ['gs', '?'],
    ],
    "a function's result": [
      'py',
      'import subprocess\ndef base():\n    a = [shutil.which("tesseract")]\n    return a\nsubprocess.run(base())',
      ['tesseract'],
    ],
    'a docstring': ['py', 'import os\n"""\nos.system("no")\n"""', []],
    'a search of the path': [
      'go',
      'import "os/exec"\nfunc a() {\n\tbin, err := exec.LookPath("git")\n\texec.Command(bin)\n}',
      ['git'],
    ],
    'a list that is filled': [
      'java',
      'List<String> a = new ArrayList<>();\n a.add("dot");\nnew ProcessBuilder(a);',
      ['dot'],
    ],
    'start information': [
      'cs',
      'var info = new ProcessStartInfo {\n FileName = "ffprobe",\n};\nProcess.Start(info);',
      ['ffprobe'],
    ],
    "Ruby's forms": [
      'rb',
      'a = `identify #{f}`\n%x(ls | wc -l)\nsystem "gs -q", exception: true\nOpen3.capture3(env, "pdftotext", f)\nspawn(*%w[redis-server --save])\nTerrapin::CommandLine.new("file", "-b :a")',
      ['identify', 'shell ls wc', 'gs', 'pdftotext', 'redis-server', 'shell file'],
    ],
    "Ruby's prose": [
      'rb',
      'a = <<~SQL\n  FROM\n  select `a`, it\'s\nSQL\n# `b`\nc = "`d`"\nsystem = 1\nx if system\nconn.exec "e"\n`id`',
      ['id'],
    ],
    "PHP's page text": [
      'php',
      '<p>it\'s exec("no")</p><?php $a = `id`; proc_open(["gs"], $b); ?> system("no")',
      ['shell id', 'gs'],
    ],
    "PHP's heredoc": ['php', "<?php $a = <<<'SQL'\nEND;\nselect `a`\nSQL;\n$b = `id`;", ['shell id']],
    Elixir: ['ex', 'System.cmd("yt-dlp", a)\nSystem.shell("df | tail")', ['yt-dlp', 'shell df tail']],
  };
  for (const [form, [ending, text, expected]] of Object.entries(FORMS))
    it(`are read rightly from ${form}`, async () => assert.deepEqual(await callsIn(ending, text), expected));

  it('are looked for in any text', () => {
    const fragments = [
      NODE,
      'import "os/exec"\n',
      'import subprocess\n',
      'const ',
      'def ',
      'function ',
      'a',
      ' = ',
      '<?php ',
    ];
    fragments.push('exec(', 'system(', 'subprocess.run(', 'exec.Command(', '${', '#{', ...'{}()[]"\'`$,+\\/\n');
    const endings = fc.constantFrom(...Object.keys(SAMPLES), 'ex', 'constructor');
    holds(
      fc.property(textFrom(fragments), endings, (text, ending) =>
        examineFile({ path: `a.${ending}`, text, lines: new LineIndex(text) }).every(
          ({ call }) => !call || call.offset < text.length,
        ),
      ),
    );
  });
});

describe("the repository's own wrappers", () => {
  const RUN = `${NODE}const line = (text) => new Promise((ok) => exec(text, ok));\nconst run = (bin, list) => spawn(bin, list);\nexport default { line, run };`;
  const JOBS = 'import start from "./run.js";\nstart.line(`zip -r a ${b}`);\nstart.run("gpg", []);\ndb.run("select");';
  const CASES = {
    JavaScript: [
      { 'run.js': RUN, 'jobs.js': JOBS, 'other.js': 'import { run } from "./db.js";\nrun("vacuum");' },
      ['jobs.js:2 shell zip', 'jobs.js:3 gpg', 'run.js:2 wrapper', 'run.js:3 wrapper'],
    ],
    'a default export, behind another wrapper': [
      {
        'lib/sh.ts': `${NODE}export default async function (log: Log, bin: string) {\n  spawn(bin);\n}`,
        'lib/tools.ts':
          'import go from "./sh";\nexport class Tools {\n  runTool(name: string) {\n    go(log, name);\n  }\n}',
        'main.ts': 'this.kit.runTool("qpdf");',
      },
      ['lib/sh.ts:3 wrapper', 'lib/tools.ts:4 wrapper', 'main.ts:1 qpdf'],
    ],
    Python: [
      {
        'app/util.py': 'import subprocess\ndef run(log, cmd):\n    subprocess.run(cmd)',
        'app/a.py':
          'from app.util import run as r\nfrom . import util\nr(log, ["gs"])\nutil.run(cmd=["qpdf"], log=log)\nr(log, c)\napp.run(a, "no")',
      },
      ['app/a.py:3 gs', 'app/a.py:4 qpdf', 'app/a.py:5 ?', 'app/util.py:3 wrapper'],
    ],
    Go: [
      {
        'sh/sh.go':
          'import "os/exec"\nfunc Run(ctx context.Context, line string) {\n\texec.CommandContext(ctx, "bash", "-c", line)\n}',
        'sh/b.go': 'func b() { Run(ctx, "ip a") }',
        'main.go': 'import "a.test/m/sh"\nfunc main() { sh.Run(ctx, fmt.Sprintf("git clone %s", a)); Run(ctx, "no") }',
      },
      ['main.go:2 bash git', 'sh/b.go:1 bash ip', 'sh/sh.go:3 wrapper'],
    ],
    Ruby: [
      {
        'shell_out.rb': 'def self.run(*args)\n  Open3.capture3(*args)\nend',
        'a.rb': 'ShellOut.run("gs", a)\nJob.run("no")',
      },
      ['a.rb:1 gs', 'shell_out.rb:2 wrapper'],
    ],
    Java: [
      {
        'Shell.java':
          'class Shell {\n  static void run(String... words) throws E {\n    new ProcessBuilder(words);\n  }\n}',
        'A.java': 'Shell.run("dot", a); app.run("no");',
      },
      ['A.java:1 dot', 'Shell.java:3 wrapper'],
    ],
    PHP: [
      {
        'lib.php': '<?php\nfunction run_line(string $line) {\n  exec($line);\n}',
        'a.php': '<?php run_line("unzip " . $a);',
      },
      ['a.php:1 shell unzip', 'lib.php:3 wrapper'],
    ],
  };
  for (const [name, [files, expected]] of Object.entries(CASES))
    it(`are followed in ${name}`, async () => assert.deepEqual(placed(await evidenceOf(files)), expected));

  it('stay unmarked when only a test, or the wrapper itself, calls them', async () => {
    const files = {
      'run.js': `${NODE}export function run(bin) {\n  spawn(bin).on('error', () => run(bin));\n}`,
      'run.test.js': 'import { run } from "./run.js";\nrun("true");',
    };
    assert.deepEqual(placed(await evidenceOf(files)), ['run.js:3 ?']);
  });

  it('stand for their callers when none of those names a program', async () => {
    const files = { 'run.js': RUN, 'jobs.js': 'import start from "./run.js";\nstart.run(a);\nstart.run(b);' };
    assert.deepEqual(placed(await evidenceOf(files)), ['run.js:2 shell ?', 'run.js:3 ?']);
  });

  it('are not called by an interface that declares them', async () => {
    const files = {
      'Tools.cs': 'class Tools {\n  Task RunTool(string path) {\n    Cli.Wrap(path);\n  }\n}',
      'ITools.cs': 'interface ITools {\n  Task<int> RunTool(string path);\n}',
      'A.cs': 'return RunTool("ffmpeg");',
    };
    assert.deepEqual(placed(await evidenceOf(files)), ['A.cs:1 ffmpeg', 'Tools.cs:3 wrapper']);
  });

  it('are sought only in files that may call them', () => {
    const passes = (family, wrapper, text) => mayCall(family, [wrapper])({ text });
    const method = { file: 'Tools.cs', name: 'Handle', isDefaultExport: false };
    assert.equal(passes('csharp', method, 'tools.Handle("git");'), true);
    assert.equal(passes('csharp', method, 'class Handler {}'), false);
    const renamed = { file: 'lib/[c++].js', name: '$run', isDefaultExport: true };
    assert.equal(passes('javascript', renamed, "import { $run as start } from './lib';"), true);
    assert.equal(passes('javascript', renamed, "import start from './lib/[c++]';"), true);
    assert.equal(passes('javascript', renamed, "import c from './run';"), false);
  });

  it('are followed in a gather, where one edit rescans one file', async () => {
    const repo = new Repo({
      Dockerfile: 'FROM node:22\n',
      'run.js': RUN,
      'jobs.js': JOBS,
      'a.js': '',
      'package.json': '{"dependencies":{"gm":"1"}}',
    });
    const gather = () => repo.gather({ only: ['process_calls'] });
    const { slice } = (await gather()).envelope.probes.process_calls;
    assert.deepEqual(placed(slice), CASES.JavaScript[1]);
    assert.equal(slice.dependencies[0].name, 'gm');

    repo.write({ 'jobs.js': JOBS.replace('gpg', 'age') });
    const { envelope, run } = await gather();
    assert.equal(placed(envelope.probes.process_calls.slice)[1], 'jobs.js:3 age');
    // Once for its own calls, and once for its calls of the wrappers.
    assert.equal(run.probes.process_calls.files_scanned, 2);
  });
});
