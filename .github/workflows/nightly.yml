name: nightly

on:
  schedule:
    - cron: "17 2 * * *"
  workflow_dispatch:

permissions:
  contents: read

concurrency: nightly

jobs:
  nightly:
    runs-on: ubuntu-latest
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Fetch the earlier nights
        uses: actions/cache/restore@v4
        with:
          path: runs/nightly
          key: nightly-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: nightly-
      - run: make nightly
      - name: Summarise, and keep the last seven nights
        if: always()
        id: tonight
        run: |
          folder=$(ls -d runs/nightly/*/ | tail -n 1)
          echo "folder=$folder" >> "$GITHUB_OUTPUT"
          cat "$folder"/compare.md "$folder"/tables/headline.md >> "$GITHUB_STEP_SUMMARY" || true
          ls -d runs/nightly/*/ | head -n -7 | xargs -r rm -r
      - uses: actions/cache/save@v4
        if: always()
        with:
          path: runs/nightly
          key: nightly-${{ github.run_id }}-${{ github.run_attempt }}
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: nightly
          path: ${{ steps.tonight.outputs.folder }}
