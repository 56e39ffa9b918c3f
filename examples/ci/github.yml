# Copy to .github/workflows/labs.yml in the repository that has your labs, in labs/.
# Set the repository variable TRUNKLAB_GIT_URL to where trunklab is cloned from.
name: Labs

on: [push, pull_request]

permissions:
  contents: read
  checks: write

jobs:
  labs:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-go@v5
        with:
          go-version: stable
          cache: false
      - name: Install trunklab
        env:
          TRUNKLAB_GIT_URL: ${{ vars.TRUNKLAB_GIT_URL }}
        run: |
          git clone --depth 1 "$TRUNKLAB_GIT_URL" "$RUNNER_TEMP/trunklab"
          make -C "$RUNNER_TEMP/trunklab" install PREFIX="$RUNNER_TEMP"
          echo "$RUNNER_TEMP/bin" >>"$GITHUB_PATH"
      - name: Run the scenarios
        run: |
          trunklab fmt --check labs
          trunklab test --out results labs
      - name: Publish the JUnit report
        if: ${{ !cancelled() }}
        uses: mikepenz/action-junit-report@v5
        with:
          report_paths: results/junit.xml
      - name: Publish the HTML reports and captures
        if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: results
          path: results
