version: "2"
run:
  allow-parallel-runners: true
linters:
  default: standard
  enable:
    - containedctx
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - gocritic
    - intrange
    - misspell
    - nilerr
    - nolintlint
    - revive
    - thelper
    - unconvert
    - unparam
    - usetesting
  settings:
    depguard: # the floors of CONTRIBUTING.md: each may import only those below it
      rules:
        app:
          list-mode: lax
          files: ["${base-path}/app/**", "!$test"]
          deny: [{pkg: github.com/streamreplay/replay, desc: a floor imports only those below it}]
          allow:
            - github.com/streamreplay/replay/app
            - github.com/streamreplay/replay/reports
            - github.com/streamreplay/replay/harness
            - github.com/streamreplay/replay/policies
            - github.com/streamreplay/replay/datasets
            - github.com/streamreplay/replay/trace
            - github.com/streamreplay/replay/internal
        reports:
          list-mode: lax
          files: ["${base-path}/reports/**", "!$test"]
          deny: [{pkg: github.com/streamreplay/replay, desc: a floor imports only those below it}]
          allow:
            - github.com/streamreplay/replay/reports
            - github.com/streamreplay/replay/harness
            - github.com/streamreplay/replay/policies
            - github.com/streamreplay/replay/datasets
            - github.com/streamreplay/replay/trace
            - github.com/streamreplay/replay/internal
        harness:
          list-mode: lax
          files: ["${base-path}/harness/**", "!$test"]
          deny: [{pkg: github.com/streamreplay/replay, desc: a floor imports only those below it}]
          allow:
            - github.com/streamreplay/replay/harness
            - github.com/streamreplay/replay/policies
            - github.com/streamreplay/replay/datasets
            - github.com/streamreplay/replay/trace
            - github.com/streamreplay/replay/internal
        policies:
          list-mode: lax
          files: ["${base-path}/policies/**", "!**/policytest/**", "!$test"]
          deny: [{pkg: github.com/streamreplay/replay, desc: a floor imports only those below it}]
          allow:
            - github.com/streamreplay/replay/policies
            - github.com/streamreplay/replay/datasets
            - github.com/streamreplay/replay/trace
            - github.com/streamreplay/replay/internal
        datasets:
          list-mode: lax
          files: ["${base-path}/datasets/**", "!$test"]
          deny: [{pkg: github.com/streamreplay/replay, desc: a floor imports only those below it}]
          allow:
            - github.com/streamreplay/replay/datasets
            - github.com/streamreplay/replay/trace
            - github.com/streamreplay/replay/internal
        trace:
          list-mode: lax
          files: ["${base-path}/trace/**", "!$test"]
          deny: [{pkg: github.com/streamreplay/replay, desc: a floor imports only those below it}]
          allow:
            - github.com/streamreplay/replay/trace
            - github.com/streamreplay/replay/internal
        internal:
          list-mode: lax
          files: ["${base-path}/internal/**", "!$test"]
          deny: [{pkg: github.com/streamreplay/replay, desc: a floor imports only those below it}]
          allow:
            - github.com/streamreplay/replay/internal
        engine:
          list-mode: lax
          files: ["${base-path}/internal/engine/**", "!$test"]
          deny: [{pkg: github.com/streamreplay/replay, desc: a floor imports only those below it}]
          allow:
            - github.com/streamreplay/replay/internal/engine
            - github.com/streamreplay/replay/internal/base
        render:
          list-mode: lax
          files: ["${base-path}/internal/render/**", "!$test"]
          deny: [{pkg: github.com/streamreplay/replay, desc: a floor imports only those below it}]
          allow:
            - github.com/streamreplay/replay/internal/render
            - github.com/streamreplay/replay/internal/base
        base:
          list-mode: lax
          files: ["${base-path}/internal/base/**", "!$test"]
          deny: [{pkg: github.com/streamreplay/replay, desc: a floor imports only those below it}]
          allow:
            - github.com/streamreplay/replay/internal/base
    gocritic:
      disabled-checks:
        - appendAssign # reusing a buffer is the norm here
        - unlambda # it would bind a receiver before its flags are parsed
    errcheck:
      exclude-functions:
        # Messages to a terminal, and closing what was only read.
        - fmt.Fprintln
        - fmt.Fprintf
        - (*github.com/streamreplay/replay/trace.Trace).Close
        - (*github.com/streamreplay/replay/internal/engine/rows.Set).Close
  exclusions:
    rules:
      - linters: [errcheck]
        source: ^\s*defer (\w+\.Close|os\.RemoveAll)\(
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
formatters:
  enable:
    - gofmt
