"""One module per rule file. A job reads files, calls a stage and writes files."""
