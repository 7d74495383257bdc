"""Still figures. They know no kind of result: each result describes its own panels."""
