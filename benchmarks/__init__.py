"""The benchmarks behind docs/performance.md. They are not part of the installed package."""
