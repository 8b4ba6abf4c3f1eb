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
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - name: Fetch the earlier nights
        uses: actions/cache/restore@v5
        with:
          path: runs/nightly
          key: nightly-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: nightly-
      - run: echo "TONIGHT=$(date -u +%F)" >> "$GITHUB_ENV"
      # A folder of this date from the cache is an earlier attempt's. Only its store is of use.
      - run: rm -f runs/nightly/"$TONIGHT"/{results.csv,compare.*}
      - run: make nightly
      - name: Summarise, and keep the last seven nights
        if: always()
        id: tonight
        run: |
          folder=runs/nightly/$TONIGHT
          test -f "$folder"/results.csv || { echo "No results." >> "$GITHUB_STEP_SUMMARY"; exit 1; }
          cat "$folder"/compare.md "$folder"/tables/headline.md >> "$GITHUB_STEP_SUMMARY" || true
          ls -d runs/nightly/*/ | head -n -7 | xargs -r rm -r
      - uses: actions/cache/save@v5
        if: always() && steps.tonight.outcome == 'success'
        with:
          path: runs/nightly
          key: nightly-${{ github.run_id }}-${{ github.run_attempt }}
      - uses: actions/upload-artifact@v6
        if: always() && steps.tonight.outcome == 'success'
        with:
          name: nightly
          path: runs/nightly/${{ env.TONIGHT }}
