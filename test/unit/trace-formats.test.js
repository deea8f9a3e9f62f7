import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { contextSources, sourceMatcher } from '../../src/formats/container/dockerfile/context-sources';
import { parseDockerfile } from '../../src/formats/container/dockerfile/parse';
import { readBuild } from '../../src/formats/container/dockerfile/stages';
import { readLinkage } from '../../src/formats/container/elf';
import { parseStrace } from '../../src/formats/container/strace';
import { isCertificate, isSharedLibrary } from '../../src/probes/container/runtime-trace';
import { readOverrides } from '../../src/probes/container/runtime-trace/scenarios-file';
import { holds, textFrom } from '../support/property.js';

const eventsOf = (...lines) =>
  parseStrace(lines.join('\n')).map((event) =>
    Object.fromEntries(Object.entries(event).filter(([key]) => key !== 'offset')),
  );

describe("strace's log", () => {
  it('gives only opens for reading that succeeded, with relative paths resolved', () => {
    const events = eventsOf(
      '1     openat(AT_FDCWD</app>, "/lib/libz.so.1", O_RDONLY|O_CLOEXEC) = 3</usr/lib/libz.so.1.3>',
      '1     openat(AT_FDCWD</app>, "certs/ca.pem", O_RDONLY) = 4</app/certs/ca.pem>',
      '1     open("/app/bin/../lib/a.so", O_RDONLY) = 4</app/lib/a.so>',
      '1     openat(AT_FDCWD</app>, "/lib/libssl.so.3", O_RDONLY|O_CLOEXEC) = -1 ENOENT (No such file or directory)',
      '1     openat(AT_FDCWD</app>, "/app/log", O_WRONLY|O_CREAT, 0666) = 5</app/log>',
      '1     openat(AT_FDCWD</app>, "/etc/ssl/certs", O_RDONLY|O_DIRECTORY) = 5</etc/ssl/certs>',
      '1     openat(AT_FDCWD</app>, "/fifo", O_RDONLY) = ? ERESTARTSYS (To be restarted if SA_RESTART is set)',
    );
    assert.deepEqual(
      events.map(({ kind, path }) => path ?? kind),
      ['/lib/libz.so.1', '/app/certs/ca.pem', '/app/lib/a.so', ...Array(4).fill('other')],
    );
  });

  it('is not misled by what a name holds', () => {
    const events = eventsOf(
      String.raw`7 openat(AT_FDCWD</a\"b>, "/x\") = 3 O_WRONLY", O_RDONLY) = -1 ENOENT (No such file or directory)`,
      String.raw`7 openat(AT_FDCWD</>, "caf\303\251 O_PATH", O_RDONLY) = 3</caf\303\251\76 O_PATH>`,
      String.raw`7 execve("/bin/sh", ["sh", "-c", "echo \"a\" <b>\n"], 0x7f /* 5 vars */) = 0`,
    );
    assert.deepEqual(
      events.map(({ kind, path, argv }) => argv ?? path ?? kind),
      ['other', '/café> O_PATH', ['sh', '-c', 'echo "a" <b>\n']],
    );
  });

  it("joins interrupted calls, and gives a thread's execve to its process", () => {
    const events = eventsOf(
      '8 openat(AT_FDCWD</>, "/a", O_RDONLY <unfinished ...>',
      '9 execve("/absent", ["absent"], 0x7f /* 1 var */ <unfinished ...>',
      '8 <... openat resumed>)             = 3</a>',
      '9 <... execve resumed>)             = -1 ENOENT (No such file or directory)',
      '8 execve("/app", ["app"], 0x7f /* 1 var */ <pid changed to 1 ...>',
      '1 +++ superseded by execve in pid 8 +++',
      '1 <... execve resumed>)             = 0',
    );
    assert.deepEqual(events, [
      { pid: 8, kind: 'read', path: '/a', realPath: '/a' },
      { pid: 9, kind: 'exec', path: '/absent', argv: ['absent'], error: 'ENOENT' },
      { pid: 1, kind: 'exec', path: '/app', argv: ['app'], error: null },
    ]);
  });

  it('gives addresses that were bound or tried', () => {
    const events = eventsOf(
      '1 bind(3<socket:[36]>, {sa_family=AF_INET6, sin6_port=htons(80), sin6_flowinfo=htonl(0), inet_pton(AF_INET6, "::", &sin6_addr), sin6_scope_id=0}, 28) = 0',
      '1 connect(4<socket:[37]>, {sa_family=AF_INET, sin_port=htons(5432), sin_addr=inet_addr("127.0.0.1")}, 16) = -1 ECONNREFUSED (Connection refused)',
      '1 connect(4<socket:[38]>, {sa_family=AF_UNIX, sun_path="/var/run/nscd/socket"}, 110) = -1 ENOENT (No such file or directory)',
    );
    assert.deepEqual(events, [
      { pid: 1, kind: 'bind', address: '::', port: 80 },
      { pid: 1, kind: 'connect', address: '127.0.0.1', port: 5432 },
      { pid: 1, kind: 'other' },
    ]);
  });

  it('may be any text', () => {
    const fragments = [
      '1 ',
      'execve(',
      'openat(',
      '"',
      '\\',
      '<',
      '>',
      ') = 0',
      '\n',
      ' <unfinished ...>',
      '<... execve resumed>',
      '\\777',
    ];
    holds(fc.property(textFrom(fragments), (log) => parseStrace(log).every(({ offset }) => offset < log.length)));
  });

  it('has its libraries and certificate authorities told by name', () => {
    const libraries = [
      '/lib/libc.so.6',
      '/usr/lib/libssl.so.1.0.2k',
      '/app/a.node',
      '/usr/lib/python3/x.cpython-312.so',
    ];
    const authorities = [
      '/etc/ssl/certs/1a2b.0',
      '/etc/ssl/cert.pem',
      '/app/vendor/certs/corp.crt',
      '/opt/java/lib/security/cacerts',
    ];
    const all = [
      ...libraries,
      ...authorities,
      '/etc/ld.so.cache',
      '/etc/ssl/certs',
      '/etc/ssl/openssl.cnf',
      '/app/privkey.pem',
      '/app/server.crt',
    ];
    assert.deepEqual([all.filter(isSharedLibrary), all.filter(isCertificate)], [libraries, authorities]);
  });
});

