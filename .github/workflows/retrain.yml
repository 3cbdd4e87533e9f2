# Retrain what changed, and let each challenger face the gate.
#
# A runner keeps nothing, so the registry and the data must live elsewhere. Set the secrets
# MLFLOW_TRACKING_URI (with its user and password, if it has them) and those of your DVC remote.
name: retrain

on:
  push:
    branches: [main]
    paths: [params.yaml, "pipelines/**", "recordings/*.dvc"]
  schedule:
    - cron: "17 3 * * 1"
  workflow_dispatch:

concurrency: retrain

permissions:
  contents: write

jobs:
  retrain:
    runs-on: ubuntu-latest
    env:
      MLFLOW_TRACKING_URI: ${{ secrets.MLFLOW_TRACKING_URI }}
      MLFLOW_TRACKING_USERNAME: ${{ secrets.MLFLOW_TRACKING_USERNAME }}
      MLFLOW_TRACKING_PASSWORD: ${{ secrets.MLFLOW_TRACKING_PASSWORD }}
      AWS_ACCESS_KEY_ID: ${{ secrets.AWS_ACCESS_KEY_ID }}
      AWS_SECRET_ACCESS_KEY: ${{ secrets.AWS_SECRET_ACCESS_KEY }}
      DVC_NO_ANALYTICS: "1"
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with: {python-version: "3.11"}
      - run: make setup
      - id: remote
        run: if .venv/bin/dvc config core.remote; then echo "present=true" >> "$GITHUB_OUTPUT"; fi
      - if: steps.remote.outputs.present
        run: |
          .venv/bin/python -m pip install --quiet "dvc[s3]"
          .venv/bin/dvc pull --allow-missing
      - run: make retrain
      - name: Show the comparison
        run: |
          cat reports/promotion.md >> "$GITHUB_STEP_SUMMARY"
          if [ -z "$MLFLOW_TRACKING_URI" ]; then
            echo "MLFLOW_TRACKING_URI is not set, so this registry ends with the job." >> "$GITHUB_STEP_SUMMARY"
          fi
      - name: Keep the results and the hold-out
        if: steps.remote.outputs.present
        run: |
          .venv/bin/dvc push
          git add dvc.lock holdout
          git diff --cached --quiet && exit 0
          git -c user.name="github-actions[bot]" -c user.email="github-actions[bot]@users.noreply.github.com" \
            commit -m "Record the retrained results"
          git push
