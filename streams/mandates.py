"""The public name of `load_mandates`, which docs/compatibility.md lists."""

from streams.config.mandates import load_mandates

__all__ = ["load_mandates"]
