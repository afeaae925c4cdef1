"""How are the books kept and judged live, across processes and failures? See docs/architecture.md."""
