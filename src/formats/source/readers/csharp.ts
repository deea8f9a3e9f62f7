import { BLOCK_COMMENT, CHARACTER_LITERAL, LINE_COMMENT } from '../code/lexer';
import { always, httpsCall, listensOn, writesPath, zoneLookup } from '../uses/rules';
import { TYPED_METHOD } from './java';
import type { Reader } from './reader';

/** `Process.Start(info)` names no program: the making of `info` does. */
const START = String.raw`\bProcess\.Start(?=\((?!new\b|\w*(?:[iI]nfo|psi)\)))|\bProcessStartInfo(?=\()`;
const FILE_NAME = String.raw`\bFileName =(?!=)(?<=StartInfo(?:\.|[^;]{0,400})FileName =)`;

export const csharp: Reader = {
  syntax: {
    ignored: [LINE_COMMENT, BLOCK_COMMENT, CHARACTER_LITERAL],
    strings: [
      { opens: /\${0,3}"""/, closes: '"""', isMultiline: true, isRaw: true },
      { opens: /(?:\$@|@\$?)"/, isMultiline: true, isRaw: true },
      { opens: /\$"/, interpolates: '{' },
      { opens: /"/ },
    ],
  },
  functions: { heads: [TYPED_METHOD], hasTypesFirst: true },
  mayStartProgram: /Process\.Start|StartInfo|Cli\.Wrap/,
  callees: () => [{ pattern: String.raw`${START}|${FILE_NAME}|\bCli\.Wrap(?=\()`, mode: 'program' }],
  uses: [
    {
      ...httpsCall(
        /\.(?:Get|Post|Put)(?:String|Stream|ByteArray|FromJson|AsJson)?Async(?:<[\w<>[\]]{1,80}>)?(?=\()|\bBaseAddress =(?!=)/,
      ),
      onlyWith: /https:/,
    },
    always('brings_certificates', /\bDangerousAcceptAnyServerCertificateValidator\b/),
    zoneLookup(/\bTimeZoneInfo\.FindSystemTimeZoneById(?=\()/, ['UTC']),
    always('tmp', /\b(?:Path\.GetTemp(?:Path|FileName)|Directory\.CreateTempSubdirectory)(?=\()/),
    writesPath(/\b(?:Directory\.CreateDirectory|File\.(?:Create|(?:Write|Append)All\w+))(?=\()/),
    listensOn(/\.(?:ListenAnyIP|UseUrls)(?=\()/),
  ],
};
