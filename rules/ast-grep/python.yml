id: py-eval
language: python
severity: error
message: What seems to be outside input is run as code here. Parse it as data (json.loads, ast.literal_eval) or look the behaviour up in a table.
url: https://cwe.mitre.org/data/definitions/95.html
metadata:
  topic: eval
  severity: high
  needs: ['\b(eval|exec)\s*[(\\#]']
utils:
  input: { kind: identifier, regex: '(?i)\b(req|request|query|body|params?|argv|user\w*|\w*input|payload|location)\b' }
rule:
  kind: call
  all:
    - has: { field: function, regex: '^(eval|exec)$' }
    - has:
        { field: arguments, has: { nthChild: 1, any: [{ matches: input }, { has: { stopBy: end, matches: input } }] } }
---
# Lower than py-eval: with no sign of outside input, this is mostly a template engine or a plug-in loader at work.
id: py-code-from-text
language: python
severity: warning
message: Text is run as code here, which no namespace confines. Make sure that only trusted people write it, or use ast.literal_eval.
url: https://cwe.mitre.org/data/definitions/95.html
metadata:
  topic: eval
  severity: medium
  needs: ['\b(eval|exec)\s*[(\\#]']
utils:
  input: { kind: identifier, regex: '(?i)\b(req|request|query|body|params?|argv|user\w*|\w*input|payload|location)\b' }
  fixed: { kind: string, not: { has: { kind: interpolation } } }
rule:
  kind: call
  all:
    - has: { field: function, regex: '^(eval|exec)$' }
    - has:
        field: arguments
        has:
          nthChild: 1
          not:
            any:
              - matches: input
              - has: { stopBy: end, matches: input }
              - matches: fixed
              - { regex: '\.strip\(\)$', has: { field: function, has: { field: object, matches: fixed } } }
              # Running a file of the project, as setup.py does for its version, is an import by another name.
              - regex: '^compile\(|\.read(_text)?\([^()]*\)$'
---
id: py-shell-string
language: python
severity: warning
message: A shell runs this command, so a value in it can add commands. Use subprocess.run with an argument list and no shell.
url: https://cwe.mitre.org/data/definitions/78.html
metadata:
  topic: shell
  severity: medium
  needs: ['os\.(system|popen)|subprocess\.get|create_subprocess_shell|shell\s*=\s*True']
utils:
  # A name in capitals is taken for a constant.
  variable:
    any: [{ kind: identifier }, { kind: attribute }, { kind: call }, { kind: subscript }, { kind: tuple }]
    not: { regex: '^[A-Z][A-Z\d_]*$|^sys\.executable$|^[\w.]*quote\(' }
  built:
    any:
      - { kind: string, has: { kind: interpolation, has: { matches: variable } } }
      - { kind: concatenated_string, has: { matches: built } }
      - { kind: binary_operator, has: { any: [{ matches: variable }, { matches: built }] } }
      - kind: call
        all: [{ has: { field: function, regex: '\.format$' } }, { not: { regex: 'quote\(' } }]
rule:
  kind: call
  any:
    - all:
        - has:
            {
              field: function,
              regex: '^(os\.(system|popen)|subprocess\.get(status)?output|asyncio\.create_subprocess_shell)$',
            }
        - has: { field: arguments, has: { nthChild: 1, matches: built } }
    - all:
        - has: { field: function, regex: '^(subprocess\.|sp\.)?(run|call|check_call|check_output|Popen)$' }
        - has: { field: arguments, has: { kind: keyword_argument, regex: '^shell\s*=\s*True$' } }
        - has: { field: arguments, has: { nthChild: 1, any: [{ matches: built }, { matches: variable }] } }
---
id: py-sql-string
language: python
severity: warning
message: A value is pasted into this SQL, so it can change the query. Pass it as a parameter instead.
url: https://cwe.mitre.org/data/definitions/89.html
metadata:
  topic: sql
  severity: medium
  needs: ['(?i)[\x22\x27`]\s*(select\s|insert\s+into\s|update\s+\S+\s+set\s|delete\s+from\s)']
rule:
  regex: '(?is)^r?f?[\x22\x27]+\s*(select\s.*\sfrom\s|insert\s+into\s|update\s+\S+\s+set\s|delete\s+from\s)'
  any:
    - any: [{ kind: concatenated_string }, { kind: string, not: { inside: { kind: concatenated_string } } }]
      has: { kind: interpolation, stopBy: end }
      regex: '(?s)([=<>]|\b(?i:like)|\b(?i:values)\s*\(([^)]*,)?\s*\x27)\s*[\x22\x27]?%?\{[a-z_][\w.\[\]\x22\x27]*\}'
    - kind: call
      has: { field: function, regex: '[\x22\x27]\.format$' }
      regex: '(?s)([=<>]|\b(?i:like)|\b(?i:values)\s*\(([^)]*,)?\s*\x27)\s*[\x22\x27]?%?\{\w*\}'
    - kind: binary_operator
      not: { inside: { kind: binary_operator } }
      any:
        - has: { field: operator, regex: '^%$' }
          regex: '(?s)([=<>]|\b(?i:like)|\b(?i:values)\s*\(([^)]*,)?\s*\x27)\s*[\x22\x27]?(%%)?%(\(\w+\))?s'
        - regex: '(?s)([=<>]|\b(?i:like)|\b(?i:values)\s*\(([^)]*,)?\s*\x27)\s*(\\?[\x22\x27])?%?[\x22\x27]\s*\+\s*(str\(|[a-z_][\w.]*\s*(\+|\[|$))'
  not:
    inside:
      { kind: argument_list, inside: { has: { regex: '^(print|(log|logger|logging)\.\w+|\w*(Error|Exception))$' } } }
