"""The equations of the native engine, in `language`. They run compiled, or as plain Python."""
