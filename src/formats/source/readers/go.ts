import { folderOf, nameOf } from '../../text/slash-path';
import type { Code } from '../code/code';
import { BLOCK_COMMENT, CHARACTER_LITERAL, LINE_COMMENT } from '../code/lexer';
import type { UseKind } from '../uses/kinds';
import { always, httpsCall, listensOn, writesPath, zoneLookup, type UseRule } from '../uses/rules';
import { callOf, type Definer, type Reach, type Reader } from './reader';

const IMPORT = /^(?:import\s?\(?|[ \t])\s{0,8}(?:(?<alias>\w+) )?"(?<module>[^"\s]{1,300})"/;

function reach(code: Code, path: string, { file, name }: Definer): Reach {
  const folder = folderOf(file);
  if (folderOf(path) === folder) return { functions: [name], modules: [] };
  const modules = code.matches(IMPORT).flatMap(({ groups: { alias, module = '' } = {} }) => {
    const isItsFolder = nameOf(module) === nameOf(folder) && module !== 'os/exec';
    return isItsFolder ? [alias ?? nameOf(module).replace(/\W/g, '')] : [];
  });
  return { functions: [], modules };
}

/** An import of one of these packages, alone or in a list. */
const imports = (kind: UseKind, packages: string): UseRule => ({
  pattern: new RegExp(
    String.raw`"(?:${packages})"(?<=(?:\bimport\s?\(?|\bimport \((?:[^()]{0,4000}))\s?(?:\w{1,40} )?"[^"]{1,80}")`,
  ),
  judge: ({ matched }) => ({ kind, detail: matched.slice(1, -1) }),
});

/** net/url and net/netip are the parts of net that leave the resolver out. */
const LINKS_LIBC = String.raw`net|net/(?:http|mail|rpc|smtp|textproto)(?:/\w+)?|crypto/(?:tls|x509)|expvar|log/syslog|os/user`;
const BUNDLED_ROOTS = String.raw`golang\.org/x/crypto/x509roots/fallback|github\.com/(?:breml/rootcerts|certifi/gocertifi)(?:/\w+)?`;
const HTTP_CALL = /(?:\bhttp|[cC]lient|\.R\(\))\.(?:Get|Head|Post|PostForm)(?=\()/;
const AWS_CLIENT = /\b(?:\w*[cC]onfig\.LoadDefaultConfig|session\.NewSession(?:WithOptions)?)(?=\()/;

export const go: Reader = {
  syntax: {
    ignored: [LINE_COMMENT, BLOCK_COMMENT, CHARACTER_LITERAL],
    strings: [{ opens: /"/ }, { opens: /`/, isMultiline: true, isRaw: true }],
  },
  functions: {
    heads: [
      /\bfunc (?<method>\([^()\n]{1,100}\) )?(?<name>\w+)(?:\[[^\n[\]]{1,100}\])?(?=\()/,
      /\b(?<name>\w{1,80}) :?= func(?=\()/,
    ],
  },
  mayStartProgram: /"os\/exec"|syscall\.Exec\(/,
  callees(code) {
    const alias = code.matches(IMPORT).find(({ groups }) => groups?.module === 'os/exec')?.groups?.alias ?? 'exec';
    return [
      { pattern: callOf(String.raw`${alias}\.Command|syscall\.Exec`), mode: 'program' },
      { pattern: callOf(String.raw`${alias}\.CommandContext`), mode: 'program', index: 1 },
    ];
  },
  reach,
  uses: [
    imports('cgo', 'C'),
    imports('libc', LINKS_LIBC),
    imports('brings_time_zones', String.raw`time/tzdata|4d63\.com/tz`),
    imports('brings_certificates', BUNDLED_ROOTS),
    { ...always('brings_certificates', /\bRootCAs(?= ?[:=] *(?!nil\b)[\w&])/), notWith: /SystemCertPool/ },
    always('brings_certificates', /\bInsecureSkipVerify ?[:=] *true\b|\bx509\.SetFallbackRoots\b/),
    { ...httpsCall(HTTP_CALL), onlyWith: /https:/ },
    { ...httpsCall(/\bhttp\.NewRequest(?=\()/, 1), onlyWith: /https:/ },
    { ...httpsCall(/\bhttp\.NewRequestWithContext(?=\()/, 2), onlyWith: /https:/ },
    always('certificates', /\btls\.Dial(?:WithDialer)?(?=\()|\bautocert\.(?:Manager|NewListener)\b/),
    // With an endpoint of its own, the client may well speak plain HTTP to a local stand-in.
    { ...always('certificates', AWS_CLIENT), onlyWith: /"github\.com\/aws\/aws-sdk-go/, notWith: /Endpoint/ },
    {
      ...always('certificates', /\b(?:storage|pubsub|firestore|bigquery|secretmanager|spanner)\.NewClient(?=\()/),
      onlyWith: /"cloud\.google\.com\/go\//,
    },
    always('certificates', /\bazidentity\.New\w+Credential(?=\()/),
    zoneLookup(/\btime\.LoadLocation(?=\()/, ['', 'UTC', 'Local']),
    always('tmp', /\b(?:os\.(?:CreateTemp|MkdirTemp)|ioutil\.Temp(?:File|Dir))(?=\("(?:\/tmp\/?)?",)/),
    // It only names the folder, which the same file may go on to make.
    { ...always('tmp', /\bos\.TempDir(?=\(\))/), notWith: /\bos\.MkdirAll\(/ },
    { ...always('passwd', /\buser\.(?:Current|Lookup|LookupId)(?=\()/), onlyWith: /"os\/user"/ },
    writesPath(/\b(?:os\.(?:Create|WriteFile|Mkdir|MkdirAll)|ioutil\.WriteFile)(?=\()/),
    writesPath(/\bos\.OpenFile(?=\()/, /O_(?:CREATE|WRONLY|RDWR)/),
    listensOn(/\.(?:ListenAndServe(?:TLS)?|Run|RunTLS|Start|Listen)(?=\((?:":|"0\.0\.0\.0:|(?<=Serve\(|TLS\()))/),
    listensOn(/\b(?:net|tls)\.Listen(?:Packet)?(?=\()/, 1),
    listensOn(/\bAddr:(?<=http\.Server\{[^{}]{0,400})/),
  ],
};