describe("a program's linkage", () => {
  it('is read from a real one, and never throws on a damaged one', function () {
    if (process.platform !== 'linux') this.skip();
    const program = readFileSync('/usr/bin/env');
    const { interpreter, needed } = readLinkage(program);
    assert.match(interpreter, /\/ld-/);
    assert.ok(needed.some((name) => name.startsWith('libc.')));
    assert.equal(readLinkage(Buffer.from('#!/bin/sh\n')), undefined);
    holds(
      fc.property(fc.integer({ min: 6, max: 1000 }), fc.nat(255), fc.nat(program.length), (at, byte, length) => {
        const linkage = readLinkage(
          Buffer.from(program)
            .fill(byte, at, at + 8)
            .subarray(0, length),
        );
        return linkage === undefined || Array.isArray(linkage.needed);
      }),
      100,
    );
  });
});

describe('what a build takes from its context', () => {
  const sourcesOf = (text, stage = -1) => {
    const build = readBuild(parseDockerfile(text));
    return contextSources(build, build.stages.at(stage));
  };

  it('covers the stages that it draws on, bind mounts, and all that a variable could name', () => {
    const text = [
      'FROM a AS tools\nCOPY tools /t',
      'FROM a AS docs\nCOPY docs /d',
      'FROM a\nRUN --mount=from=tools,target=/t --mount=type=bind,source=go.mod,target=go.mod --mount=type=cache,target=/c make',
      'COPY ./bin/$ARCH/app /src/*.go /app/\nADD https://example.invalid/a /a\nCOPY --from=nginx /etc /etc',
    ].join('\n');
    assert.deepEqual(sourcesOf(text), ['bin', 'go.mod', 'src/*.go', 'tools']);
    assert.deepEqual(sourcesOf(text, 1), ['docs']);
    assert.deepEqual(sourcesOf('FROM a\nCOPY a /\nRUN --mount=target=/src make'), ['.']);
  });

  it('walks only into folders that can hold a source', () => {
    const { takes, mayTakeFrom } = sourceMatcher(['api/src', 'lib*']);
    assert.deepEqual(['api', 'api/src', 'api/src/x', 'libs', 'web', 'api/test'].filter(mayTakeFrom), [
      'api',
      'api/src',
      'api/src/x',
      'libs',
    ]);
    assert.deepEqual(['api/src/x/a.js', 'api/srcs/a.js', 'libs/a', 'api/a.js'].filter(takes), [
      'api/src/x/a.js',
      'libs/a',
    ]);
  });
});

describe('scenarios.yaml', () => {
  function read(text) {
    const { overrides, findings } = readOverrides('runtime_trace', [
      { path: '.codegenie/scenarios.yaml', text: () => text },
    ]);
    return {
      overrides,
      lines: findings.map(({ range }) => range.start.line),
      messages: findings.map(({ message }) => message),
    };
  }

  it('keeps the good entries, and reports each bad one on its line', () => {
    const { overrides, lines, messages } = read(
      [
        'port: http',
        'env: { MODE: test, "a b": 1 }',
        'scenarios:',
        '  startup:',
        '  smoketest: {}',
        '  smoke_test:',
        '    requests:',
        '      - /ok',
        '      - no-slash',
        '      - { path: /a, method: "G T" }',
        '    commands:',
        '      - node check.js',
        '      - [sleep, 1]',
      ].join('\n'),
    );
    assert.deepEqual(overrides, {
      env: { MODE: 'test' },
      scenarios: { smoke_test: { requests: ['/ok'], commands: [['sleep', 1]] } },
    });
    assert.deepEqual(lines, [1, 2, 5, 9, 10, 12]);
    assert.match(messages[2], /scenarios\.smoketest: there is no such setting/);
    assert.match(messages[5], /a list of words/);
  });

  it('falls back on the defaults when it is broken or no mapping, and may be empty', () => {
    for (const [text, lines] of [
      ['port: 80\nenv: [\n', [3]],
      ['- startup\n', [1]],
      ['# nothing yet\n', []],
    ]) {
      const result = read(text);
      assert.deepEqual([result.overrides, result.lines], [{}, lines], text);
    }
  });

  it('may be any text', () => {
    const fragments = [
      'scenarios:',
      'smoke_test:',
      'requests:',
      'env:',
      'args:',
      '\n',
      '  ',
      '- ',
      ' [',
      ']',
      ' {',
      '}',
      '/a',
      '&a ',
      '*a',
      '__proto__: ',
    ];
    holds(fc.property(textFrom(fragments), (text) => typeof read(text).overrides === 'object'));
    assert.deepEqual(read('env: &a { A: *a }\nport: 80\n').overrides.port, 80);
  });
});
