# Data is followed through variables, operators and the functions named here. Any other function is taken to
# clean it: a missed flow costs less than a false alarm at this severity.
rules:
  - id: py-request-to-eval
    message: Request data is run as code, so a caller can run anything on the server. Parse it as data (json.loads, ast.literal_eval) instead.
    severity: ERROR
    metadata:
      topic: eval
      severity: critical
      references: ['https://cwe.mitre.org/data/definitions/95.html']
      needs: ['\brequest\b|@[\w.]+\.(get|post|put|patch|delete)\b', '\b(eval|exec)\b']
    languages: [python]
    mode: taint
    options:
      &options { taint_assume_safe_functions: true, taint_assume_safe_booleans: true, taint_assume_safe_indexes: true }
    pattern-sources: &sources
      - patterns:
          - pattern-either:
              - pattern: $REQUEST.$PART
              - pattern: $REQUEST.$PART(...)
              - pattern: $REQUEST.$PART.get(...)
          - metavariable-regex: { metavariable: $REQUEST, regex: '^((self|flask)\.)?request$' }
          - metavariable-regex:
              metavariable: $PART
              regex: '^(args|form|values|json|get_json|data|body|cookies|headers|GET|POST|COOKIES|query_params|path_params)$'
      # A text parameter of a FastAPI route.
      - patterns:
          - pattern-inside: |
              @$APP.$METHOD(...)
              def $HANDLER(..., $PARAMETER: str, ...):
                ...
          - metavariable-regex: { metavariable: $METHOD, regex: '^(get|post|put|patch|delete)$' }
          - metavariable-regex: { metavariable: $APP, regex: '^(app|api|\w*router)$' }
          - focus-metavariable: $PARAMETER
    pattern-propagators: &propagators
      - patterns:
          - pattern-either: [{ pattern: '$PASS(..., $FROM, ...)' }, { pattern: '$PASS(..., $NAME=$FROM, ...)' }]
          - metavariable-regex:
              metavariable: $PASS
              regex: '(?s)^(str|unquote|text|Path|json\.loads|os\.path\.(join|abspath|normpath)|.*\.(format|join))$'
        from: $FROM
        to: $PASS
        by-side-effect: false
      # Only literal arguments, so that the inner pattern can match nothing but the receiver.
      # (metavariable-pattern would say it directly, but makes semgrep give up on some files.)
      - patterns:
          - pattern-either: [{ pattern: '$PASS()' }, { pattern: '$PASS("...", ...)' }]
          - pattern: $FROM.$METHOD(...)
          - metavariable-regex:
              { metavariable: $PASS, regex: '(?s).*\.([lr]?strip|lower|upper|split|decode|encode|get)$' }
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
                  - pattern: not $VALIDATE(..., $CHECKED, ...)
                  - metavariable-regex:
                      { metavariable: $VALIDATE, regex: '(?i)^(?!.*(exists|isfile|isdir|isinstance|^len$))' }
              - pattern: $CHECKED not in $ALLOWED
              - pattern: $CHECKED.isdigit()
              - pattern: $CHECKED.isalnum()
              - pattern: re.match($PATTERN, $CHECKED, ...)
              - pattern: re.fullmatch($PATTERN, $CHECKED, ...)
          - focus-metavariable: $CHECKED
    pattern-sinks:
      - patterns:
          - pattern-either: [{ pattern: 'eval($CODE, ...)' }, { pattern: 'exec($CODE, ...)' }]
          - focus-metavariable: $CODE

  - id: py-request-to-shell
    message: Request data reaches a shell, so a caller can run any command. Use subprocess.run with an argument list, and check the value.
    severity: ERROR
    metadata:
      topic: shell
      severity: critical
      references: ['https://cwe.mitre.org/data/definitions/78.html']
      needs: ['\brequest\b|@[\w.]+\.(get|post|put|patch|delete)\b', 'system|popen|subprocess']
    languages: [python]
    mode: taint
    options: *options
    pattern-sources: *sources
    pattern-propagators: *propagators
    pattern-sanitizers: [*checked]
    pattern-sinks:
      - patterns:
          - pattern-either:
              - pattern: os.system($COMMAND)
              - pattern: os.popen($COMMAND, ...)
              - pattern: subprocess.getoutput($COMMAND, ...)
              - pattern: subprocess.$RUN($COMMAND, ..., shell=True, ...)
          - focus-metavariable: $COMMAND

  - id: py-request-to-sql
    message: Request data is pasted into SQL, so a caller can change the query. Pass it as a parameter instead.
    severity: ERROR
    metadata:
      topic: sql
      severity: high
      references: ['https://cwe.mitre.org/data/definitions/89.html']
      needs: ['\brequest\b|@[\w.]+\.(get|post|put|patch|delete)\b', 'execute|\braw\b']
    languages: [python]
    mode: taint
    options: *options
    pattern-sources: *sources
    pattern-propagators: *propagators
    pattern-sanitizers: [*checked]
    pattern-sinks:
      - patterns:
          - pattern-either:
              - patterns:
                  - pattern: $DATABASE.execute($SQL, ...)
                  - metavariable-regex:
                      {
                        metavariable: $DATABASE,
                        regex: '(?i)^(.*[._])?(c|cur|curs|cursor|con|conn|connection|db|database|session|engine)(\(\))?$',
                      }
              - pattern: $DATABASE.executescript($SQL)
              - pattern: $MODEL.objects.raw($SQL, ...)
          - focus-metavariable: $SQL

  - id: py-request-to-path
    message: Request data picks a file, so a caller can leave the folder with "../". Use os.path.basename or safe_join, or check the resolved path.
    severity: ERROR
    metadata:
      topic: path
      severity: high
      references: ['https://cwe.mitre.org/data/definitions/22.html']
      needs:
        ['\brequest\b|@[\w.]+\.(get|post|put|patch|delete)\b', '\b(open|remove|unlink|rmtree|send_file|FileResponse)\b']
    languages: [python]
    mode: taint
    options: *options
    pattern-sources: *sources
    pattern-propagators: *propagators
    pattern-sanitizers:
      - *checked
      - by-side-effect: true
        patterns:
          - pattern-either:
              - pattern: $CHECKED.startswith(...)
              - pattern: $CHECKED.is_relative_to(...)
              - pattern: '".." in $CHECKED'
          - focus-metavariable: $CHECKED
    pattern-sinks:
      - patterns:
          - pattern-either:
              - pattern: open($FILE, ...)
              - pattern: os.remove($FILE)
              - pattern: os.unlink($FILE)
              - pattern: shutil.rmtree($FILE, ...)
              - pattern: flask.send_file($FILE, ...)
              - pattern: fastapi.responses.FileResponse($FILE, ...)
          - pattern-not-inside: |
              if <... not $VALIDATE(..., $FILE.$AS_TEXT(), ...) ...>:
                ...
              ...
          - focus-metavariable: $FILE
