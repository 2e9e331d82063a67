"""The experiments of `air-sat reproduce`. Each paper's module, and `league`, has `experiments(budget)`."""
