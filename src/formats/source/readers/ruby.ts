import { HASH_COMMENT, REGEX_LITERAL } from '../code/lexer';
import { always, httpsCall, listensOn, WRITE_MODE, writesPath, zoneLookup } from '../uses/rules';
import type { Reader } from './reader';

const DOCUMENTATION = /^=begin\b[^]*?(?:^=end\b|$(?![^]))|^__END__$[^]*/;
/** The lines after the one that opens it, up to its label. */
const HEREDOC =
  /\n(?<=<<[~-]?["'`]?(?<label>[A-Z][A-Z_\d]{1,40})\b[^\n]{0,200}\n)[^]*?(?:^[ \t]{0,80}\k<label>\r?$|$(?![^]))/;
const SPECIAL_VARIABLE = /\$["'`]/;

/** With brackets, or before something that can only be an argument. */
const ARGUMENTS = String.raw`(?=\(| (?!(?:if|unless|do|and|or|then|end|in)\b)(?:["'*@\w]|%[wWqQ]))`;
const KERNEL = String.raw`(?<![\w.:@$]|def )(?:Kernel\.|Process\.|PTY\.)?(?:system|exec|spawn)`;
const LIBRARY = String.raw`\b(?:Open3\.(?:capture|popen|pipeline)\w*|IO\.popen)`;
const HTTP_CALL =
  /\b(?:Net::HTTP\.(?:get|get_response|post|post_form)|URI\.open|(?:Faraday|HTTParty|RestClient|HTTP)\.(?:get|post|put|new))(?=[( ])/;

export const ruby: Reader = {
  syntax: {
    ignored: [HASH_COMMENT, DOCUMENTATION, HEREDOC, SPECIAL_VARIABLE, REGEX_LITERAL],
    strings: [
      { opens: /["`]|%[xWQr][([{<|!/]|%(?<=[\s(=,]%)[([{]/, isMultiline: true, interpolates: '#{' },
      { opens: /'|%[wqi][([{<|!/]/, isMultiline: true },
    ],
  },
  functions: { heads: [/\bdef (?:self\.)?(?<name>\w+[!?]?)/] },
  mayStartProgram: /`|%x|system|exec|spawn|Open3|popen|CommandLine/,
  callees: () => [
    { pattern: `(?:${KERNEL}|${LIBRARY})${ARGUMENTS}`, mode: 'if_special' },
    { pattern: '`|%x', mode: 'if_special' },
    { pattern: String.raw`\b(?:Terrapin|Cocaine)::CommandLine\.new${ARGUMENTS}`, mode: 'shell' },
  ],
  uses: [
    { ...httpsCall(HTTP_CALL), notWith: /VERIFY_NONE|ca_file/ },
    { ...always('certificates', /\buse_ssl(?: =|:) true\b/), notWith: /VERIFY_NONE|ca_file/ },
    zoneLookup(/\bTZInfo::Timezone\.get(?=\()/),
    always('tmp', /\b(?:Tempfile\.(?:new|create|open)|Dir\.(?:mktmpdir|tmpdir))\b/),
    always('passwd', /\bEtc\.getpw(?:uid|nam)\b/),
    writesPath(/\b(?:File\.(?:write|binwrite)|Dir\.mkdir|FileUtils\.(?:mkdir_p|mkdir|touch))(?=[( ])/),
    writesPath(/\bFile\.(?:open|new)(?=\()/, WRITE_MODE),
    listensOn(/\bset :port,|\bTCPServer\.new(?=\(\d)/),
  ],
};
