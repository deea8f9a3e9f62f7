// C and C++.
import { BLOCK_COMMENT, CHARACTER_LITERAL, LINE_COMMENT } from '../code/lexer';
import { always, WRITE_MODE, writesPath } from '../uses/rules';
import { TYPED_METHOD } from './java';
import { callOf, type Reader } from './reader';

export const c: Reader = {
  syntax: { ignored: [LINE_COMMENT, BLOCK_COMMENT, CHARACTER_LITERAL], strings: [{ opens: /"/ }] },
  functions: { heads: [TYPED_METHOD], hasTypesFirst: true },
  mayStartProgram: /system\(|popen\(|exec[lv]p?\(/,
  callees: () => [
    { pattern: callOf('(?:std::)?(?:system|popen)'), mode: 'shell' },
    { pattern: callOf('exec[lv]p?'), mode: 'program' },
  ],
  uses: [
    always('certificates', /\bSSL_CTX_set_default_verify_paths(?=\()/),
    always('tmp', /\btmpfile(?=\(\))/),
    always('passwd', /\bgetpw(?:uid|nam)(?:_r)?(?=\()/),
    writesPath(/\bfopen(?=\()/, WRITE_MODE),
  ],
};
