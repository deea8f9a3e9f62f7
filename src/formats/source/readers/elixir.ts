import { HASH_COMMENT } from '../code/lexer';
import { always, writesPath } from '../uses/rules';
import type { Reader } from './reader';

export const elixir: Reader = {
  syntax: {
    ignored: [/\?(?<!\w\?)["'#]/, HASH_COMMENT],
    strings: [
      { opens: /(?:~[a-zA-Z])?"""/, closes: '"""', isMultiline: true },
      { opens: /~[a-zA-Z][([{<|/"']|["']/, isMultiline: true, interpolates: '#{' },
    ],
  },
  functions: { heads: [/\bdefp? (?<name>\w+[!?]?)(?=\()/] },
  mayStartProgram: /\.cmd\(|System\.shell\(/,
  callees: () => [
    { pattern: String.raw`\b(?:System|MuonTrap)\.cmd(?=\()`, mode: 'program' },
    { pattern: String.raw`(?:\bSystem\.shell|:os\.cmd)(?=\()`, mode: 'shell' },
  ],
  uses: [
    always('certificates', /:public_key\.cacerts_get(?=\()/),
    always('tmp', /\bSystem\.tmp_dir!?(?=\()/),
    writesPath(/\bFile\.(?:write|mkdir|mkdir_p|touch)!?(?=\()/),
  ],
};
