name: Nightly

on:
  schedule:
    - cron: "17 3 * * *"
  workflow_dispatch:
    inputs:
      accept:
        description: Accept the latest stored run as good, then run again
        type: boolean
        default: false
      new-baseline:
        description: Compare with nothing, and make this run the baseline (the first night, or after the history is lost)
        type: boolean
        default: false

permissions:
  contents: read

# Two runs at once would each save a history without the other.
concurrency: nightly

jobs:
  nightly:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-go@v6
        with:
          go-version-file: go.mod

      - name: Restore earlier runs
        uses: actions/cache/restore@v4
        with:
          path: out/nightly
          key: nightly-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: nightly-
      - name: Forget the previous summary
        run: rm -f out/nightly/summary.md

      - name: Accept the latest run
        if: ${{ inputs.accept && !inputs.new-baseline }}
        run: make nightly-accept

      - name: Run and compare
        run: make nightly
        env:
          NIGHTLY_NEW_BASELINE: ${{ inputs.new-baseline }}

      - name: Post the comparison
        if: ${{ !cancelled() && hashFiles('out/nightly/summary.md') != '' }}
        run: cat out/nightly/summary.md >>"$GITHUB_STEP_SUMMARY"

      # A history without a baseline would hide the good one, which may only have failed to download.
      - name: Store the runs
        if: ${{ !cancelled() && hashFiles('out/nightly/last-good') != '' }}
        uses: actions/cache/save@v4
        with:
          path: out/nightly
          key: nightly-${{ github.run_id }}-${{ github.run_attempt }}

      - name: Upload the trends
        if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: trends
          path: |
            out/nightly/summary.md
            out/nightly/trend
