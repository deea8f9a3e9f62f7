import assert from 'node:assert/strict';
import fc from 'fast-check';
import { parseDockerfile } from '../../src/formats/container/dockerfile/parse';
import { readBuild } from '../../src/formats/container/dockerfile/stages';
import { KEYWORDS } from '../../src/formats/container/dockerfile/syntax';
import { expand, unquote } from '../../src/formats/container/dockerfile/words';
import { checkBuild } from '../../src/probes/container/dockerfile/checks';
import { dockerfileFacts } from '../../src/probes/container/dockerfile/facts';
import { dockerfileSlice } from '../../src/probes/container/dockerfile/slice';
import { holds, textFrom } from '../support/property.js';

const texts = (words) => words.map(({ text }) => text);
const outline = (source) => parseDockerfile(source).instructions.map(({ keyword, args }) => [keyword, ...texts(args)]);

describe('the Dockerfile parser', () => {
  it('joins continuations across comments and blank lines', () => {
    const [run] = parseDockerfile('\ufeffrun a \\ \r\n  # note\r\n\r\n  b\r\nUSER x').instructions;
    assert.deepEqual([run.keyword, run.rest.text, run.line, run.endLine], ['RUN', 'a   b', 1, 4]);
  });

  it('does not continue after an escaped backslash', () => {
    assert.deepEqual(outline('RUN a\\\\\nRUN b'), [
      ['RUN', 'a\\\\'],
      ['RUN', 'b'],
    ]);
  });

  it('follows the escape directive, but only at the top', () => {
    assert.deepEqual(outline('# escape = `\nCOPY a c:\\\nRUN a `\nb'), [
      ['COPY', 'a', 'c:\\'],
      ['RUN', 'a b'],
    ]);
    assert.deepEqual(parseDockerfile('# hello\n# escape=`\nFROM a').directives, {});
  });

  it('reads heredocs, and does not take their lines for instructions', () => {
    const { instructions, problems } = parseDockerfile(
      'COPY <<-"A" <<B /x\n\tFROM no\n\tA\ntwo\nB\nRUN cat << END\nx\nEND\nRUN echo "<<C" <<<D\nUSER u\n',
    );
    assert.deepEqual(problems, []);
    assert.deepEqual(
      instructions.map(({ keyword, heredocs, endLine }) => [keyword, heredocs.map(({ body }) => body.text), endLine]),
      [
        ['COPY', ['\tFROM no\n', 'two\n'], 5],
        ['RUN', ['x\n'], 8],
        ['RUN', [], 9],
        ['USER', [], 10],
      ],
    );
  });

  it('goes on after a broken line', () => {
    const { instructions, problems } = parseDockerfile('FROM a\nENV ALONE\nCMD [1]\nRUN <<EOF\nUSER u\n');
    assert.equal(problems.length, 3);
    assert.deepEqual(
      instructions.filter(({ isBroken }) => !isBroken).map(({ keyword }) => keyword),
      ['FROM', 'USER'],
    );
  });

  it('removes quotes as the builder does, and keeps variables', () => {
    const cases = {
      '"a b"c': 'a bc',
      "'$A \\'": '$A \\',
      'a\\ b': 'a b',
      '"a\\"b\\n"': 'a"b\\n',
      '"${A:-"x y"}"': '${A:-"x y"}',
      '"$(id -u)"': '$(id -u)',
    };
    assert.deepEqual(
      Object.keys(cases).map((text) => unquote(text, '\\')),
      Object.values(cases),
    );
  });

  it('expands only what defaults decide', () => {
    const lookup = (name) => ({ SET: 'v1.2', EMPTY: '', PLATFORM: null })[name];
    const cases = {
      $SET: 'v1.2',
      '${EMPTY:-d}': 'd',
      '${EMPTY-d}': '',
      '${NONE:-$SET}': 'v1.2',
      '${SET:+x}': 'x',
      '${SET#v}': '1.2',
      a$NONE: null,
      '${PLATFORM:-d}': null,
    };
    assert.deepEqual(
      Object.keys(cases).map((text) => expand(text, '\\', lookup)),
      Object.values(cases),
    );
  });

  const anyText = textFrom([
    ...KEYWORDS.map((keyword) => `\n${keyword} `),
    ...[
      ' ',
      ' ',
      '\n',
      '\r\n',
      '\\',
      '\\\n',
      '`',
      '#',
      '# escape=`\n',
      '"',
      "'",
      '[',
      ']',
      ',',
      '=',
      '$',
      '${',
      '}',
      ':-',
      '<<',
      'EOF',
      '\nEOF\n',
    ],
    ...['--from=', '--', ' AS ', 'a', 'b', '0', 'root', 'scratch', '["a"]', 'PASSWORD', '__proto__', 'constructor'],
  ]);

  it('never throws, and neither do the checks and the slice built on it', () => {
    holds(
      fc.property(anyText, (source) => {
        const build = readBuild(parseDockerfile(source));
        for (const { span } of checkBuild(build))
          assert.ok(span.start >= 0 && span.start <= span.end && span.end <= source.length);
        dockerfileSlice.parse({ confidence: 'high', dockerfiles: [dockerfileFacts('Dockerfile', build)] });
      }),
      3000,
    );
  });

  it('accounts for every line: it is in one instruction, a comment, or empty', () => {
    holds(
      fc.property(anyText, (source) => {
        const { instructions, escape } = parseDockerfile(source);
        source.split('\n').forEach((text, index) => {
          const owners = instructions.filter(({ line, endLine }) => line <= index + 1 && index + 1 <= endLine).length;
          assert.ok(
            owners === 1 || (owners === 0 && (['', escape].includes(text.trim()) || text.trim().startsWith('#'))),
          );
        });
      }),
    );
  });

  it('round-trips: instructions written in any layout are read back the same', () => {
    const word = fc.stringMatching(/^[a-z$/][\w./:$]{0,8}$/);
    const words = fc.array(word, { minLength: 1, maxLength: 4 });
    const base = {
      flags: fc.array(
        word.map((value) => `--from=${value}`),
        { maxLength: 2 },
      ),
      args: fc.constant([]),
      pairs: fc.constant([]),
      isJson: fc.constant(false),
    };
    const shape = (keywords, fields) =>
      fc.record({ ...base, keyword: fc.constantFrom(...keywords), ...fields }, { noNullPrototype: true });
    const instruction = fc.oneof(
      shape(['FROM', 'COPY', 'ADD', 'EXPOSE', 'VOLUME', 'ARG'], { args: words }),
      shape(['USER', 'WORKDIR', 'STOPSIGNAL', 'MAINTAINER', 'RUN'], { args: word.map((only) => [only]) }),
      shape(['CMD', 'ENTRYPOINT', 'RUN', 'SHELL', 'COPY'], {
        args: fc.array(fc.string({ unit: 'grapheme' })),
        isJson: fc.constant(true),
      }),
      shape(['ENV', 'LABEL'], { pairs: fc.array(fc.tuple(word, fc.string()), { minLength: 1, maxLength: 3 }) }),
    );
    const layout = fc.record({
      escape: fc.constantFrom('\\', '`'),
      newline: fc.constantFrom('\n', '\r\n'),
      mark: fc.constantFrom('', '\ufeff'),
      isLower: fc.boolean(),
      gaps: fc.infiniteStream(fc.constantFrom(' ', '\t ', ' ^\n  ', ' ^  \n# note\n\n ')),
    });
    holds(
      fc.property(
        fc.array(instruction, { maxLength: 6 }),
        layout,
        (written, { escape, newline, mark, isLower, gaps }) => {
          const gap = () => gaps.next().value.replace('^', escape).replaceAll('\n', newline);
          const quoted = (value) =>
            `"${[...value].map((character) => (`"$${escape}`.includes(character) ? escape + character : character)).join('')}"`;
          const print = ({ keyword, flags, args, pairs, isJson }) => {
            const rest = isJson
              ? [`[${args.map((arg) => JSON.stringify(arg)).join(`,${gap()}`)}]`]
              : [...args, ...pairs.map(([key, value]) => `${key}=${quoted(value)}`)];
            return [isLower ? keyword.toLowerCase() : keyword, ...flags, ...rest].reduce(
              (line, part) => line + gap() + part,
            );
          };
          const parsed = parseDockerfile(mark + [`# escape=${escape}`, ...written.map(print)].join(newline));
          const read = parsed.instructions.map(({ keyword, flags, args, pairs, isJson }) => ({
            keyword,
            flags: texts(flags),
            args: texts(args),
            pairs: pairs.map(({ key, value }) => [key.text, unquote(value.text, escape)]),
            isJson,
          }));
          assert.deepEqual([read, parsed.problems], [written, []]);
        },
      ),
    );
  });
});
