"""Download the files of the Kenneth R. French Data Library."""


def fetch_french() -> None:
    raise NotImplementedError
