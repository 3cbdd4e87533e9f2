"""DataModules, LightningModules, callbacks, devices, augmentation, pruning and fitting."""
