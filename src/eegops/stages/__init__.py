"""The steps of dvc.yaml. Each has ``run(root)``, and none imports another: they meet only in ``results``."""
