# These rules also run on TypeScript and TSX.
id: js-eval
language: javascript
severity: error
message: Text is run as code here. Parse it as data (JSON.parse) or look the behaviour up in a table.
url: https://cwe.mitre.org/data/definitions/95.html
metadata:
  topic: eval
  severity: high
  needs: ['\beval\b']
rule:
  kind: call_expression
  all:
    - has: { field: function, regex: '^((window|global|globalThis)\.)?eval$' }
    - has:
        field: arguments
        has:
          nthChild: 1
          any:
            - not:
                { any: [{ kind: string }, { kind: template_string }, { kind: binary_expression }, { kind: comment }] }
            - has:
                {
                  stopBy: end,
                  kind: identifier,
                  regex: '(?i)\b(req|request|query|body|params?|argv|user\w*|\w*input|payload|location)\b',
                }
---
# Lower than js-eval: code that the author assembles, as template engines do, is mostly deliberate and fed by the program.
id: js-code-from-text
language: javascript
severity: warning
message: Text is compiled and run as code here. Make sure that only trusted people write it, or parse it as data.
url: https://cwe.mitre.org/data/definitions/95.html
metadata:
  topic: eval
  severity: medium
  needs: ['\beval\b|\bFunction\s*[(</?]|runIn(This|New)Context']
utils:
  fixed:
    any:
      - kind: string
      - kind: comment
      - { kind: template_string, not: { has: { kind: template_substitution } } }
      - kind: binary_expression
        all: [{ has: { field: left, matches: fixed } }, { has: { field: right, matches: fixed } }]
rule:
  any:
    - { kind: call_expression, has: { field: function, regex: '^Function$|^vm\.runIn(This|New)Context$' } }
    - { kind: new_expression, has: { field: constructor, regex: '^Function$' } }
    # What js-eval leaves.
    - kind: call_expression
      all:
        - has: { field: function, regex: '^((window|global|globalThis)\.)?eval$' }
        - has:
            field: arguments
            has:
              any: [{ kind: template_string }, { kind: binary_expression }]
              not:
                {
                  has:
                    {
                      stopBy: end,
                      kind: identifier,
                      regex: '(?i)\b(req|request|query|body|params?|argv|user\w*|\w*input|payload|location)\b',
                    },
                }
  has: { field: arguments, has: { pattern: $CODE, not: { matches: fixed } } }
---
id: js-shell-string
language: javascript
severity: warning
message: A shell runs this command, so a value in it can add commands. Use execFile or spawn with an argument list and no shell.
url: https://cwe.mitre.org/data/definitions/78.html
metadata:
  topic: shell
  severity: medium
  needs: ['child_process|shelljs']
utils:
  # A name in capitals is taken for a constant.
  variable:
    any: [{ kind: identifier }, { kind: member_expression }, { kind: call_expression }, { kind: subscript_expression }]
    not: { regex: '^([A-Z][A-Z\d_]*|__dirname|__filename|process\.\w+)$|^[\w.]*([qQ]uote|[eE]scape)\w*\(' }
  built:
    any:
      - { kind: template_string, has: { kind: template_substitution, has: { matches: variable } } }
      - kind: binary_expression
        all:
          [{ has: { field: operator, regex: '^\+$' } }, { has: { any: [{ matches: variable }, { matches: built }] } }]
rule:
  kind: call_expression
  all:
    - has: { field: arguments, has: { nthChild: 1, matches: built } }
    - any:
        - has:
            {
              field: function,
              regex: '^((cp|child_?[pP]rocess|shell|shelljs|require\(.(node:)?child_process.\))\.)?exec(Sync|Async|Promise)?$',
            }
        - all:
            - has: { field: function, regex: '(^|\.)(spawn|execFile)(Sync)?$' }
            - has: { field: arguments, regex: 'shell:\s*true' }
    - inside: { kind: program, stopBy: end, regex: 'child_process|shelljs' }
---
id: js-sql-string
language: javascript
severity: warning
message: A value is pasted into this SQL, so it can change the query. Pass it as a parameter instead.
url: https://cwe.mitre.org/data/definitions/89.html
metadata:
  topic: sql
  severity: medium
  needs: ['(?i)[\x22\x27`]\s*(select\s|insert\s+into\s|update\s+\S+\s+set\s|delete\s+from\s)']
