import assert from 'node:assert/strict';
import fc from 'fast-check';
import { findProcessCalls } from '../../src/formats/source/process-calls';
import { holds, textFrom } from '../support/property.js';

describe('calls that start a program', () => {
  const SAMPLES = {
    javascript: [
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
    python: [
      [
        `import subprocess, os\nsubprocess.run(\n  ["gs", a])\nos.system(f"rm {a}")\nsubprocess.call(c, shell=True)\nrun(x)\nsubprocess.run([sys.executable])`,
        ['gs', 'shell rm', 'shell ?'],
      ],
      [`from subprocess import PIPE, Popen as P\nP(["a"])\nexec(code)\nself.P(1)`, ['a']],
    ],
    go: [[`import "os/exec"\nexec.CommandContext(ctx, "git", "log")\nexec.Command(name)\ndb.Exec(q)`, ['git', '?']]],
    java: [[`new ProcessBuilder(List.of("ffmpeg", a));\nRuntime.getRuntime().exec(line);`, ['ffmpeg', '?']]],
    csharp: [[`Process.Start("pandoc", a);`, ['pandoc']]],
    rust: [
      [`use std::process::Command;\nCommand::new("ip");`, ['ip']],
      [`use clap::Command;\nCommand::new("app");`, []],
    ],
    ruby: [[`system("convert", a)\ndef system(a)\nconfig.system(1)`, ['convert']]],
    php: [[`shell_exec("id");\n$pdo->exec($q); curl_exec($c);\nfunction exec($a) {}`, ['shell id']]],
    c: [[`popen("df", "r"); file_system(1);`, ['shell df']]],
  };
  for (const [language, samples] of Object.entries(SAMPLES)) {
    it(`are told from their near misses in ${language}`, () => {
      for (const [text, expected] of samples) {
        const found = findProcessCalls(text, language).map(
          ({ usesShell, program }) => `${usesShell ? 'shell ' : ''}${program ?? '?'}`,
        );
        assert.deepEqual(found, expected, text);
      }
    });
  }

  it('are looked for in any text', () => {
    const fragments = [
      "require('child_process')",
      'const ',
      '{',
      '}',
      ' = ',
      '$',
      'exec',
      '(',
      ')',
      '"',
      ' as ',
      'from subprocess import ',
      'promisify(',
      '\n',
    ];
    holds(
      fc.property(textFrom(fragments), fc.constantFrom(...Object.keys(SAMPLES), 'constructor'), (text, language) =>
        findProcessCalls(text, language).every(({ offset }) => offset < text.length),
      ),
    );
  });
});
