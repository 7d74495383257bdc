"""For maintainers: building, refreshing and checking the book."""
