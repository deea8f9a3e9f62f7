id: go-shell-string
language: go
severity: warning
message: A shell runs this command, so a value in it can add commands. Pass the program and its arguments to exec.Command directly.
url: https://cwe.mitre.org/data/definitions/78.html
metadata:
  topic: shell
  severity: medium
  needs: ['exec\.Command']
rule:
  kind: call_expression
  all:
    - has: { field: function, regex: '^exec\.Command(Context)?$' }
    - has:
        field: arguments
        has:
          any:
            - { kind: binary_expression, has: { stopBy: end, kind: identifier } }
            - { kind: call_expression, regex: '^(fmt\.Sprintf|strings\.Join)\(' }
            - kind: identifier
            - kind: selector_expression
          follows:
            regex: '^\x22(-l?c|/[cC])\x22$'
            stopBy: { not: { regex: '^,$' } }
            follows: { regex: '^\x22([\w/]*/)?((ba|z|da)?sh|cmd(\.exe)?)\x22$', stopBy: end }
---
id: go-sql-string
language: go
severity: warning
message: A value is pasted into this SQL, so it can change the query. Pass it as a parameter instead.
url: https://cwe.mitre.org/data/definitions/89.html
metadata:
  topic: sql
  severity: medium
  needs: ['(?i)[\x22\x27`]\s*(select\s|insert\s+into\s|update\s+\S+\s+set\s|delete\s+from\s)']
rule:
  regex: '(?is)^(fmt\.Sprintf\(\s*)?[\x22`]\s*(select\s.*\sfrom\s|insert\s+into\s|update\s+\S+\s+set\s|delete\s+from\s)'
  any:
    - kind: call_expression
      has: { field: function, regex: '^fmt\.Sprintf$' }
      not: { has: { field: arguments, has: { kind: call_expression, regex: '(?i)^[\w.]*(quote|escape)' } } }
      regex: '(?s)([=<>]|\b(?i:like)|\b(?i:values)\s*\(([^)]*,)?\s*\x27)\s*\x27?(%%)?%[sv]'
    - kind: binary_expression
      regex: '(?s)([=<>]|\b(?i:like)|\b(?i:values)\s*\(([^)]*,)?\s*\x27)\s*\x27?%?[\x22`]\s*\+\s*([a-z_][\w.]*\s*(\+|\[|$)|r\.)'
      not: { inside: { kind: binary_expression } }
---
id: go-tls-off
language: go
severity: error
message: Certificate checks are off, so anyone on the network can pose as the server. Remove this and add the issuer to RootCAs.
url: https://cwe.mitre.org/data/definitions/295.html
metadata:
  topic: tls
  severity: high
  needs: ['InsecureSkipVerify']
rule:
  any:
    - { kind: keyed_element, regex: '^InsecureSkipVerify\s*:\s*true$' }
    - { kind: assignment_statement, regex: '\.InsecureSkipVerify\s*=\s*true$' }
  not:
    any:
      # Behind a switch for this very purpose, it is the operator's choice.
      - inside:
          stopBy: end
          kind: if_statement
          has: { field: condition, regex: '(?i)insecure|ignore|skip|verif|self.?signed|unsafe|validat' }
      # It is also how Go is told to use a check of one's own.
      - inside:
          {
            stopBy: end,
            any: [{ kind: literal_value }, { kind: block }],
            regex: 'Verify(PeerCertificate|Connection)\s*[:=]',
          }
---
id: go-weak-cipher
language: go
severity: warning
message: This cipher does not keep data secret. Use crypto/aes with GCM.
url: https://cwe.mitre.org/data/definitions/327.html
metadata:
  topic: crypto
  severity: medium
  needs: ['(des|rc4)\.New']
rule:
  kind: call_expression
  has: { field: function, regex: '^(des\.New(TripleDES)?Cipher|rc4\.NewCipher)$' }
---
id: go-weak-password-hash
language: go
severity: error
message: A password hashed with MD5 or SHA-1 is quickly guessed. Use scrypt, Argon2 or bcrypt.
url: https://cwe.mitre.org/data/definitions/916.html
metadata:
  topic: crypto
  severity: high
  needs: ['(md5|sha1)\.Sum']
rule:
  kind: call_expression
  all:
    - has: { field: function, regex: '^(md5|sha1)\.Sum$' }
    - has: { field: arguments, regex: '(?i)passw(or)?d\b' }
---
id: go-weak-hash
language: go
severity: hint
message: MD5 and SHA-1 can be forged. That is harmless for a cache key; where the hash protects something, use SHA-256.
url: https://cwe.mitre.org/data/definitions/328.html
metadata:
  topic: crypto
  severity: info
  needs: ['(md5|sha1)\.(New|Sum)']
rule:
  kind: call_expression
  has: { field: function, regex: '^(md5|sha1)\.(New|Sum)$' }
