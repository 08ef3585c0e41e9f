version: "2"

run:
  allow-serial-runners: true

linters:
  enable:
    - depguard
    - errorlint
    - misspell
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usetesting
  settings:
    errcheck:
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
    nolintlint:
      require-explanation: true
      require-specific: true
    revive:
      rules:
        - name: exported
          arguments: [disableStutteringCheck]
        - name: package-comments
        - name: context-as-argument
          arguments: [{ allowTypesBefore: "*testing.T,*testing.B,testing.TB" }]
        - name: error-return
        - name: indent-error-flow
        - name: receiver-naming
        - name: unreachable-code
        - name: var-naming
    depguard:
      # Imports run one way. See docs/architecture.md.
      rules:
        spec:
          files: ["${base-path}/spec/**", "!$test"]
          list-mode: lax
          deny: [{ pkg: github.com/interleave/interleave, desc: spec imports nothing else of ours }]
          allow: [github.com/interleave/interleave/spec]
        generators:
          files: ["${base-path}/generators/**", "!$test"]
          list-mode: lax
          deny: [{ pkg: github.com/interleave/interleave, desc: generators imports only spec }]
          allow: [github.com/interleave/interleave/spec]
        properties:
          files: ["${base-path}/properties/**", "!$test"]
          list-mode: lax
          deny: [{ pkg: github.com/interleave/interleave, desc: properties imports only spec }]
          allow: [github.com/interleave/interleave/spec, github.com/interleave/interleave/properties]
        reports:
          files: ["${base-path}/reports/**", "!$test"]
          list-mode: lax
          deny: [{ pkg: github.com/interleave/interleave, desc: reports imports only spec }]
          allow: [github.com/interleave/interleave/spec, github.com/interleave/interleave/reports]
        harness:
          files: ["${base-path}/harness/**", "!$test"]
          list-mode: lax
          deny:
            - { pkg: github.com/interleave/interleave/impls, desc: the harness knows no one object }
            - { pkg: github.com/spf13/cobra, desc: flags belong to the command }
        engine:
          files: ["${base-path}/harness/internal/engine/**", "${base-path}/harness/mem/**"]
          list-mode: lax
          deny:
            - { pkg: github.com/interleave/interleave/harness/internal/gomodel, desc: a subject tells the engine what it needs }
            - { pkg: github.com/interleave/interleave/harness/internal/grading, desc: the engine knows nothing of grading }
        gomodel:
          files: ["${base-path}/harness/internal/gomodel/**"]
          list-mode: lax
          deny: [{ pkg: github.com/interleave/interleave/harness/internal/grading, desc: the model of Go knows nothing of grading }]
        impls:
          files: ["${base-path}/impls/**", "!${base-path}/impls/catalog/**", "!$test"]
          list-mode: lax
          deny: [{ pkg: github.com/interleave/interleave, desc: an algorithm needs only spec and harness/mem }]
          allow:
            - github.com/interleave/interleave/spec
            - github.com/interleave/interleave/harness/mem
            - github.com/interleave/interleave/impls

formatters:
  enable: [gofmt]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
