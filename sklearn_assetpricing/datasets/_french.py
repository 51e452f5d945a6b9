"""Read the files of the Kenneth R. French Data Library."""


def french_tables() -> None:
    raise NotImplementedError


def read_french() -> None:
    raise NotImplementedError
