// Java, Kotlin and Scala. The runtime carries its own certificates and time zones.
import { BLOCK_COMMENT, CHARACTER_LITERAL, LINE_COMMENT } from '../code/lexer';
import { always, listensOn, writesPath } from '../uses/rules';
import type { Reader } from './reader';

/** A name and its parameters, between a type and a body. C# writes methods the same way. */
export const TYPED_METHOD =
  /(?<=[\w>\]?] )(?<!\b(?:new|return|else|await|fun|def) )(?<name>\w{1,80})(?=\([^()]{0,600}\)\s{0,40}(?:\{|throws\b|=>))/;

export const java: Reader = {
  syntax: {
    ignored: [LINE_COMMENT, BLOCK_COMMENT, CHARACTER_LITERAL],
    strings: [{ opens: /"""/, closes: '"""', isMultiline: true }, { opens: /"/ }],
  },
  functions: { heads: [TYPED_METHOD, /\b(?:fun|def) (?<name>\w+)(?=\()/], hasTypesFirst: true },
  mayStartProgram: /ProcessBuilder|getRuntime\(\)|commons\.exec/,
  callees({ text }) {
    const starters = [String.raw`\bProcessBuilder`, String.raw`(?:getRuntime\(\)|\bruntime)\.exec`];
    if (text.includes('ProcessBuilder'))
      starters.push(String.raw`(?:\b\w{0,40}[bB]uilder(?:\(\))?|\bpb)\s{0,40}\.command`);
    if (text.includes('commons.exec')) starters.push(String.raw`\bnew CommandLine|\bCommandLine\.parse`);
    return [{ pattern: String.raw`(?:${starters.join('|')})(?=\()`, mode: 'program' }];
  },
  uses: [
    // With a folder as the first or third argument, the file is made there.
    always('tmp', /\bFiles?\.createTempFile(?=\("[^"\n]*", ?(?:"[^"\n]*"|\w+)\))|\bFiles\.createTempDirectory(?=\(")/),
    always('tmp', /\bgetProperty(?=\("java\.io\.tmpdir")/),
    writesPath(/\b(?:new File(?:OutputStream|Writer)|Files\.(?:createDirector(?:y|ies)|write|writeString))(?=\()/),
    writesPath(/\bFile(?=\([^()\n]{1,200}\)\.mkdirs?\()/),
    listensOn(/\bServerSocket(?=\()|\bHttpServer\.create\(new InetSocketAddress(?=\()/),
  ],
};
