"""params.yaml and the recipes in pipelines/, checked and resolved into a plan."""
