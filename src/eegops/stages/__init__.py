"""The steps that dvc.yaml runs, one module a step."""