rule:
  regex: '(?is)^[\x22\x27`]\s*(select\s.*\sfrom\s|insert\s+into\s|update\s+\S+\s+set\s|delete\s+from\s)'
  any:
    - kind: template_string
      regex: '(?s)([=<>]|\b(?i:like)|\b(?i:values)\s*\(([^)]*,)?\s*\x27)\s*[\x22\x27]?%?\$\{\s*([a-z_][\w.?\[\]\x22\x27]*)\s*\}'
      # A tag such as sql`...` makes parameters of the values.
      not: { inside: { kind: call_expression, field: arguments } }
    - kind: binary_expression
      regex: '(?s)([=<>]|\b(?i:like)|\b(?i:values)\s*\(([^)]*,)?\s*\x27)\s*(\\?[\x22\x27])?%?[\x22\x27`]\s*\+\s*[a-z_][\w.?]*\s*(\+|\[|$)'
      not: { inside: { kind: binary_expression } }
  not:
    any:
      - inside: { kind: arguments, inside: { has: { regex: '^(console|log|logger)\.\w+$|^\w*Error$' } } }
      # A variable that is named as SQL holds SQL, not a value.
      - regex: '(?i)[=<>]\s*(\$\{|[\x22\x27`]\s*\+)\s*[\w.]*(sql|expr|clause|placeholder|column|escaped|quoted)'
      # So does one that stands for a table.
      - regex: '=\s*\$\{\w+\}\.'
---
id: js-tls-off
language: javascript
severity: error
message: Certificate checks are off, so anyone on the network can pose as the server. Remove this and trust the issuer with the ca option.
url: https://cwe.mitre.org/data/definitions/295.html
metadata:
  topic: tls
  severity: high
  needs: ['rejectUnauthorized|strictSSL|NODE_TLS_REJECT']
rule:
  any:
    - { kind: pair, regex: '^.?(rejectUnauthorized|strictSSL).?\s*:\s*false$' }
    - {
        kind: assignment_expression,
        regex: '\.rejectUnauthorized\s*=\s*false$|^process\.env.{1,2}NODE_TLS_REJECT_UNAUTHORIZED.{0,2}\s*=\s*.?0.?$',
      }
  not:
    any:
      # Behind a switch for this very purpose, it is the operator's choice.
      - inside:
          stopBy: end
          any: [{ kind: if_statement }, { kind: ternary_expression }]
          has: { field: condition, regex: '(?i)insecure|ignore|skip|verif|self.?signed|unauthorized|unsafe|validat' }
      # On a server the option is about client certificates.
      - inside: { kind: object, has: { kind: pair, regex: '^requestCert' } }
---
id: js-unsafe-deserialize
language: javascript
severity: error
message: This format can carry code, which runs as it is read. Use JSON.parse.
url: https://cwe.mitre.org/data/definitions/502.html
metadata:
  topic: deserialization
  severity: high
  needs: ['node-serialize|funcster']
rule:
  kind: call_expression
  has: { field: function, regex: '(^|\.)(unserialize|deepDeserialize)$' }
  inside: { kind: program, stopBy: end, regex: '[\x22\x27](node-serialize|funcster)[\x22\x27]' }
---
id: js-weak-cipher
language: javascript
severity: warning
message: This cipher or mode does not keep data secret. Use createCipheriv with aes-256-gcm and a fresh IV.
url: https://cwe.mitre.org/data/definitions/327.html
metadata:
  topic: crypto
  severity: medium
  needs: ['createCipher|CryptoJS']
rule:
  kind: call_expression
  any:
    - has: { field: function, regex: '^crypto\.createCipher$|^CryptoJS\.(DES|TripleDES|RC4)\.encrypt$' }
    - all:
        - has: { field: function, regex: '(^|\.)createCipher(iv)?$' }
        - has: { field: arguments, regex: '(?i)^\(\s*[\x22\x27`](des|rc[24]|bf|blowfish|[\w-]*-ecb)' }
---
id: js-weak-password-hash
language: javascript
severity: error
message: A password hashed with MD5 or SHA-1 is quickly guessed. Use scrypt, Argon2 or bcrypt.
url: https://cwe.mitre.org/data/definitions/916.html
metadata:
  topic: crypto
  severity: high
  needs: ['(?i)md5|sha-?1']
rule:
  kind: call_expression
  all:
    - has: { field: function, regex: '(?i)^(\w+\.)?(createHash\(.(md5|sha-?1).\)\s*\.update|md5|sha1)$' }
    - has: { field: arguments, regex: '(?i)passw(or)?d\b' }
---
id: js-weak-hash
language: javascript
severity: hint
message: MD5 and SHA-1 can be forged. That is harmless for a cache key; where the hash protects something, use SHA-256.
url: https://cwe.mitre.org/data/definitions/328.html
metadata:
  topic: crypto
  severity: info
  needs: ['(?i)createHash\s*\(.(md[45]|sha-?1)']
rule:
  kind: call_expression
  all:
    - has: { field: function, regex: '(^|\.)createHash$' }
    - has: { field: arguments, regex: '(?i)^\(.(md[45]|sha-?1).\)$' }
