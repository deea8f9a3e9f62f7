id: java-eval
language: java
severity: error
message: Text is run as a script or an expression here. Keep the script fixed and pass values to it as variables.
url: https://cwe.mitre.org/data/definitions/95.html
metadata:
  topic: eval
  severity: high
  needs: ['ScriptEngine|GroovyShell']
rule:
  kind: method_invocation
  has:
    {
      field: arguments,
      has: { nthChild: 1, not: { any: [{ kind: string_literal }, { regex: '^[A-Z][A-Z\d_]*$|Reader\b' }] } },
    }
  any:
    - all:
        - has: { field: name, regex: '^eval$' }
        - inside: { kind: program, stopBy: end, regex: 'ScriptEngine' }
    - all:
        - has: { field: name, regex: '^evaluate$' }
        - has: { field: object, regex: '(?i)shell' }
        - inside: { kind: program, stopBy: end, regex: 'GroovyShell' }
---
id: java-shell-string
language: java
severity: warning
message: This command is built from text, so a value in it can add arguments or commands. Give ProcessBuilder the program and each argument, with no shell.
url: https://cwe.mitre.org/data/definitions/78.html
metadata:
  topic: shell
  severity: medium
  needs: ['ProcessBuilder|\b(exec|command)\s*[(/]']
utils:
  # A name in capitals is taken for a constant.
  built:
    any:
      - { kind: binary_expression, has: { stopBy: end, kind: identifier, not: { regex: '^[A-Z][A-Z\d_]*$' } } }
      - { kind: method_invocation, regex: '^String\.format\(|\.formatted\(' }
rule:
  any:
    - kind: method_invocation
      all:
        - has: { field: name, regex: '^exec$' }
        - has: { field: object, regex: '^(Runtime\.getRuntime\(\)|runtime|rt)$' }
        - has: { field: arguments, has: { nthChild: 1, matches: built } }
    - any:
        - { kind: object_creation_expression, has: { field: type, regex: '^ProcessBuilder$' } }
        - { kind: method_invocation, has: { field: name, regex: '^(exec|command)$' } }
      has:
        field: arguments
        regex: '\x22([\w/]*/)?((ba|z|da)?sh|cmd(\.exe)?)\x22\s*,\s*\x22(-c|/[cC])\x22\s*,\s*([a-z]|String\.format|\x22([^\x22\\]|\\.)*\x22\s*\+\s*[a-z])'
---
id: java-sql-string
language: java
severity: warning
message: A value is pasted into this SQL, so it can change the query. Use a PreparedStatement and set it as a parameter.
url: https://cwe.mitre.org/data/definitions/89.html
metadata:
  topic: sql
  severity: medium
  needs: ['(?i)[\x22\x27`]\s*(select\s|insert\s+into\s|update\s+\S+\s+set\s|delete\s+from\s)']
rule:
  regex: '(?is)^(String\.format\(\s*)?\x22+\s*(select\s.*\sfrom\s|insert\s+into\s|update\s+\S+\s+set\s|delete\s+from\s)'
  any:
    - kind: method_invocation
      has: { field: name, regex: '^format(ted)?$' }
      regex: '(?s)([=<>]|\b(?i:like)|\b(?i:values)\s*\(([^)]*,)?\s*\x27)\s*\x27?(%%)?%s'
    - kind: binary_expression
      regex: '(?s)([=<>]|\b(?i:like)|\b(?i:values)\s*\(([^)]*,)?\s*\x27)\s*\x27?%?\x22\s*\+\s*[a-z]'
      not: { inside: { kind: binary_expression } }
  not:
    inside: { kind: argument_list, inside: { regex: '^((?i:log|logger)\.|System\.(out|err)\.|new \w*Exception\()' } }
---
id: java-tls-off
language: java
severity: error
message: Certificate or host name checks are off, so anyone on the network can pose as the server. Remove this and add the issuer to a trust store.
url: https://cwe.mitre.org/data/definitions/295.html
metadata:
  topic: tls
  severity: high
  needs:
    [
      'checkServerTrusted|SSLSession|ostnameVerifier|loadTrustMaterial|TrustAllStrategy|InsecureTrustManagerFactory|ALLOW_ALL_HOSTNAME',
    ]
rule:
  any:
    - kind: method_declaration
      all:
        - has: { field: name, regex: '^checkServerTrusted$' }
        - has: { field: body, not: { has: { regex: '^[^/{}]', not: { regex: '^return;$' } } } }
    - kind: method_declaration
      all:
        - has: { field: name, regex: '^verify$' }
        - has: { field: parameters, regex: 'SSLSession' }
        - has: { field: body, regex: '^\{\s*return true;\s*\}$' }
    - kind: lambda_expression
      regex: '->\s*true$'
      inside:
        { kind: argument_list, inside: { has: { field: name, regex: '(?i)hostnameVerifier$|^loadTrustMaterial$' } } }
    - any: [{ kind: field_access }, { kind: object_creation_expression }]
      regex: '^(new )?(NoopHostnameVerifier|TrustAllStrategy|InsecureTrustManagerFactory)(\.INSTANCE|\(\))$|^\w+\.ALLOW_ALL_HOSTNAME_VERIFIER$'
  # Behind a switch for this very purpose, it is the operator's choice.
  not:
    inside:
      stopBy: end
      any: [{ kind: if_statement }, { kind: ternary_expression }]
      has: { field: condition, regex: '(?i)insecure|ignore|skip|verif|self.?signed|unsafe|validat|trust.?all' }
---
id: java-unsafe-deserialize
language: java
severity: warning
message: This stream builds any class that the data names. Unless only you can write the data, use JSON, or set an ObjectInputFilter.
url: https://cwe.mitre.org/data/definitions/502.html
metadata:
  topic: deserialization
  severity: medium
  needs: ['ObjectInputStream|XMLDecoder']
rule:
  kind: object_creation_expression
  has: { field: type, regex: '(^|\.)(ObjectInputStream|XMLDecoder)$' }
  not:
    any:
      - has: { kind: class_body, regex: 'resolveClass' }
      - inside: { kind: method_declaration, stopBy: end, regex: 'setObjectInputFilter' }
---
id: java-weak-cipher
language: java
severity: warning
message: This cipher or mode does not keep data secret; plain "AES" means ECB. Use AES/GCM/NoPadding with a fresh IV.
url: https://cwe.mitre.org/data/definitions/327.html
metadata:
  topic: crypto
  severity: medium
  needs: ['\bCipher\b']
rule:
  kind: method_invocation
  all:
    - has: { field: object, regex: '(^|\.)Cipher$' }
    - has: { field: arguments, regex: '(?i)^\(\s*\x22(DES|TripleDES|RC[24]|ARCFOUR|Blowfish|AES\x22|AES/ECB)' }
---
id: java-weak-hash
language: java
severity: hint
message: MD5 and SHA-1 can be forged. That is harmless for a cache key; where the hash protects something, use SHA-256.
url: https://cwe.mitre.org/data/definitions/328.html
metadata:
  topic: crypto
  severity: info
  needs: ['MessageDigest']
rule:
  kind: method_invocation
  all:
    - has: { field: object, regex: '(^|\.)MessageDigest$' }
    - has: { field: arguments, regex: '(?i)^\(\s*\x22(MD[25]|SHA-?1)\x22' }
