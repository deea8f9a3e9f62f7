/** What `init` writes. Everything is commented out, so that it changes nothing until someone decides. */
export const STARTER_FILES: Record<string, string> = {
  '.codegenie/config.yaml': `# Codegenie's settings for this repository. None is needed: remove the # from those that you want.

# exclude: [generated/, '**/*.snap'] # paths to leave out, written as in .gitignore
# skip: [semgrep] # probes that do not run
# rules: # a severity, or off, by rule id
#   unknown-user: off
#   js-sql-string: high
`,
  '.codegenie/exceptions.yaml': `# Risks that you accept for a while. A covered finding leaves the Problems list and --fail-on,
# and comes back after the day on which the entry expires. Remove the # from the example to start.
exceptions:
#  - rule: js-eval # any of rule, path and finding (an id); all that you give must match
#    path: legacy/**
#    reason: The old importer runs only on our own files, and is being replaced.
#    expires: 2099-12-31
#    approver: '@security'
`,
  '.codegenie/conventions/team.yaml': `# Your team's own rules. Each gather checks them, and a failure is a finding.
# In a pattern, ^ and $ match at each line. Remove the # from an example to start.
rules:
#  - id: has-healthcheck
#    kind: dockerfile_pattern # every Dockerfile must match
#    description: Our images declare a health check.
#    pattern: '^HEALTHCHECK\\s'
#  - id: no-latest-tag
#    kind: dockerfile_pattern_inverted # no Dockerfile may match
#    description: Base images are pinned to a version.
#    pattern: '^FROM\\s.*:latest\\b'
#  - id: node-version-declared
#    kind: file_pattern # every file of the glob must match
#    description: Each package says which Node.js it needs.
#    file_glob: '**/package.json'
#    pattern: '"engines"'
#  - id: has-security-policy
#    kind: missing_file # fails when no file matches
#    description: The repository says how to report a vulnerability.
#    file_glob: '{.github/,docs/,}SECURITY.md'
#    severity: low
`,
  '.codegenie/notes/README.md': `# Notes

<!--
Keep here, as Markdown files, what a newcomer or a coding agent should know and cannot read from the code.
"codegenie search" finds them. Name a file or a folder in a note, and "codegenie explain" shows the note for it.
-->
`,
};
