// Whether an HTTP client uses the system's certificates depends on its features, which the manifest shows.
import { BLOCK_COMMENT, CHARACTER_LITERAL, LINE_COMMENT } from '../code/lexer';
import { always, httpsCall, listensOn, writesPath } from '../uses/rules';
import type { Reader } from './reader';

export const rust: Reader = {
  syntax: {
    ignored: [LINE_COMMENT, BLOCK_COMMENT, CHARACTER_LITERAL],
    strings: [
      { opens: /\bb?r##"/, closes: '"##', isMultiline: true, isRaw: true },
      { opens: /\bb?r#"/, closes: '"#', isMultiline: true, isRaw: true },
      { opens: /\bb?r"/, isMultiline: true, isRaw: true },
      { opens: /"/, isMultiline: true },
    ],
  },
  functions: { heads: [/\bfn (?<name>\w+)(?:<[^()\n]{1,100}>)?(?=\()/] },
  mayStartProgram: /process::(\{[^{}]{0,200})?Command\b/,
  callees: () => [{ pattern: String.raw`(?<!\w|clap::)Command::new(?=\()`, mode: 'program' }],
  uses: [
    {
      ...httpsCall(/(?:\breqwest::(?:blocking::)?|(?:client|Client::new\(\))\s{0,40}\.)(?:get|post|put)(?=\()/),
      onlyWith: /\breqwest\b/,
    },
    always('certificates', /\b(?:load_native_certs|with_native_roots)(?=\()/),
    always('brings_certificates', /\bwebpki_roots::|\bwith_webpki_roots\b|\bdanger_accept_invalid_certs(?=\(true)/),
    always('tmp', /\b(?:env::temp_dir|tempfile::temp(?:file|dir)|(?:NamedTempFile|TempDir)::new)(?=\(\))/),
    writesPath(/\b(?:fs::(?:write|create_dir|create_dir_all)|File::create)(?=\()/),
    listensOn(/(?:\b(?:TcpListener|UdpSocket)::|\.)bind(?=\()/),
  ],
};
