version: "2"

linters:
  default: standard
  enable:
    - copyloopvar
    - errorlint
    - gocritic
    - lll
    - misspell
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
  settings:
    lll:
      line-length: 120
      tab-width: 4
    revive:
      rules:
        - name: exported
        - name: package-comments
        - name: receiver-naming
        - name: redefines-builtin-id
        - name: unused-parameter
        - name: var-naming
  exclusions:
    rules:
      # The expected output of an example cannot be wrapped.
      - linters: [lll]
        path: (example|quickstart/main)_test\.go
        source: '^\t// '

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
