import { BLOCK_COMMENT, LINE_COMMENT } from '../code/lexer';
import { always, httpsCall, WRITE_MODE, writesPath } from '../uses/rules';
import type { Reader } from './reader';

/** What lies outside `<?php … ?>` is a page's text. */
const PAGE_TEXT = /(?:\?>|^(?<![^])(?!<\?)[^])[^]*?(?:<\?|$(?![^]))/;
const HEREDOC = /<<< ?["']?(?<label>\w{1,80})\b[^]*?(?:^[ \t]{0,80}\k<label>\b|$(?![^]))/;

const functionCall = (names: string) => String.raw`(?<![\w$>:]|function |new )(?:${names})(?=\()`;

export const php: Reader = {
  syntax: {
    ignored: [PAGE_TEXT, LINE_COMMENT, /#(?!\[).*/, BLOCK_COMMENT, HEREDOC],
    strings: [{ opens: /["'`]/, isMultiline: true }],
  },
  functions: { heads: [/\bfunction (?<name>\w+)(?=\()/], hasTypesFirst: true },
  mayStartProgram: /exec\(|system\(|passthru\(|p(roc_)?open\(|Process\b|[=(] ?`/,
  callees: ({ text }) => [
    { pattern: functionCall('shell_exec|exec|system|passthru|popen|proc_open(?!\\(\\s*\\[)'), mode: 'shell' },
    { pattern: functionCall(String.raw`pcntl_exec|proc_open(?=\(\s*\[)`), mode: 'program' },
    { pattern: String.raw`\`|\bProcess::fromShellCommandline(?=\()`, mode: 'shell' },
    ...(text.includes('Symfony\\Component\\Process')
      ? [{ pattern: String.raw`\bnew Process(?=\()`, mode: 'program' as const }]
      : []),
  ],
  uses: [
    httpsCall(
      /(?:\b(?:file_get_contents|curl_init|Http::(?:get|post|put))|[cC]lient->(?:get|post|put))(?=\()|\bCURLOPT_URL(?:,| =>)/,
    ),
    httpsCall(/[cC]lient->request(?=\()/, 1),
    always('tmp', /\b(?:sys_get_temp_dir|tmpfile)(?=\(\))/),
    always('passwd', /\bposix_getpw(?:uid|nam)(?=\()/),
    writesPath(/(?<![\w$>:])(?:file_put_contents|mkdir|touch)(?=\()/),
    writesPath(/\bfopen(?=\()/, WRITE_MODE),
  ],
};
