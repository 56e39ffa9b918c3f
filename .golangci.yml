version: "2"

linters:
  default: standard
  enable:
    - asasalint
    - bidichk
    - copyloopvar
    - depguard
    - errname
    - errorlint
    - forbidigo
    - gocheckcompilerdirectives
    - gocritic
    - godox
    - intrange
    - makezero
    - misspell
    - nilerr
    - nolintlint
    - predeclared
    - reassign
    - revive
    - unconvert
    - usestdlibvars
    - usetesting
    - wastedassign

  settings:
    errcheck:
      # A terminal that cannot be written to leaves nowhere to report it.
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
    gocritic:
      # Appending to buffer[:0] is how the hot paths reuse memory.
      disabled-checks: [appendAssign]
    nolintlint:
      require-explanation: true
      require-specific: true
    revive:
      rules:
        - name: blank-imports
        - name: context-as-argument
        - name: dot-imports
        - name: error-return
        - name: error-strings
        - name: errorf
        - name: exported
          arguments: [disable-stuttering-check, disable-checks-on-methods]
        - name: file-length-limit
          arguments: [{ max: 500 }]
        - name: increment-decrement
        - name: indent-error-flow
        - name: package-comments
        - name: range
        - name: receiver-naming
        - name: superfluous-else
        - name: unreachable-code
        - name: var-declaration

    # Imports run one way: cmd, orchestrator, components and radio, internal.
    depguard:
      rules:
        commands:
          files: ["${base-path}/cmd/**"]
          deny:
            - { pkg: trunklab/components, desc: commands reach nodes through the orchestrator }
            - { pkg: trunklab/radio, desc: commands reach the radio through the orchestrator }
        orchestrator:
          files: ["${base-path}/orchestrator/**", "${base-path}/topologies/**"]
          deny:
            - { pkg: trunklab/cmd, desc: imports run from cmd to orchestrator }
        components:
          list-mode: lax
          files: ["${base-path}/components/**"]
          deny:
            - { pkg: trunklab/cmd, desc: imports run from cmd to components }
            - { pkg: trunklab/orchestrator, desc: imports run from orchestrator to components }
            - { pkg: trunklab/radio, desc: a node reaches the radio through node.Env }
        enb:
          list-mode: lax
          files: ["${base-path}/components/enb/**"]
          allow: [trunklab/components/enb]
          deny:
            - { pkg: trunklab/components, desc: components never import each other }
        pds:
          list-mode: lax
          files: ["${base-path}/components/pds/**"]
          allow: [trunklab/components/pds]
          deny:
            - { pkg: trunklab/components, desc: components never import each other }
        ue:
          list-mode: lax
          files: ["${base-path}/components/ue/**"]
          allow: [trunklab/components/ue]
          deny:
            - { pkg: trunklab/components, desc: components never import each other }
        mesh:
          list-mode: lax
          files: ["${base-path}/components/mesh/**"]
          allow: [trunklab/components/mesh]
          deny:
            - { pkg: trunklab/components, desc: components never import each other }
        radio:
          files: ["${base-path}/radio/**"]
          deny:
            - { pkg: trunklab/cmd, desc: imports run from cmd to radio }
            - { pkg: trunklab/orchestrator, desc: imports run from orchestrator to radio }
            - { pkg: trunklab/components, desc: the radio knows nodes only through internal/phy }
        internal:
          files: ["${base-path}/internal/**"]
          deny:
            - { pkg: trunklab/cmd, desc: internal is the bottom layer }
            - { pkg: trunklab/orchestrator, desc: internal is the bottom layer }
            - { pkg: trunklab/components, desc: internal is the bottom layer }
            - { pkg: trunklab/radio, desc: internal is the bottom layer }
        deterministic:
          list-mode: lax
          files:
            - "${base-path}/components/**"
            - "${base-path}/radio/**"
            - "${base-path}/internal/**"
            - "!$test"
            # Generators and test support run outside a lab.
            - "!**/*gen/**"
            - "!${base-path}/internal/**/*test/**"
            - "!${base-path}/internal/testtool/**"
            - "!${base-path}/internal/capture/tshark/**"
          allow: [net/netip$, math/rand/v2$]
          deny:
            - { pkg: net/, desc: nodes send through node.Env }
            - { pkg: os$, desc: nodes and protocols do not touch the host }
            - { pkg: os/, desc: nodes and protocols do not touch the host }
            - { pkg: syscall, desc: nodes and protocols do not touch the host }
            - { pkg: crypto/rand, desc: draw from node.Env.Rand }
            - { pkg: math/rand$, desc: draw from node.Env.Rand }

    forbidigo:
      analyze-types: true
      forbid:
        - pattern: ^time\.(Now|Since|Until|Sleep|After|AfterFunc|Tick|NewTimer|NewTicker)$
          pkg: ^time$
          msg: take the time and timers from node.Env
        - pattern: ^rand\.(Int|Uint|Float|Norm|Exp|Perm|Shuffle|N$)
          pkg: ^math/rand
          msg: draw from node.Env.Rand
        - pattern: ^net\.(Dial|Listen|Lookup|Resolve|File|Interface)
          pkg: ^net$
          msg: nodes send through node.Env
        - pattern: ^(fmt\.Print(f|ln)?|print|println)$
          msg: nodes report through events

  exclusions:
    generated: strict
    rules:
      - linters: [forbidigo]
        path: ^(cmd|orchestrator|internal/testtool|internal/capture/tshark|internal/(.*/)?[^/]*(gen|test))/|_test\.go$

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

formatters:
  enable: [gofmt]
