# Data is followed through variables, operators and the functions named here. Any other function is taken to
# clean it: a missed flow costs less than a false alarm at this severity.
rules:
  - id: js-request-to-eval
    message: Request data is run as code, so a caller can run anything on the server. Parse it as data (JSON.parse, Number) instead.
    severity: ERROR
    metadata:
      topic: eval
      severity: critical
      references: ['https://cwe.mitre.org/data/definitions/95.html']
      needs: ['\b(req|request|ctx)\b', '\b(eval|Function)\b|runIn\w*Context']
    languages: &languages [javascript, typescript]
    mode: taint
    options:
      &options { taint_assume_safe_functions: true, taint_assume_safe_booleans: true, taint_assume_safe_indexes: true }
    pattern-sources: &sources
      - patterns:
          - pattern: $REQUEST.$PART
          # A sanitizer cannot clean a field that is read again, since each read is a source.
          - pattern-not-inside: |
              if (<... !$VALIDATE(..., $REQUEST.$PART.$FIELD, ...) ...>) { ... }
              ...
          - metavariable-regex: { metavariable: $REQUEST, regex: '^(req|request|ctx|ctx\.request)$' }
          - metavariable-regex: { metavariable: $PART, regex: '^(query|body|params|headers|cookies)$' }
      - patterns:
          - pattern: $REQUEST.$READ(...)
          - metavariable-regex: { metavariable: $REQUEST, regex: '^(req|request|c\.req)$' }
          - metavariable-regex: { metavariable: $READ, regex: '^(param|header|json|formData)$' }
    pattern-propagators: &propagators
      - patterns:
          - pattern: $PASS(..., $FROM, ...)
          - metavariable-regex:
              metavariable: $PASS
              regex: '(?s)^(String|decodeURI(Component)?|JSON\.parse|(path\.)?(join|resolve|normalize)|util\.format)$'
        from: $FROM
        to: $PASS
        by-side-effect: false
      # Only literal arguments, so that the inner pattern can match nothing but the receiver.
      # (metavariable-pattern would say it directly, but makes semgrep give up on some files.)
      - patterns:
          - pattern-either: [{ pattern: '$PASS()' }, { pattern: '$PASS("...", ...)' }]
          - pattern: $FROM.$METHOD(...)
          - metavariable-regex:
              { metavariable: $PASS, regex: '(?s).*\.(trim|toString|to(Lower|Upper)Case|split|join)$' }
        from: $FROM
        to: $PASS
        by-side-effect: false
    pattern-sanitizers:
      - &checked
        by-side-effect: true
        patterns:
          - pattern-either:
              # Services mostly validate with functions of their own.
              - patterns:
                  - pattern: '!$VALIDATE(..., $CHECKED, ...)'
                  - metavariable-regex: { metavariable: $VALIDATE, regex: '(?i)^(?!.*exists)' }
              - pattern: $PATTERN.test($CHECKED)
              - pattern: $ALLOWED.includes($CHECKED)
              - pattern: $ALLOWED.has($CHECKED)
          - focus-metavariable: $CHECKED
    pattern-sinks:
      - patterns:
          - pattern-either:
              - pattern: eval($CODE)
              - pattern: new Function(..., $CODE)
              - pattern: Function(..., $CODE)
              - pattern: vm.runInNewContext($CODE, ...)
              - pattern: vm.runInThisContext($CODE, ...)
              - pattern: vm.runInContext($CODE, ...)
          - focus-metavariable: $CODE

  - id: js-request-to-shell
    message: Request data reaches a shell, so a caller can run any command. Use execFile with an argument list, and check the value.
    severity: ERROR
    metadata:
      topic: shell
      severity: critical
      references: ['https://cwe.mitre.org/data/definitions/78.html']
      needs: ['\b(req|request|ctx)\b', 'exec|shell']
    languages: *languages
    mode: taint
    options: *options
    pattern-sources: *sources
    pattern-propagators: *propagators
    pattern-sanitizers: [*checked]
    pattern-sinks:
      - patterns:
          - pattern-either:
              - patterns:
                  - pattern: $RUN($COMMAND, ...)
                  - metavariable-regex:
                      metavariable: $RUN
                      regex: '^((cp|child_?[pP]rocess|shell|shelljs|require\(.(node:)?child_process.\))\.)?exec(Sync|Async|Promise)?$'
              - pattern: '$RUN($COMMAND, ..., {..., shell: true, ...}, ...)'
          - focus-metavariable: $COMMAND

  - id: js-request-to-sql
    message: Request data is pasted into SQL, so a caller can change the query. Pass it as a parameter instead.
    severity: ERROR
    metadata:
      topic: sql
      severity: high
      references: ['https://cwe.mitre.org/data/definitions/89.html']
      needs: ['\b(req|request|ctx)\b', 'Raw|\.\s*(query|execute|raw|exec|prepare|run|all)\b']
    languages: *languages
    mode: taint
    options: *options
    pattern-sources: *sources
    pattern-propagators: *propagators
    pattern-sanitizers:
      - *checked
      # An object or a list holds parameters, not SQL text.
      - { pattern: '({...})', exact: true }
      - { pattern: '[...]', exact: true }
    pattern-sinks:
      - patterns:
          # Matches the whole file. It lets semgrep pass over files with no such call before it parses them.
          - pattern-inside:
              pattern-regex: '(?is)\A(?=.*?(Raw(Unsafe)?[(<]|\b(db|database|pool|client|conn?|connection|knex|sequelize|mysql|pg|sql|tr?x|manager|datasource)[\s!?]*\.(query|execute|raw|exec|prepare|run|all)\b)).*'
          - pattern-either:
              - patterns:
                  - pattern: $DATABASE.$RUN($SQL, ...)
                  - metavariable-regex:
                      { metavariable: $RUN, regex: '^(whereRaw|orderByRaw|\$queryRawUnsafe|\$executeRawUnsafe)$' }
              - patterns:
                  - pattern: $DATABASE.$RUN($SQL, ...)
                  # A whole body is an object of options, as search and GraphQL clients take.
                  - pattern-not: $DATABASE.$RUN($ANY.body, ...)
                  - metavariable-regex: { metavariable: $RUN, regex: '^(query|execute|raw|exec|prepare|run|all)$' }
                  - metavariable-regex:
                      metavariable: $DATABASE
                      regex: '(?i)^(.*\.)?(db|database|pool|client|conn|con|connection|knex|sequelize|mysql|pg|sql|trx|tx|manager|datasource)$'
          - focus-metavariable: $SQL

  - id: js-request-to-path
    message: Request data picks a file, so a caller can leave the folder with "../". Use path.basename, or check the resolved path against the folder.
    severity: ERROR
    metadata:
      topic: path
      severity: high
      references: ['https://cwe.mitre.org/data/definitions/22.html']
      needs: ['\b(req|request|ctx)\b', '\bfs[pe]?\b|(read|write|append|send)File|create(Read|Write)Stream|download']
    languages: *languages
    mode: taint
    options: *options
    pattern-sources: *sources
    pattern-propagators: *propagators
    pattern-sanitizers: [*checked]
    pattern-sinks:
      - patterns:
          - pattern-either:
              - patterns:
                  - pattern: $USE($FILE, ...)
                  - metavariable-regex:
                      metavariable: $USE
                      regex: '^(fs[pe]?(\.promises)?\.(open|rm|unlink|readdir)|(fs[pe]?(\.promises)?\.)?((read|write|append)File|create(Read|Write)Stream))(Sync)?$'
              - patterns:
                  - pattern-either: [{ pattern: 'res.sendFile($FILE, ...)' }, { pattern: 'res.download($FILE, ...)' }]
                  - pattern-not: 'res.$SEND($FILE, ..., {..., root: $ROOT, ...}, ...)'
          - pattern-not-inside: |
              if (<... $CHECKED.startsWith(...) ...>) { ... }
              ...
          - pattern-not-inside: |
              if (<... $CHECKED.includes('..') ...>) { ... }
              ...
          - focus-metavariable: $FILE
