"""DataModules, LightningModules, augmentation, pruning and fitting."""
