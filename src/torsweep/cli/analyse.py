"""`torsweep analyse`."""


def analyse() -> None:
    raise NotImplementedError
