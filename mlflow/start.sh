#!/bin/sh
# Start the MLflow server. Artifacts pass through it, so clients need no credentials for the bucket.
# Arguments go on to `mlflow server`, such as --app-name basic-auth.
set -eu
while IFS== read -r name value; do
  case $name in '' | '#'*) continue ;; esac
  printenv "$name" >/dev/null || export "$name=$value"
done <"$(dirname "$0")/server.env"
exec mlflow server --serve-artifacts "$@"
