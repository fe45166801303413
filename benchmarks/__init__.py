"""exactver beside its peers, as whole processes. The method is in docs/performance.md."""