---
id: py-tls-off
language: python
severity: error
message: Certificate checks are off, so anyone on the network can pose as the server. Remove this and give the issuer's CA file instead.
url: https://cwe.mitre.org/data/definitions/295.html
metadata:
  topic: tls
  severity: high
  needs: ['verify\s*=\s*False|CERT_NONE|_create_unverified']
rule:
  any:
    - kind: keyword_argument
      regex: '^verify\s*=\s*False$'
      inside:
        kind: argument_list
        inside:
          {
            has:
              {
                field: function,
                regex: '^(requests|httpx)\.|(?i:session|client|http)\w*(\(\))?\.(get|post|put|patch|delete|head|request)$',
              },
          }
    - { kind: keyword_argument, regex: '^cert_reqs\s*=\s*(ssl\.CERT_NONE|.CERT_NONE.)$' }
    - { kind: assignment, regex: '\.verify_mode\s*=\s*ssl\.CERT_NONE$|(?i:session)\.verify\s*=\s*False$' }
    - { kind: attribute, regex: '^ssl\._create_unverified_context$' }
  # Behind a switch for this very purpose, it is the operator's choice.
  not:
    inside:
      stopBy: end
      any:
        - any: [{ kind: if_statement }, { kind: elif_clause }]
          has:
            {
              field: condition,
              regex: '(?i)insecure|ignore|skip|verif|self.?signed|unsafe|validat|cert_reqs|check_hostname',
            }
        - { kind: conditional_expression, regex: '(?is)\sif\s.*(insecure|ignore|skip|verif|unsafe|validat).*\selse\s' }
---
id: py-unsafe-deserialize
language: python
severity: warning
message: This format can carry code, which runs as it is read. Unless only you can write the data, use JSON.
url: https://cwe.mitre.org/data/definitions/502.html
metadata:
  topic: deserialization
  severity: medium
  needs: ['(ickle|dill|marshal)\.(load|decode)']
rule:
  kind: call
  has: { field: function, regex: '^((c?[pP]ickle|dill|marshal)\.loads?|jsonpickle\.decode)$' }
  not: { has: { field: arguments, regex: '^\(\s*\w+\.dumps\(' } }
---
id: py-unsafe-yaml
language: python
severity: error
message: This loader builds any Python object that the YAML names. Use yaml.safe_load.
url: https://cwe.mitre.org/data/definitions/502.html
metadata:
  topic: deserialization
  severity: high
  needs: ['yaml\.(unsafe_)?load']
transform:
  SAFE:
    replace:
      source: $CALL
      replace: '(?s)^yaml\.(?:unsafe_)?load(_all)?\s*\((.*?)(?:,\s*(?:Loader\s*=\s*)?(?:yaml\.)?C?(?:Unsafe)?Loader\s*,?\s*)?\)$'
      by: 'yaml.safe_load${1}(${2})'
fix: $SAFE
rule:
  kind: call
  pattern: $CALL
  any:
    - has: { field: function, regex: '^yaml\.unsafe_load(_all)?$' }
    - all:
        - has: { field: function, regex: '^yaml\.load(_all)?$' }
        - has:
            field: arguments
            any:
              [
                { regex: '[=,]\s*(yaml\.C?Loader|(yaml\.)?C?UnsafeLoader)\s*,?\s*\)$' },
                { not: { has: { nthChild: 2 } } },
              ]
        # In ruamel.yaml, `yaml` is an object whose load is safe.
        - not: { inside: { kind: module, stopBy: end, regex: 'ruamel' } }
---
id: py-weak-cipher
language: python
severity: warning
message: This cipher or mode does not keep data secret. Use AES-GCM with a fresh nonce, or Fernet.
url: https://cwe.mitre.org/data/definitions/327.html
metadata:
  topic: crypto
  severity: medium
  needs: ['(DES3?|ARC[24]|Blowfish)\.new|algorithms\.|ECB']
rule:
  kind: call
  any:
    - has:
        {
          field: function,
          regex: '(^|\.)((DES3?|ARC[24]|Blowfish)\.new|algorithms\.(TripleDES|ARC4|Blowfish)|modes\.ECB)$',
        }
    - all: [{ has: { field: function, regex: '(^|\.)AES\.new$' } }, { has: { field: arguments, regex: 'MODE_ECB' } }]
---
id: py-weak-password-hash
language: python
severity: error
message: A password hashed with MD5 or SHA-1 is quickly guessed. Use scrypt, Argon2 or bcrypt.
url: https://cwe.mitre.org/data/definitions/916.html
metadata:
  topic: crypto
  severity: high
  needs: ['md5|sha1']
rule:
  kind: call
  all:
    - has: { field: function, regex: '^(hashlib\.)?(md5|sha1)$' }
    - has: { field: arguments, regex: '(?i)passw(or)?d\b', not: { regex: 'usedforsecurity\s*=\s*False' } }
---
id: py-weak-hash
language: python
severity: hint
message: MD5 and SHA-1 can be forged. Where the hash protects something, use SHA-256; elsewhere pass usedforsecurity=False.
url: https://cwe.mitre.org/data/definitions/328.html
metadata:
  topic: crypto
  severity: info
  needs: ['hashlib\.']
rule:
  kind: call
  regex: '(?i)^hashlib\.((md5|sha1)\(|new\(.(md5|sha1).[,)])'
  has: { field: function, regex: '^hashlib\.\w+$' }
  not: { has: { field: arguments, regex: 'usedforsecurity\s*=\s*False' } }
