"""The one audit of every estimate: a bounded effort to refute it before it is trusted."""
