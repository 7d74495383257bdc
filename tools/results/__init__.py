"""For maintainers: rebuilding the bundled data and the stored results."""
