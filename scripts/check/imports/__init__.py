"""Finds which source files import which, for `scripts/check/layout`.

| Module | Job |
| --- | --- |
| `graph` | An `Import`, and the circles among many |
| `python` | The imports of Python files |
| `rust` | The imports of a crate's files, each traced to the file that defines the item |
| `rust_syntax` | Reads the modules, definitions, `use` lines and paths of a crate |
"""
